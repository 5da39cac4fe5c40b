"""Measures what a false ranking can gain under GPS, by solving again for a sample of students (docs/comparison.md)."""

from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, chain, zip_longest
from random import Random

from solver import gps
from solver.assignment import Assignment
from solver.compare.changes import Changes
from solver.compare.gains import Gains
from solver.problem import Problem, Ranking

_MOST_CHANGES = 300
_WORK = 100_000_000  # For all the solves, in ranked houses looked at.
_AGENT_WORK = 100  # An agent costs a solve as much as so many ranked houses do.
_POINT = Fraction(1, 100)

_Rises = list[Fraction]  # For each true class, what a change adds to the chance of that class or a better one.


def default_changes(problem: Problem) -> int:
    """As many as take about a minute. It goes by size and not by the clock, so that every machine tries the same."""
    work = sum(_AGENT_WORK + sum(map(len, agent.ranking)) for agent in problem.agents)
    # Many tenants among many houses make a solve slow (docs/performance.md).
    tenants = sum(agent.home is not None for agent in problem.agents)
    work += tenants * tenants * len(problem.houses) // max(len(problem.agents), 1)
    return min(_WORK // max(work, 1), _MOST_CHANGES)


def measure_gains(
    assignment: Assignment,
    *,
    changes: int | None,
    seed: str,
    left_out: Collection[str],
    progress: Callable[[float], None],
) -> tuple[Gains, Gains]:
    """Try at most so many `changes`, one student at a time, and return the gains of tenants and of applicants.

    Every room keeps the use that it has in `assignment`.
    """
    odds = assignment.within_uses()
    problem, whole = odds.problem, odds.denominator
    tenants, applicants = _hopefuls(assignment, left_out, Random(f"misreporting {seed}"))
    totals = [list(accumulate(classes)) for classes in odds.class_numerators()]
    limit = default_changes(problem) if changes is None else changes
    plan = _plan(Changes(problem, totals, whole), tenants, applicants, limit)
    planned, done = sum(map(len, plan.values())), 0
    rises: dict[int, list[_Rises]] = {position: [] for position in plan}
    for position, rankings in plan.items():
        for ranking in rankings:
            chances = chances_with(problem, position, ranking)
            pairs = zip(chances, totals[position], strict=True)
            rises[position].append([chance - Fraction(total, whole) for chance, total in pairs])
            done += 1
            progress(done / planned)
    return _gains(tenants, rises), _gains(applicants, rises)


def chances_with(problem: Problem, position: int, ranking: Ranking) -> list[Fraction]:
    """An agent's chance of each true class or a better one, if they alone give `ranking`. The problem is plain."""
    agents = list(problem.agents)
    truth = agents[position]
    agents[position] = replace(truth, ranking=ranking)
    odds = gps.solve(replace(problem, agents=tuple(agents)))
    row = odds.rows[position]
    totals = accumulate(sum(row.get(house, 0) for house in tie) for tie in truth.ranking)
    return [Fraction(total, odds.denominator) for total in totals]


def _hopefuls(assignment: Assignment, left_out: Collection[str], random: Random) -> tuple[list[int], list[int]]:
    """The positions of the tenants and of the applicants who are not sure of their first class, in random order."""
    tenants: list[int] = []
    applicants: list[int] = []
    for position, (agent, row) in enumerate(zip(assignment.problem.agents, assignment.rows, strict=True)):
        if not agent.ranking or agent.id in left_out:
            continue
        if sum(row.get(house, 0) for house in agent.ranking[0]) < assignment.denominator:
            (applicants if agent.home is None else tenants).append(position)
    random.shuffle(tenants)
    random.shuffle(applicants)
    return tenants, applicants


def _plan(changes: Changes, tenants: list[int], applicants: list[int], limit: int) -> dict[int, list[Ranking]]:
    """A tenant and an applicant by turns, until the limit is reached. One for whom no change applies counts too."""
    plan = {}
    for position in chain.from_iterable(zip_longest(tenants, applicants)):
        if not limit:
            break
        if position is not None:
            plan[position] = changes.of(position)[:limit]
            limit -= len(plan[position])
    return plan


def _gains(hopefuls: list[int], rises: dict[int, list[_Rises]]) -> Gains:
    sample = [rises[position] for position in hopefuls if position in rises]
    safe, with_risk = [], 0
    for tried in sample:
        if gain := max((max(rise) for rise in tried if min(rise) >= 0), default=0):
            safe.append(gain)
        else:
            with_risk += any(max(rise) > 0 for rise in tried)
    return Gains(
        could_gain=len(hopefuls),
        sampled=len(sample),
        changes=sum(map(len, sample)),
        gained=len(safe),
        gained_a_point=sum(gain >= _POINT for gain in safe),
        largest_gain=float(max(safe, default=0)),
        gained_with_risk=with_risk,
    )
