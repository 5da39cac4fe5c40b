"""The odds written out as a lottery over outcomes, as in the theorem of Birkhoff and von Neumann."""

from fractions import Fraction

from solver.assignment import Assignment
from solver.drawing.rounding import round_table
from solver.drawing.table import Outcome, balanced_table, cells_of, houses_of, outcome_of, require_feasible

MOST_CHANCES = 2_000  # Time and the length of the list both grow with the square of this.


class LotteryTooLarge(ValueError):
    """The lottery has too many outcomes to list."""


def lottery(assignment: Assignment) -> list[tuple[Fraction, Outcome]]:
    """List distinct outcomes, likeliest first, with positive weights that sum to 1 and give exactly the odds.

    There are at most as many outcomes as positive chances, those of no house included (one if there are no agents).
    Many lotteries have the same odds, and `draw` may give an outcome that this one lacks. Raise `InvalidAssignment`
    for infeasible odds, and `LotteryTooLarge` beyond `MOST_CHANCES` positive chances.

    >>> from solver import Problem
    >>> problem = Problem.from_dict({"houses": [{"id": "a"}], "agents": [{"id": "ann", "ranking": [["a"]]}]})
    >>> lottery(Assignment(problem, 3, ({0: 2},)))
    [(Fraction(2, 3), {'ann': 'a'}), (Fraction(1, 3), {'ann': None})]
    """
    require_feasible(assignment)
    if assignment.uses is not None:
        return [(weight, houses_of(assignment, outcome)) for weight, outcome in lottery(assignment.within_uses())]
    problem, whole = assignment.problem, assignment.denominator
    chances = sum(len(row) + (sum(row.values()) < whole) for row in assignment.rows)
    if chances > MOST_CHANCES:
        raise LotteryTooLarge(
            f"These odds hold {chances:,} chances, and a lottery is listed for at most {MOST_CHANCES:,}. "
            "A draw works at any size."
        )
    table = balanced_table(((cells_of(row), 1) for row in assignment.rows), whole, len(problem.houses))
    tickets = []
    left = whole
    while left:
        # Every total is a multiple of what is left, so any rounding leaves one cell in each row.
        columns = [column for [column] in round_table(table, left, lambda _favourable, _total: True)]
        weight = min((row[column] for row, column in zip(table, columns, strict=True)), default=left)
        for row, column in zip(table, columns, strict=True):
            row[column] -= weight
            if not row[column]:
                del row[column]
        left -= weight
        tickets.append((Fraction(weight, whole), outcome_of(problem, columns[: len(problem.agents)])))
    return sorted(tickets, key=lambda ticket: ticket[0], reverse=True)
