"""Plurals, lists and ordinals."""

import re
from collections.abc import Sequence


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def joined(parts: Sequence[str], conjunction: str = "and") -> str:
    """Such as "A, B and C"."""
    return f"{', '.join(parts[:-1])} {conjunction} {parts[-1]}" if len(parts) > 1 else "".join(parts)


def listed(names: Sequence[str], conjunction: str = "and", most: int = 4) -> str:
    """Such as "A, B and C". Beyond `most` names, "A, B, C and 9 others"."""
    if len(names) > most:
        names = [*names[: most - 1], counted(len(names) - most + 1, "other")]
    return joined(names, conjunction)


def choice_label(rank: int) -> str:
    suffix = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank}{suffix} choice"


def about(people: float) -> str:
    """An expected number of people or beds."""
    if 0 < people < 0.05:
        return "under 0.1"
    return f"{people:,.0f}" if people >= 100 else f"{people:,.1f}".removesuffix(".0")


def in_room_words(sentence: str) -> str:
    """One of the solver's fixed sentences, in the words of the officers' pages. It must hold nobody's names.

    >>> in_room_words("No house is overfilled, whichever houses they rank")
    'No room type is overfilled, whichever room types they rank'
    """
    return re.sub(r"\bhouse(?=s?\b)", "room type", sentence)
