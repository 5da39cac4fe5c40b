"""What false rankings gained, with the words that explain the figures."""

from dataclasses import asdict, dataclass
from typing import Any

_FIGURES = {
    "could_gain": "Not sure of their first choice",
    "sampled": "Of those, in the sample",
    "changes": "False rankings tried",
    "gained": "Gained at no loss",
    "gained_a_point": "Of those, by a point or more",
    "largest_gain_text": "Largest gain at no loss",
    "gained_with_risk": "Gained only at a risk",
}


@dataclass(frozen=True, slots=True)
class Gains:
    """Among tenants, or among applicants. A group counts once. `largest_gain` is a probability."""

    could_gain: int
    sampled: int
    changes: int
    gained: int
    gained_a_point: int
    largest_gain: float
    gained_with_risk: int

    @property
    def largest_gain_text(self) -> str:
        """A gain that is there is never rounded to nothing.

        >>> [Gains(1, 1, 1, 1, 0, gain, 0).largest_gain_text for gain in (0.5, 0.0001)]
        ['50.0 points', 'under 0.1 points']
        """
        if not self.gained:
            return "none found" if self.changes else "none tried"
        return f"{self.largest_gain * 100:.1f} points" if self.largest_gain >= 0.001 else "under 0.1 points"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"largest_gain_text": self.largest_gain_text}


@dataclass(frozen=True, slots=True)
class Incentive:
    """Whether nobody can gain by a false ranking under the method with this `key`, and why."""

    key: str
    strategy_proof: bool
    reason: str


@dataclass(frozen=True, slots=True)
class Misreporting:
    """The gains found under GPS, and what holds under each method."""

    tenants: Gains
    applicants: Gains
    methods: tuple[Incentive, ...]
    with_uses: bool

    @property
    def notes(self) -> tuple[str, ...]:
        bound = (
            "These figures are a lower bound: other students, other changes or several students acting together "
            "may gain more."
        )
        uses = (
            "A group gives one ranking, and counts once. Every room kept the use that the true rankings gave it, so "
            "the figures are a lower bound only for those uses. In a real round a false ranking could also change "
            "the uses, which might add to a gain or undo it. Gains from forming or leaving a group are not measured."
        )
        return (
            "The rankings given are taken as true. For a random sample of those who are not sure of their first "
            "choice, the odds were computed again with that one ranking changed: a tenant's list cut short, ties "
            "split with the most contested house first, or two choices swapped.",
            "A gain at no loss raises the chance of some true choice or better, and lowers it for none. Its size is "
            "the largest rise, in percentage points. A gain at a risk raises one such chance and lowers another.",
            uses if self.with_uses else bound,
            "The changes were chosen knowing everyone's rankings. A student who has to guess can lose by them.",
            "Where a method cannot be gamed, that is by one student or group acting alone, whatever their tier and "
            "with or without ties, provided that they may list every house that they accept.",
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "tenants": self.tenants.to_dict(),
            "applicants": self.applicants.to_dict(),
            "methods": [asdict(method) for method in self.methods],
            "notes": list(self.notes),
        }


def table_of(written: dict[str, Any], *, with_tenants: bool) -> tuple[list[str], list[list[str]]]:
    """The headings of the columns of figures, and rows that begin with a label, from `Misreporting.to_dict`."""
    kinds = ["tenants", "applicants"] if with_tenants else ["applicants"]
    rows = []
    for key, label in _FIGURES.items():
        values = (written[kind][key] for kind in kinds)
        rows.append([label, *(value if isinstance(value, str) else f"{value:,}" for value in values)])
    return [kind.capitalize() for kind in kinds], rows
