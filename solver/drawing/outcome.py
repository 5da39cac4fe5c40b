"""One outcome from the odds and a seed.

Published draws are re-derived from this definition for ever, so no change may alter any outcome: docs/draw.md
defines it to the byte. A different method needs a new version beside this one.
"""

from collections import defaultdict

from solver.assignment import Assignment, common_factor
from solver.drawing.rounding import round_table
from solver.drawing.stream import Stream
from solver.drawing.table import Cells, Outcome, balanced_table, cells_of, houses_of, outcome_of, require_feasible

DRAW_VERSION = 1


def draw(assignment: Assignment, seed: bytes) -> Outcome:
    """Give each agent a house or None, with exactly their odds. Raise `InvalidAssignment` if those are infeasible.

    Each house's number of occupants, and the number unassigned, is its expected number rounded up or down. So is
    the number among any group of agents with equal odds. If the odds pass `check`, every outcome is individually
    rational and Pareto efficient. Odds with uses are drawn with each use as a house.

    >>> from solver import Problem
    >>> problem = Problem.from_dict({
    ...     "houses": [{"id": "a"}],
    ...     "agents": [{"id": "ann", "ranking": [["a"]]}, {"id": "bo", "ranking": [["a"]]}],
    ... })
    >>> draw(Assignment(problem, 2, ({0: 1}, {0: 1})), b"seed")
    {'ann': None, 'bo': 'a'}
    """
    if not isinstance(seed, bytes):
        raise TypeError(f"The seed must be bytes, not {type(seed).__name__}.")
    require_feasible(assignment)
    if assignment.uses is not None:
        return houses_of(assignment, draw(assignment.within_uses(), seed))
    whole, groups = _equal_odds(assignment)
    sizes = ((cells, len(members)) for cells, members in groups)
    stream = Stream(seed)
    rounded = round_table(balanced_table(sizes, whole, len(assignment.problem.houses)), whole, stream.chance)
    columns = [0] * len(assignment.rows)
    for (_, members), places in zip(groups, rounded, strict=False):  # The filler rows are left over.
        _shuffle(places, stream)
        for member, column in zip(members, places, strict=True):
            columns[member] = column
    return outcome_of(assignment.problem, columns)


def _equal_odds(assignment: Assignment) -> tuple[int, list[tuple[Cells, list[int]]]]:
    """The least common denominator, and each distinct row over it with the agents who have that row.

    Rounding such a group as one row makes a thousand agents with the same thousand chances cost as little as one.
    """
    members = defaultdict(list)
    for index, row in enumerate(assignment.rows):
        members[cells_of(row)].append(index)
    groups = list(members.items())
    factor = common_factor(assignment.denominator, (amount for cells in members for _, amount in cells))
    if factor > 1:
        groups = [(tuple((house, amount // factor) for house, amount in cells), group) for cells, group in groups]
    return assignment.denominator // factor, groups


def _shuffle(places: list[int], stream: Stream) -> None:
    for last in range(len(places) - 1, 0, -1):
        other = stream.below(last + 1)
        places[last], places[other] = places[other], places[last]
