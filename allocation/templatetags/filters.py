"""Times, chances and rents, as template filters."""

from django import template

from allocation.text import chances, english, money, times

register = template.Library()
for function in (times.when, times.when_exactly, times.day, chances.chance, money.rent_text, english.in_room_words):
    register.filter(function.__name__, function)
