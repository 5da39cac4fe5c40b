"""Runs a comparison. Its figures are evidence and decide no placement, so floats will do."""

from collections.abc import Callable, Collection
from math import sqrt
from random import Random
from statistics import fmean, stdev

from solver.assignment import Assignment
from solver.compare.baselines import Placements
from solver.compare.gains import Misreporting
from solver.compare.methods import baselines, gps_assumptions, incentive, room_baseline
from solver.compare.misreporting import measure_gains
from solver.compare.report import Comparison, Estimate, MethodResult
from solver.problem import Problem

DEFAULT_SEED = "1"
FEWEST_SAMPLES = 2  # One sample says nothing about its own error.

_SAMPLE_STEPS = (1_000, 500, 200, 100, 50, 20)
_WORK = 60_000_000  # For each method, in ranked houses looked at.
_AGENT_WORK = 40  # Placing an agent costs as much as looking at this many houses.
_ROOM_WORK = 2  # Keeping track of rooms makes a round so many times slower.
_SHARE_OF_SAMPLES = 0.25  # The rest of a progress report stands for the false rankings.

_Counts = tuple[int, int, int, int]  # In the order of the estimates of a `MethodResult`.


def compare(
    assignment: Assignment,
    *,
    samples: int | None = None,
    seed: str = DEFAULT_SEED,
    progress: Callable[[float], None] | None = None,
    without_first_choice: Collection[str] = (),
    changes: int | None = None,
) -> Comparison:
    """Set the GPS odds beside `samples` simulated rounds of each other method. Equal arguments give equal figures.

    Also try up to so many `changes`: false rankings, each of which takes one solve. By default a larger problem gets
    fewer samples and changes. `progress` is told the share done after each one. The agents named in
    `without_first_choice` have a first class that they did not choose: it is not counted, and no change is tried.

    >>> from solver import Problem, solve
    >>> problem = Problem.from_dict({
    ...     "houses": [{"id": "a"}, {"id": "b"}],
    ...     "agents": [{"id": "ann", "ranking": [["a", "b"]]}, {"id": "bo", "ranking": [["a"]]}],
    ... })
    >>> [(method.key, round(method.unassigned.mean * 4) / 4) for method in compare(solve(problem)).methods]
    [('gps', 0.0), ('lottery', 0.25), ('top_trading_cycles', 0.25)]
    """
    problem = assignment.problem
    if samples is None:
        samples = default_samples(problem)
    if samples < FEWEST_SAMPLES:
        raise ValueError(f"A comparison needs at least {FEWEST_SAMPLES} samples to state its error, not {samples}.")
    if changes is not None and changes < 0:
        raise ValueError(f"The number of changes to try cannot be {changes}.")
    report = progress or (lambda share: None)
    tenants = sum(agent.size for agent in problem.agents if agent.home is not None)
    unchosen = frozenset(without_first_choice)
    with_tenants, with_uses = tenants > 0, not problem.is_plain
    assumptions = gps_assumptions(with_tenants=with_tenants, with_uses=with_uses)
    methods = [MethodResult("gps", "GPS", assumptions, True, *_exact(assignment, unchosen))]
    others = (room_baseline(problem, with_tenants=with_tenants),) if with_uses else baselines(with_tenants=with_tenants)
    for done, baseline in enumerate(others):
        random = Random(f"{baseline.key} {seed}")
        counts = []
        for sample in range(1, samples + 1):
            counts.append(_count(problem, baseline.simulate(problem, random), unchosen))
            report(_SHARE_OF_SAMPLES * (done + sample / samples) / len(others))
        estimates = (Estimate(fmean(figure), stdev(figure) / sqrt(samples)) for figure in zip(*counts, strict=True))
        methods.append(MethodResult(baseline.key, baseline.name, baseline.assumptions, False, *estimates))
    gains = measure_gains(
        assignment,
        changes=changes,
        seed=seed,
        left_out=unchosen,
        progress=lambda share: report(_SHARE_OF_SAMPLES + (1 - _SHARE_OF_SAMPLES) * share),
    )
    misreporting = Misreporting(*gains, tuple(incentive(method.key) for method in methods), with_uses)
    report(1.0)
    places = sum(house.capacity for house in problem.houses)
    students = sum(agent.size for agent in problem.agents)
    return Comparison(students, tenants, places, samples, seed, tuple(methods), with_uses, misreporting)


def default_samples(problem: Problem) -> int:
    """As many as take seconds. It goes by size and not by the clock, so that every machine gives the same report."""
    work = sum(_AGENT_WORK + sum(map(len, agent.ranking)) for agent in problem.agents)
    if not problem.is_plain:
        work *= _ROOM_WORK
    return next((samples for samples in _SAMPLE_STEPS if samples * work <= _WORK), _SAMPLE_STEPS[-1])


def _exact(assignment: Assignment, unchosen: frozenset[str]) -> list[Estimate]:
    whole = assignment.denominator
    first_class = unassigned = better_off = worse_off = 0
    for agent, classes in zip(assignment.problem.agents, assignment.class_numerators(), strict=True):
        first_class += 0 if agent.id in unchosen else agent.size * sum(classes[:1])
        lacking = agent.size * (whole - sum(classes))
        unassigned += lacking
        if agent.home is not None:
            better_off += agent.size * sum(classes[:-1])
            worse_off += lacking
    return [Estimate(total / whole, 0.0) for total in (first_class, unassigned, better_off, worse_off)]


def _count(problem: Problem, placements: Placements, unchosen: frozenset[str]) -> _Counts:
    """A tenant's ranking ends with the class of their home, so they are worse off only if unassigned."""
    first_class = unassigned = better_off = worse_off = 0
    for agent, house in zip(problem.agents, placements, strict=True):
        if house is None:
            unassigned += agent.size
            worse_off += agent.size * (agent.home is not None)
        else:
            first_class += agent.size * (house in agent.ranking[0] and agent.id not in unchosen)
            better_off += agent.size * (agent.home is not None and house not in agent.ranking[-1])
    return first_class, unassigned, better_off, worse_off
