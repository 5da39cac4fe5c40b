"""Measure what rooms cost beside loose beds and lottery numbers. Exit with status 1 if a target is missed."""

import argparse
import random
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field

import solver
from benchmarks.shared_rooms import SHARED_ROOMS
from solver.compare import compare

_LOTTERIES = 10  # For each seed.
_FIGURES = ("people", "first_class", "loose_first_class", "unassigned", "loose_unassigned")
_HEADER = (
    "Workload",
    "First class: loose beds / Roomdraw / lottery numbers",
    "Share of loose beds",
    "Unassigned: the same three",
    "Points of first class against loose beds",
    "Solve",
    "Targets",
)


@dataclass
class Quality:
    """Means over the seeds. `kinds` holds the figures of "all", of "groups" and of each sharing value."""

    kinds: defaultdict[str, defaultdict[str, float]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(float))
    )
    lottery_first_class: float = 0
    lottery_unassigned: float = 0
    seconds: float = 0

    def points(self, kind: str) -> float:
        """The percentage of this kind in their first class, less that on loose beds."""
        figures = self.kinds[kind]
        return 100 * (figures["first_class"] - figures["loose_first_class"]) / figures["people"]


def measure(name: str, seeds: int) -> Quality:
    quality = Quality()
    for seed in range(1, seeds + 1):
        problem = solver.Problem.from_dict(SHARED_ROOMS[name](random.Random(seed)))
        start = time.process_time()
        odds = solver.solve(problem)
        quality.seconds += (time.process_time() - start) / seeds
        if not (report := solver.check(odds)).ok:
            raise SystemExit(f"{name}, seed {seed}: {[finding.witness for finding in report.findings]}")
        for fare in solver.fares(odds):
            for kind in ("all", fare["sharing"] or "groups"):
                for figure in _FIGURES:
                    quality.kinds[kind][figure] += fare[figure] / seeds
        _, lottery = compare(odds, samples=_LOTTERIES, seed=str(seed), changes=0).methods
        quality.lottery_first_class += lottery.first_class.mean / seeds
        quality.lottery_unassigned += lottery.unassigned.mean / seeds
    return quality


def missed_targets(name: str, quality: Quality) -> list[str]:
    total = quality.kinds["all"]
    targets = {
        "more in first class than by lottery": total["first_class"] > quality.lottery_first_class,
        "fewer unassigned than by lottery": total["unassigned"] < quality.lottery_unassigned,
    }
    if name == "friends":
        targets["98% of first class"] = total["first_class"] >= 0.98 * total["loose_first_class"]
        targets["0.5% more unassigned"] = total["unassigned"] - total["loose_unassigned"] <= 0.005 * total["people"]
    if name in ("friends", "small-college"):
        targets["every kind within 5 points"] = min(map(quality.points, quality.kinds)) >= quality.points("all") - 5
    return [target for target, met in targets.items() if not met]


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.groups", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=f"{', '.join(SHARED_ROOMS)} (all but the last)")
    parser.add_argument("--seeds", type=int, default=5, metavar="N", help="take means over the seeds 1 to N (5)")
    arguments = parser.parse_args(words)
    if unknown := [name for name in arguments.names if name not in SHARED_ROOMS]:
        parser.error(f"no workload is called {unknown[0]!r}")
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    print(f"| {' | '.join(_HEADER)} |\n{'|---' * len(_HEADER)}|", flush=True)
    status = 0
    for name in arguments.names or list(SHARED_ROOMS)[:-1]:
        quality = measure(name, arguments.seeds)
        missed = missed_targets(name, quality)
        print(_line(name, quality, missed), flush=True)
        status |= bool(missed)
    return status


def _line(name: str, quality: Quality, missed: list[str]) -> str:
    total = quality.kinds["all"]
    cells = (
        name,
        f"{total['loose_first_class']:,.0f} / {total['first_class']:,.0f} / {quality.lottery_first_class:,.0f}",
        f"{total['first_class'] / total['loose_first_class']:.1%}",
        f"{total['loose_unassigned']:,.1f} / {total['unassigned']:,.1f} / {quality.lottery_unassigned:,.1f}",
        ", ".join(f"{kind} {quality.points(kind):+.1f}" for kind in ("all", *sorted(quality.kinds.keys() - {"all"}))),
        f"{quality.seconds:.1f} s",
        f"MISSED: {'; '.join(missed)}" if missed else "met",
    )
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    sys.exit(main())
