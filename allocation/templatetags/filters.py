"""Times and chances, as template filters."""

from django import template

from allocation.text import chances, times

register = template.Library()
for function in (times.when, times.when_exactly, times.day, chances.chance):
    register.filter(function.__name__, function)
