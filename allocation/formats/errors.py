"""How a reader says what is wrong with a file."""

from collections.abc import Sequence
from dataclasses import dataclass

_LONGEST_QUOTATION = 60
_FAULTS_IN_A_MESSAGE = 10


class BadInput(ValueError):
    """A file or an option that cannot be used. The message names the cause and is fit to show to a user."""


@dataclass(frozen=True)
class RowFault:
    """One thing to put right in a table. Rows count as in a spreadsheet program; None stands for the whole file."""

    row: int | None
    message: str

    def __str__(self) -> str:
        return self.message if self.row is None else f"row {self.row}: {self.message}"


def quote(text: str) -> str:
    """Text from a file as it stands in a message: short, on one line, and unable to steer a terminal."""
    if len(text) > _LONGEST_QUOTATION:
        text = text[:_LONGEST_QUOTATION] + "…"
    return f'"{printable(text)}"'


def printable(text: str) -> str:
    """The text with its control characters spelt out."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def quote_some(texts: Sequence[str], most: int = 5) -> str:
    """The first few texts, and how many more there are."""
    shown = ", ".join(quote(text) for text in texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def refuse_faults(faults: Sequence[RowFault]) -> None:
    """Raise one `BadInput` that lists the first faults, if there are any."""
    if len(faults) == 1:
        raise BadInput(str(faults[0]))
    if faults:
        lines = [f"{len(faults):,} faults", *map(str, faults[:_FAULTS_IN_A_MESSAGE])]
        if len(faults) > _FAULTS_IN_A_MESSAGE:
            lines.append(f"and {len(faults) - _FAULTS_IN_A_MESSAGE:,} more")
        raise BadInput("\n  ".join(lines))
