"""Which of a person's answers is the later one."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from allocation.formats.cells import as_number, comparable

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(
    rf"(?:[a-z]+day,? |[a-z]{{3}}, )?(?:(\d\d?)(?:st|nd|rd|th|\.)?[ -])?({'|'.join(_MONTHS)})[a-z]*\.?"
    r"(?: (\d\d?)(?:st|nd|rd|th)?(?=[ ,]))?,?[ -](\d{4}|\d\d(?!:))"
)
_TIME = re.compile(
    r"(?P<a>\d{1,4})[-/.](?P<b>\d\d?)[-/.](?P<c>\d{1,4})"
    r"(?:(?:,? |t| at )(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<part>\d+))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?[a-z]{0,5} ?(?:(?P<sign>[+-])(?P<ahead>\d\d?):?(?P<more>\d\d)?)?)?"
)
Times = dict[str, datetime]

_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def looks_like_a_time(text: str) -> bool:
    return as_number(text) is None and any(_parse(text, day_first) for day_first in (True, False))


def has_time_of_day(text: str) -> bool:
    """A spreadsheet adds midnight to a mere date, such as a birthday."""
    return ":" in text and not text.endswith((" 0:00:00", "00:00:00")) and looks_like_a_time(text)


def possible_times(texts: Sequence[str]) -> list[Times]:
    """The ways to read a column of times: two if 3/4 could be March or April, and otherwise one.

    A text that cannot be read is left out. Surveys list their answers in order, which often settles the matter.
    """
    ways = [
        {text: time for text in set(texts) if (time := _parse(text, day_first)) is not None}
        for day_first in (True, False)
    ]
    most = max(map(len, ways))
    ways = [way for way in ways if len(way) == most]
    return [way for way in ways if len(way) > 3 and _ascends([way[text] for text in texts if text in way])] or ways


def _ascends(times: list[datetime]) -> bool:
    return all(earlier <= later for earlier, later in pairwise(times))


def _parse(text: str, day_first: bool) -> datetime | None:
    text = comparable(text[:80])
    try:
        if (number := as_number(text)) is not None:
            if number < 100_000:
                return _SPREADSHEET_EPOCH + timedelta(milliseconds=int(number * 86_400_000))
            return _UNIX_EPOCH + timedelta(milliseconds=int(number if number > 10**11 else number * 1000))
        if (named := _NAMED_MONTH.match(text)) and (day := named[1] or named[3]):
            text = f"{_year(named[4])}-{_MONTHS.index(named[2]) + 1}-{day}{text[named.end() :]}"
        match = _TIME.fullmatch(text)
        return _assemble(match.groupdict("0"), day_first) if match else None
    except (ValueError, OverflowError):
        return None


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) <= 2 else 0)


def _assemble(parts: dict[str, str], day_first: bool) -> datetime:
    if len(parts["a"]) == 4:
        year, month, day = parts["a"], parts["b"], parts["c"]
    else:
        year, (day, month) = parts["c"], (parts["a"], parts["b"]) if day_first else (parts["b"], parts["a"])
    hour = int(parts["hour"])
    if parts["half"] in "ap":
        hour = hour % 12 + 12 * (parts["half"] == "p")
    clock = (hour, int(parts["minute"]), int(parts["second"]), int(parts["part"][:6].ljust(6, "0")))
    ahead = timedelta(hours=int(parts["ahead"]), minutes=int(parts["more"])) * (-1 if parts["sign"] == "-" else 1)
    return datetime(_year(year), int(month), int(day), *clock, tzinfo=UTC) - ahead
