"""Times and chances as people read them. Python code may call these too."""

import re
from datetime import UTC, datetime
from fractions import Fraction

from django import template
from django.utils import dateformat

from allocation.models import Round

register = template.Library()


def _on_clock(moment: datetime | None, round_: Round | None, pattern: str, *, zone: bool = True) -> str:
    if not moment:
        return ""
    local = moment.astimezone(round_.zone if round_ else UTC)
    # Django's own code for the zone leaves it out in the repeated hour, just when it matters.
    name = re.sub(r"^(?=[+-])", "UTC", local.tzname() or "")
    return dateformat.format(local, pattern) + (f" {name}" if zone else "")


@register.filter
def when(moment: datetime | None, round_: Round | None = None) -> str:
    """Such as "Mon 1 Mar 2027, 17:00 EST": in the round's time zone, or else in UTC."""
    return _on_clock(moment, round_, "D j M Y, H:i")


@register.filter
def when_exactly(moment: datetime | None, round_: Round | None = None) -> str:
    return _on_clock(moment, round_, "j M Y, H:i:s")


@register.filter
def day(moment: datetime | None, round_: Round | None = None) -> str:
    return _on_clock(moment, round_, "j M Y", zone=False)


@register.filter
def chance(probability: Fraction | float | str) -> str:
    """A percentage that reads 0% only if it cannot happen, and 100% only if it must."""
    exact = Fraction(probability)
    if exact <= 0 or exact >= 1:
        return "0%" if exact <= 0 else "100%"
    if exact < Fraction(1, 1000):
        return "under 0.1%"
    if exact > Fraction(999, 1000):
        return "over 99.9%"
    if Fraction(1, 100) <= exact <= Fraction(99, 100):
        return f"{round(exact * 100)}%"
    return f"{round(exact * 1000) / 10:g}%"
