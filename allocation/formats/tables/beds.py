"""What a row says about beds: how many a type of room has, and which are held or closed."""

import re

from allocation.formats.cells import (
    as_number,
    comparable,
    is_nothing,
    is_yes_or_no,
    parse_whole_number,
    parse_yes_or_no,
)
from allocation.formats.errors import BadInput, quote
from allocation.formats.records import BedRecord

_SIZES = {
    "single": 1,
    "einzelzimmer": 1,
    "double": 2,
    "twin": 2,
    "doppelzimmer": 2,
    "triple": 3,
    "quad": 4,
    "quadruple": 4,
    "quint": 5,
    "quintuple": 5,
    "sextet": 6,
    "sextuple": 6,
}
_NUMBERS = {word: number for number, word in enumerate(("one", "two", "three", "four", "five", "six"), 1)}
_COUNTED = re.compile(rf"\b([0-9]{{1,2}}|{'|'.join(_NUMBERS)})[ -]?(?:beds?|person|people|seater|sharing|in 1)\b")
# "Double bed" is furniture, and "4-bed flat" counts the beds of other rooms too.
_NO_SIZE = re.compile(r"\b(?:single|double|twin)[ -](?:bed|xl|sex|gender)\b|\w+[ -]?bed (?:flat|apartment|house)\b")
_STATES = {
    "open": "open|available|free|vacant|empty|active|online|ok|ready|in service|occupied|assigned|in use|let|full",
    "held": "held|hold|on hold|held back|reserved|blocked|staff|ra",
    "closed": "closed|offline|inactive|unavailable|not available|out of (?:service|order|use)"
    "|(?:under )?(?:maintenance|renovation|repair|refurbishment)",
}


def beds_of_type(text: str) -> int | None:
    """Two for "Double" or "2-bed room". None if the type does not tell, or could mean several sizes."""
    plain = _NO_SIZE.sub("", comparable(text[:100]))
    sizes = {_SIZES[word] for word in re.findall("[a-z]+", plain) if word in _SIZES}
    sizes |= {_NUMBERS.get(number) or int(number) for number in _COUNTED.findall(plain)}
    return sizes.pop() if len(sizes) == 1 else None


def is_a_bed_size(text: str) -> bool:
    return re.search(r"\b(?:single|double|twin|full|queen|king)\b", text.casefold()) is not None


def parse_held(text: str) -> int | bool:
    """A number of beds, or whether all are held."""
    if is_nothing(text):
        return 0
    return parse_yes_or_no(text) if as_number(text) is None and is_yes_or_no(text) else parse_whole_number(text)


def state_in(text: str) -> str | None:
    if is_nothing(text):
        return "open"
    if is_yes_or_no(text):
        return "open" if parse_yes_or_no(text) else "closed"
    return next((state for state, words in _STATES.items() if re.fullmatch(words, comparable(text))), None)


def parse_state(text: str) -> str:
    if (state := state_in(text)) is None:
        raise BadInput(f"{quote(text)} is not one of open, held and closed. Change it, or ignore the column (--column)")
    return state


def make_beds(count: int, held: int | None, is_closed: bool | None) -> list[BedRecord]:
    """Unnamed beds, of which the last are the held ones."""
    if held is None and is_closed is None:
        return [BedRecord() for _ in range(count)]
    states = ("closed" if is_closed else "open" if at < count - (held or 0) else "held" for at in range(count))
    return [BedRecord(state=state) for state in states]
