"""Odds as a table whose every row and column adds up to a whole number. Frozen; see docs/draw.md."""

from collections.abc import Iterable, Sequence

from solver.assignment import Assignment, InvalidAssignment
from solver.checker.uses import find_any_infeasibility
from solver.problem import Problem

Outcome = dict[str, str | None]
Cells = tuple[tuple[int, int], ...]  # Pairs of a column and a positive amount, by column.
Table = list[dict[int, int]]  # Each row maps columns, in rising order, to positive amounts.


def require_feasible(assignment: Assignment) -> None:
    if reason := find_any_infeasibility(assignment):
        raise InvalidAssignment(f"No draw can follow these odds. {reason}")


def houses_of(assignment: Assignment, outcome: Outcome) -> Outcome:
    """Turn an outcome of `assignment.within_uses()` into one that names houses."""
    houses = assignment.problem.houses
    names = {str(number): houses[use.house].id for number, use in enumerate(assignment.uses or ())}
    return {agent: None if use is None else names[use] for agent, use in outcome.items()}


def cells_of(row: dict[int, int]) -> Cells:
    return tuple([(house, row[house]) for house in sorted(row) if row[house]])


def balanced_table(groups: Iterable[tuple[Cells, int]], whole: int, house_count: int) -> Table:
    """One row for each group, given as one member's odds and the number of members; then the filler rows.

    After the houses come the column "no house" and a spare column. A filler row tops a column up to the next whole
    number and puts the rest of its one unit in the spare column, whose total is then whole too.
    """
    no_house, spare = house_count, house_count + 1
    table = []
    totals = [0] * spare
    for cells, size in groups:
        row = dict(cells) if size == 1 else {house: amount * size for house, amount in cells}
        if lacking := whole * size - sum(row.values()):
            row[no_house] = lacking
        for column, amount in row.items():
            totals[column] += amount
        table.append(row)
    for column, total in enumerate(totals):
        if remainder := total % whole:
            table.append({column: whole - remainder, spare: remainder})
    return table


def outcome_of(problem: Problem, columns: Sequence[int]) -> Outcome:
    """Name the house in each agent's column."""
    names = [*(house.id for house in problem.houses), None]
    return {agent.id: names[column] for agent, column in zip(problem.agents, columns, strict=True)}
