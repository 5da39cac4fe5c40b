"""What a job computes, from stored text to plain results."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import solver
from allocation.formats import snapshot as current
from allocation.formats.bundle.v1 import snapshot as version_1
from allocation.formats.bundle.v2.beds import Beds, name_beds
from allocation.formats.canonical import Document, digest, digest_of_canonical
from allocation.formats.snapshot import entrants, listed_classes

Progress = Callable[[float], None]


class Failure(Exception):
    """The computation cannot succeed as things stand. The message is for an officer."""


@dataclass(frozen=True)
class Solved:
    """Checked odds. `people` holds, row by row, a pseudonym, its classes as positions, and whether the rest follows."""

    odds: Document
    digest: str
    report: Document
    summary: Document
    people: list[tuple[str, list[list[int]], bool]]
    houses: list[tuple[str, int, int, float]]  # Name, beds, wanted by, expected to be filled.


@dataclass(frozen=True)
class Drawn:
    """`placements` holds a pseudonym, a house and that house's class, if it was listed."""

    placements: list[tuple[str, str | None, int | None]]
    digest: str
    beds: Beds | None  # None for a commitment of version 1.


def solve(progress: Progress, snapshot_text: str) -> Solved:
    snapshot = json.loads(snapshot_text)
    problem = problem_of(snapshot)
    assignment = solver.solve(problem, lambda share: progress(0.8 * share))
    report = solver.check(assignment)
    if not report.ok:
        witnesses = " ".join(finding.witness or "" for finding in report.findings if not finding.ok)
        raise Failure(f"The odds failed their check, so they were not saved. Please report this fault. {witnesses}")
    progress(0.9)
    positions = {house.id: position for position, house in enumerate(problem.houses)}
    people = [
        (
            person["id"],
            [[positions[house] for house in tie] for tie in listed_classes(person)],
            person["pool"] is not None,
        )
        for person in entrants(snapshot)
    ]
    odds = assignment.to_compact()
    summary, houses = _outlook(assignment, [classes for _, classes, _ in people])
    return Solved(odds, digest("odds", odds), report.to_dict(), summary, people, houses)


def draw(progress: Progress, snapshot_text: str, odds: Document, terms: Document, seed: bytes) -> Drawn:
    if (digest_of_canonical("snapshot", snapshot_text), digest("odds", odds)) != (terms["snapshot"], terms["odds"]):
        raise Failure("The stored snapshot or odds are not those that were committed to. Restore them from a backup.")
    snapshot = json.loads(snapshot_text)
    assignment = solver.Assignment.from_compact(problem_of(snapshot), odds)
    progress(0.4)
    outcome = solver.draw(assignment, seed)
    placements = []
    for person in entrants(snapshot):
        house = outcome[person["id"]]
        rank = next((rank for rank, tie in enumerate(listed_classes(person), 1) if house in tie), None)
        placements.append((person["id"], house, rank))
    return Drawn(
        placements, digest("outcome", outcome), name_beds(snapshot, outcome, seed) if "bed_version" in terms else None
    )


def compare(progress: Progress, snapshot_text: str, odds: Document) -> Document:
    from solver.compare import compare as compare_methods

    snapshot = json.loads(snapshot_text)
    assignment = solver.Assignment.from_compact(problem_of(snapshot), odds)
    # These listed nothing, or their whole first choice was barred.
    unchosen = [person["id"] for person in entrants(snapshot) if not any(listed_classes(person)[:1])]
    return compare_methods(assignment, progress=progress, without_first_choice=unchosen).to_dict()


def problem_of(snapshot: Document) -> solver.Problem:
    """By the rules of the version that froze it."""
    return current.problem_of(snapshot) if "rooms" in snapshot else version_1.problem_of(snapshot)


def _outlook(
    assignment: solver.Assignment, listed: list[list[list[int]]]
) -> tuple[Document, list[tuple[str, int, int, float]]]:
    """Expected counts for pages. They are added up exactly and rounded last."""
    problem, whole = assignment.problem, assignment.denominator
    by_class: Counter[int] = Counter()
    wanted: Counter[int] = Counter()
    filled = [0] * len(problem.houses)
    moving_up = 0
    for agent, row, classes in zip(problem.agents, assignment.rows, listed, strict=True):
        for house, share in row.items():
            filled[house] += share
        remaining = whole
        for rank, tie in enumerate(classes):
            wanted.update(tie)
            if share := sum([row[house] for house in tie if house in row]):
                by_class[rank] += share
                moving_up += share if agent.home is not None and rank < len(classes) - 1 else 0
                if not (remaining := remaining - share):
                    break

    def expected(numerator: int) -> float:
        return round(numerator / whole, 6)

    summary = {
        "people": len(problem.agents),
        "tenants": sum(agent.home is not None for agent in problem.agents),
        "beds": sum(house.capacity for house in problem.houses),
        "by_class": [expected(by_class[rank]) for rank in range(max(by_class, default=-1) + 1)],
        "anything_else": expected(sum(filled) - by_class.total()),
        "unassigned": expected(len(problem.agents) * whole - sum(filled)),
        "tenants_moving_up": expected(moving_up),
    }
    houses = [(house.id, house.capacity, wanted[at], expected(filled[at])) for at, house in enumerate(problem.houses)]
    return summary, houses
