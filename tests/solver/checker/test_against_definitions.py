"""The check agrees with the four definitions, written out naively, on good and broken odds."""

from collections import Counter
from itertools import permutations
from random import Random

import networkx
import pytest

from solver import Agent, Assignment, House, Problem, check, solve
from solver.checker import efficiency, envy
from tests.solver.odds import random_feasible_odds, random_problem


def accepted(agent):
    return {house for tie in agent.ranking for house in tie}


def levels(agent, row):
    return [sum(row.get(h, 0) for tie in agent.ranking[: rank + 1] for h in tie) for rank in range(len(agent.ranking))]


def feasible(odds):
    problem, whole = odds.problem, odds.denominator
    return all(
        sum(row.values()) <= whole and set(row) <= accepted(agent)
        for agent, row in zip(problem.agents, odds.rows, strict=True)
    ) and all(
        sum(row.get(index, 0) for row in odds.rows) <= house.capacity * whole
        for index, house in enumerate(problem.houses)
    )


def safe_for(tenant, row, whole):
    return set(row) <= accepted(tenant) and sum(row.values()) >= whole


def individually_rational(odds):
    pairs = zip(odds.problem.agents, odds.rows, strict=True)
    return all(agent.home is None or safe_for(agent, row, odds.denominator) for agent, row in pairs)


def ordinally_efficient(odds):
    """Without Lemma 1: a cheapest flow raises the sum of all levels as far as it can while it lowers none."""
    graph = networkx.DiGraph()
    graph.add_node("sink", demand=odds.denominator * len(odds.rows))
    for index, house in enumerate(odds.problem.houses):
        graph.add_edge(index, "sink", capacity=house.capacity * odds.denominator)
    for agent, row in zip(odds.problem.agents, odds.rows, strict=True):
        bounds = [0, *levels(agent, row), odds.denominator]
        for rank, tie in enumerate((*agent.ranking, ["sink"])):
            graph.add_node((agent.id, rank), demand=bounds[rank] - bounds[rank + 1])
            graph.add_edges_from(((agent.id, rank), house) for house in tie)
            if rank:
                graph.add_edge((agent.id, rank), (agent.id, rank - 1), weight=-1)
    return networkx.min_cost_flow_cost(graph) == 0


def no_justified_envy(odds):
    for (agent, row), (rival, rivals_row) in permutations(zip(odds.problem.agents, odds.rows, strict=True), 2):
        envies = any(own < other for own, other in zip(levels(agent, row), levels(agent, rivals_row), strict=True))
        excused = rival.tier < agent.tier or (rival.home is not None and not safe_for(rival, row, odds.denominator))
        if envies and not excused:
            return False
    return True


def by_definition(odds):
    possible = feasible(odds)
    return {
        "feasible": possible,
        "individually_rational": individually_rational(odds),
        "ordinally_efficient": possible and ordinally_efficient(odds),
        "no_justified_envy": possible and no_justified_envy(odds),
    }


def nudged(odds, random):
    """Move a sliver of two agents' odds: a swap between them, or any change at all."""
    rows = [Counter({house: 7 * share for house, share in row.items()}) for row in odds.rows]
    one, other = random.choice(rows), random.choice(rows)
    given, taken = (random.choice([*row, random.randrange(len(odds.problem.houses))]) for row in (one, other))
    changes = [(one, given, -1), (other, given, 1), (other, taken, -1), (one, taken, 1)]
    for row, house, change in changes[random.choice([0, 0, 1]) : random.choice([1, 2, 4, 4])]:
        row[house] += change
    return Assignment(odds.problem, 7 * odds.denominator, tuple(dict(+row) for row in rows))


@pytest.mark.parametrize(
    ("count", "most_agents", "most_houses", "block"), [(500, 5, 4, 16), (150, 14, 8, 2)], ids=["small", "with blocks"]
)
@pytest.mark.parametrize("crowd", [0, 100], ids=["rivals one by one", "rivals all at once"])
def test_verdicts_match_the_definitions(count, most_agents, most_houses, block, crowd, monkeypatch):
    monkeypatch.setattr(envy, "_CROWD", crowd)
    monkeypatch.setattr(efficiency, "_BLOCK", block)
    random = Random(1)
    seen = Counter()
    for _ in range(count):
        problem = random_problem(random, most_agents, most_houses)
        fair = solve(problem)
        for odds in fair, nudged(fair, random), random_feasible_odds(problem, random):
            expected = by_definition(odds)
            assert {finding.key: finding.ok for finding in check(odds).findings} == expected, odds.to_dict()
            seen.update(expected.items() if expected["feasible"] else [("feasible", False)])
    assert len(seen) == 8
    assert min(seen.values()) >= count // 10


def test_envy_is_judged_rightly_in_dense_odds_that_no_eating_rule_made():
    """Everyone has nearly even odds and a bonus on their favourite, so almost every rival must be compared in full."""
    random = Random(2)
    verdicts = Counter()
    for _ in range(60):
        orders = [random.sample(range(6), 6) for _ in range(20)]
        agents = tuple(Agent(str(index), tuple((house,) for house in order)) for index, order in enumerate(orders))
        rows = [{house: 40 + 9 * (house == order[0]) for house in order} for order in orders]
        rows[0][random.randrange(6)] += random.choice([0, 0, -1, 1])
        odds = Assignment(Problem(tuple(House(str(house), 9) for house in range(6)), agents), 255, tuple(rows))
        verdicts[fair := no_justified_envy(odds)] += 1
        assert check(odds).findings[3].ok is fair
    assert min(verdicts[True], verdicts[False]) >= 15
