"""The result of a comparison, with the words that explain its figures."""

from dataclasses import dataclass
from typing import Any

from solver.compare.gains import Misreporting


@dataclass(frozen=True, slots=True)
class Estimate:
    """An expected number of students, and the standard error of that figure."""

    mean: float
    error: float

    @property
    def text(self) -> str:
        """The figure for a reader. An error that is there is never rounded to nothing.

        >>> Estimate(883.553, 0).text, Estimate(726.314, 0.352).text, Estimate(0.001, 0.001).text
        ('883.55', '726.31 ± 0.35', '0.00 ± 0.01')
        """
        return f"{self.mean:,.2f} ± {max(self.error, 0.01):,.2f}" if self.error else f"{self.mean:,.2f}"

    def to_dict(self) -> dict[str, Any]:
        return {"mean": self.mean, "error": self.error, "text": self.text}


@dataclass(frozen=True, slots=True)
class MethodResult:
    """What one method achieves, and on which assumptions. If it is not `exact`, it was simulated."""

    key: str
    name: str
    assumptions: tuple[str, ...]
    exact: bool
    first_class: Estimate
    unassigned: Estimate
    tenants_better_off: Estimate
    tenants_worse_off: Estimate

    def to_dict(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "name": self.name,
            "assumptions": list(self.assumptions),
            "exact": self.exact,
            "first_class": self.first_class.to_dict(),
            "unassigned": self.unassigned.to_dict(),
            "tenants_better_off": self.tenants_better_off.to_dict(),
            "tenants_worse_off": self.tenants_worse_off.to_dict(),
        }


@dataclass(frozen=True, slots=True)
class Comparison:
    """GPS first, then the methods that were simulated `samples` times each."""

    students: int
    tenants: int
    places: int
    samples: int
    seed: str
    methods: tuple[MethodResult, ...]
    with_uses: bool = False  # The problem has groups or sharing values.
    misreporting: Misreporting | None = None  # `compare` always gives it.

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know to judge the figures."""
        rooms = (
            "Each member of a group counts as one student. Top trading cycles is left out: it trades one bed for "
            "another, which has no meaning for groups and shared rooms."
        )
        return (
            "Figures are expected numbers of students. A student's first class is the house, or the equally ranked "
            "houses, that they put first.",
            f"GPS figures come from the exact odds. The others are averages over {self.samples:,} simulated rounds.",
            "After ± stands the sampling error (one standard error): the true average is usually within twice that. "
            "A simulated figure without it was the same in every round.",
            "Every method gets the same rankings. Students might rank differently under different rules.",
            *[rooms] * self.with_uses,
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data, which names no student and no house."""
        return {
            "students": self.students,
            "tenants": self.tenants,
            "places": self.places,
            "samples": self.samples,
            "seed": self.seed,
            "methods": [method.to_dict() for method in self.methods],
            "notes": list(self.notes),
            "misreporting": self.misreporting.to_dict() if self.misreporting else None,
        }
