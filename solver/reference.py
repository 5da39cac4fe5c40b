"""The GPS rule as Yılmaz (2008, section 3.2) states it, with a fresh networkx flow for each trial break point.

It is far too slow for a real round. It shares no code with `solve`, and exists to be read beside the paper, to test
`solve` against, and to be the benchmark's baseline.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import networkx as nx

from solver.problem import Problem


@dataclass(frozen=True)
class _Demand:
    """A node that points to `houses`. Its arc from the source has the capacity `amount + slope * λ`."""

    houses: frozenset[int]
    amount: Fraction
    slope: int


@dataclass
class _Market:
    """The whole problem, or one that is handed to the sub-algorithm."""

    houses: frozenset[int]
    agents: set[int]  # Those who may still consume here.
    pledges: set[tuple[int, int]]  # Each agent and class whose probability so far must come out of `houses`.
    clock: Fraction  # The first tier consumes from 0 to 1, the next from 1 to 2, and so on.


def class_odds(problem: Problem) -> list[list[Fraction]]:
    """For each agent, the exact probability of each of their classes, as in `Assignment.class_odds`.

    Costs a few maximum flows for each bottleneck.

    >>> problem = Problem.from_dict({
    ...     "houses": [{"id": "a"}, {"id": "b"}],
    ...     "agents": [{"id": "ann", "home": "b", "ranking": [["a"]]}, {"id": "bo", "ranking": [["a"]]}],
    ... })
    >>> class_odds(problem)
    [[Fraction(1, 2), Fraction(1, 2)], [Fraction(1, 2)]]
    """
    # Step 1: initialization.
    odds = [[Fraction(0)] * len(agent.ranking) for agent in problem.agents]
    tiers = sorted({agent.tier for agent in problem.agents})
    markets = [_Market(frozenset(range(len(problem.houses))), set(range(len(odds))), set(), Fraction(0))]
    for market in markets:
        while market.clock < len(tiers):
            if inner := _step(problem, market, tiers[math.floor(market.clock)], odds):
                markets.append(inner)
    return odds


def _step(problem: Problem, market: _Market, tier: int, odds: list[list[Fraction]]) -> _Market | None:
    """Consume up to the next break point or the tier's end. Split off the bottleneck, if any, and return it."""
    # Step 2: network construction.
    consuming = set()
    replicas = {}
    for index in market.agents:
        agent = problem.agents[index]
        available = [rank for rank, tie in enumerate(agent.ranking) if market.houses.intersection(tie)]
        if available and agent.tier == tier:
            consuming.add((index, available[0]))
        if agent.home is not None:
            acceptable = market.houses & {house for tie in agent.ranking for house in tie}
            replicas[index] = _Demand(acceptable, Fraction(1) - sum(odds[index]), -(agent.tier == tier))
    market.pledges |= consuming
    pledges = {
        (index, rank): _Demand(
            market.houses.intersection(problem.agents[index].ranking[rank]),
            odds[index][rank],
            int((index, rank) in consuming),
        )
        for index, rank in market.pledges
    }

    # Step 3: identifying the bottleneck.
    capacities = {house: problem.houses[house].capacity for house in market.houses}
    step, bottleneck = _break_point([*pledges.values(), *replicas.values()], capacities, 1 - market.clock % 1)
    market.clock += step
    for index, rank in consuming:
        odds[index][rank] += step
    if not bottleneck:
        return None

    # The sub-algorithm takes the tenants whose replicas are inside. With none (case 1) it has nothing left to do.
    tenants = {index for index, replica in replicas.items() if replica.houses <= bottleneck}
    settled = {key for key, pledge in pledges.items() if pledge.houses <= bottleneck}
    market.houses -= bottleneck
    market.agents -= tenants
    market.pledges -= settled
    return _Market(bottleneck, tenants, settled, market.clock) if tenants else None


def _break_point(
    demands: list[_Demand], capacities: dict[int, int], limit: Fraction
) -> tuple[Fraction, frozenset[int]]:
    """The greatest λ up to `limit` at which all demands can be met, and the houses that forbid a greater one."""
    step, bottleneck = limit, frozenset[int]()
    while crowded := _overdemanded(demands, capacities, step):
        inside = [demand for demand in demands if demand.houses <= crowded]
        room = Fraction(sum(capacities[house] for house in crowded)) - sum(demand.amount for demand in inside)
        step, bottleneck = room / sum(demand.slope for demand in inside), crowded
    return step, bottleneck


def _overdemanded(demands: Iterable[_Demand], capacities: dict[int, int], step: Fraction) -> frozenset[int]:
    """The houses in the separator of a minimum cut, or none if every demand can be met at λ = `step`."""
    network: nx.DiGraph[object] = nx.DiGraph()
    network.add_nodes_from(["source", "sink"])
    network.add_edges_from((house, "sink", {"capacity": capacity}) for house, capacity in capacities.items())
    wanted = Fraction(0)
    for number, demand in enumerate(demands):
        amount = demand.amount + demand.slope * step
        wanted += amount
        network.add_edge("source", ("demand", number), capacity=amount)
        network.add_edges_from((("demand", number), house) for house in demand.houses)
    met, (separator, _) = nx.minimum_cut(network, "source", "sink", flow_func=nx.flow.shortest_augmenting_path)
    return frozenset(capacities.keys() & separator) if met < wanted else frozenset()
