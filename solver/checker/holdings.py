"""Feasible odds as each agent sees them: class by class, down to the worst that they may get."""

from dataclasses import dataclass
from typing import NamedTuple

from solver.assignment import Assignment
from solver.problem import Agent


class Step(NamedTuple):
    """A class of a ranking that the agent has a chance of."""

    rank: int
    houses: list[int]  # Those of the class that the agent may get.
    level: int  # The chance of this class or a better one, times the denominator.


@dataclass(frozen=True, slots=True)
class Holding:
    """The odds of one agent, who stands for all with the same ranking, home, tier and odds."""

    agent: Agent
    row: dict[int, int]
    row_number: int  # The same for equal rows, whoever holds them.
    steps: list[Step]
    certain: bool  # The agent is never unassigned.


def distinct_holdings(assignment: Assignment) -> list[Holding]:
    """One holding for each group of agents that no guarantee can tell apart."""
    row_numbers: dict[frozenset[tuple[int, int]], int] = {}
    holdings: dict[object, Holding] = {}
    for agent, row in zip(assignment.problem.agents, assignment.rows, strict=True):
        row_number = row_numbers.setdefault(frozenset(row.items()), len(row_numbers))
        key = (row_number, agent.ranking, agent.home is None, agent.tier)
        if key not in holdings:
            steps = _steps(agent, row)
            certain = bool(steps) and steps[-1].level == assignment.denominator
            holdings[key] = Holding(agent, row, row_number, steps, certain)
    return list(holdings.values())


def _steps(agent: Agent, row: dict[int, int]) -> list[Step]:
    unseen = {house for house, share in row.items() if share}
    steps = []
    level = 0
    for rank, tie in enumerate(agent.ranking):
        if not unseen:
            break
        if not unseen.isdisjoint(tie):
            houses = sorted(unseen.intersection(tie))
            unseen.difference_update(houses)
            level += sum(map(row.__getitem__, houses))
            steps.append(Step(rank, houses, level))
    return steps
