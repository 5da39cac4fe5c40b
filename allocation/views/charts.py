"""What `{% bar_chart %}` draws."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal


@dataclass(frozen=True)
class Bar:
    """One row. `text` says the value in words, and `mark` draws a line across it, such as the number of beds."""

    label: str
    value: Fraction | float
    text: str
    mark: Fraction | float | None = None
    tone: Literal["accent", "warn", "muted"] = "accent"
    note: str = ""
