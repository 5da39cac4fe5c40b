"""What a check found, and how its witnesses write numbers."""

from dataclasses import asdict, dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from typing import Any


@dataclass(frozen=True, slots=True)
class Finding:
    """One guarantee. If it is not `ok`, the `witness` says who and what breaks it."""

    key: str
    title: str
    ok: bool
    witness: str | None


@dataclass(frozen=True, slots=True)
class Report:
    """The findings `feasible`, `individually_rational`, `ordinally_efficient` and `no_justified_envy`, in order.

    If the problem is not plain, `no_wanted_room_empty` follows.
    """

    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        return all(finding.ok for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, "findings": [asdict(finding) for finding in self.findings]}


def amount_text(numerator: int, denominator: int) -> str:
    """Write an amount for a reader: exact if that is short, otherwise rounded, and never rounded to nothing.

    >>> amount_text(2, 6), amount_text(1, 3 * 10**5000)
    ('1/3', 'about 3.333e-5001')
    """
    amount = Fraction(numerator, denominator)
    if max(abs(amount.numerator), amount.denominator) < 10**6:
        return str(amount)
    return f"about {Context(prec=4, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(numerator, denominator):g}"
