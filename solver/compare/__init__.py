"""GPS beside lottery numbers and top trading cycles, on the same rankings. See docs/comparison.md."""

from solver.compare.comparison import DEFAULT_SEED, FEWEST_SAMPLES, compare
from solver.compare.gains import Gains, Incentive, Misreporting
from solver.compare.report import Comparison, Estimate, MethodResult

__all__ = [
    "DEFAULT_SEED",
    "FEWEST_SAMPLES",
    "Comparison",
    "Estimate",
    "Gains",
    "Incentive",
    "MethodResult",
    "Misreporting",
    "compare",
]
