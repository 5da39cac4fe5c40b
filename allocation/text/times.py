"""Times on the clocks of a round's own time zone, or else in UTC."""

import re
from datetime import UTC, datetime, tzinfo
from typing import Protocol


class Zoned(Protocol):
    @property
    def zone(self) -> tzinfo: ...


def local_time(round_: Zoned, moment: datetime) -> str:
    """For a sentence, such as "1 March 2027 at 17:00 EST"."""
    return _on_clock(moment, round_, "{day} %B %Y at %H:%M {zone}")


def when(moment: datetime | None, round_: Zoned | None = None) -> str:
    """For a table or a label, such as "Mon 1 Mar 2027, 17:00 EST"."""
    return _on_clock(moment, round_, "%a {day} %b %Y, %H:%M {zone}")


def when_exactly(moment: datetime | None, round_: Zoned | None = None) -> str:
    return _on_clock(moment, round_, "{day} %b %Y, %H:%M:%S {zone}")


def day(moment: datetime | None, round_: Zoned | None = None) -> str:
    return _on_clock(moment, round_, "{day} %b %Y")


def _on_clock(moment: datetime | None, round_: Zoned | None, pattern: str) -> str:
    if not moment:
        return ""
    local = moment.astimezone(round_.zone if round_ else UTC)
    zone = re.sub(r"^(?=[+-])", "UTC", local.tzname() or "")  # Some zones are named only "+04".
    return local.strftime(pattern.format(day=local.day, zone=zone))
