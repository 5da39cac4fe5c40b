"""Times, chances and rents, as template filters."""

from django import template

from allocation.text import chances, money, times

register = template.Library()
for function in (times.when, times.when_exactly, times.day, chances.chance, money.rent_text):
    register.filter(function.__name__, function)
