import math
import random
from fractions import Fraction

import networkx as nx
import pytest

from benchmarks.workloads import Market
from solver import Problem, check, gps, solve
from tests.solver.odds import problem_of, random_problem


def staying(assignment):
    return sum(row.get(agent.home, 0) for agent, row in zip(assignment.problem.agents, assignment.rows, strict=True))


def most_staying(assignment):
    """By a flow of least cost over every agent's whole classes, which knows nothing of cohorts or zones."""
    problem, classes = assignment.problem, assignment.class_numerators()
    graph = nx.DiGraph()
    graph.add_node("sink", demand=sum(map(sum, classes)))
    for index, house in enumerate(problem.houses):
        graph.add_edge(index, "sink", capacity=house.capacity * assignment.denominator)
    for agent, amounts in zip(problem.agents, classes, strict=True):
        for tie, amount in zip(agent.ranking, amounts, strict=True):
            if amount:
                graph.add_node((agent.id, tie), demand=-amount)
                for house in tie:
                    graph.add_edge((agent.id, tie), house, weight=-(house == agent.home), capacity=amount)
    return -nx.min_cost_flow_cost(graph)


def small_problem(rng):
    return random_problem(rng, most_agents=12, most_houses=8)


def market_with_tied_homes(rng):
    """Most tenants tie their home with a class of their ranking, and some agents have a twin."""
    houses = rng.randint(4, 24)
    beds = houses * rng.choice([1, 1, 3])
    agents = beds + rng.randint(-2, 3)
    tenants = min(rng.choice([0.4, 0.7, 1]), beds / agents)
    data = Market(agents, houses, beds, rng.randint(2, 6), tenants, 0.6, 2.0, rng.choice([1, 1, 3]))(rng)
    last = {}
    for agent in data["agents"]:
        home, ranking = agent.get("home"), agent["ranking"]
        if home and not any(home in tie for tie in ranking) and rng.random() < 0.8:
            rng.choice(ranking).append(home)
        if home in last and rng.random() < 0.3:
            agent.update(last[home], id=agent["id"])
        last[home] = agent
    return Problem.from_dict(data)


@pytest.mark.parametrize(("generate", "least_improved"), [(small_problem, 1), (market_with_tied_homes, 20)])
def test_no_split_of_the_same_class_odds_keeps_more_tenants_at_home(generate, least_improved, monkeypatch):
    improved = 0
    for seed in range(250):
        problem = generate(random.Random(seed))
        assignment = solve(problem)
        with monkeypatch.context() as patch:
            patch.setattr(gps, "keep_homes", lambda *_: {})
            plain = solve(problem)
        numerators = [numerator for row in assignment.rows for numerator in row.values()]
        assert assignment.class_odds() == plain.class_odds(), seed
        assert staying(assignment) == most_staying(assignment), seed
        assert check(assignment).ok, seed
        assert all(type(numerator) is int and numerator > 0 for numerator in numerators), seed
        assert math.gcd(assignment.denominator, *numerators) == 1, seed
        improved += Fraction(staying(assignment), assignment.denominator) > Fraction(staying(plain), plain.denominator)
    assert improved >= least_improved  # Otherwise these problems would prove nothing.


def test_a_tenant_stays_when_the_applicant_is_as_happy_elsewhere():
    for home, other in ["ab", "ba"]:
        problem = problem_of({"a": 1, "b": 1}, tenant={"ranking": "ab", "home": home}, applicant="ab")
        assert solve(problem).to_dict()["assignment"] == {"tenant": {home: "1"}, "applicant": {other: "1"}}


def test_a_tenant_moves_sideways_when_someone_gains_by_it():
    problem = problem_of({"a": 1, "b": 1}, tenant={"ranking": "ab", "home": "a"}, applicant="a b")
    assert solve(problem).to_dict()["assignment"] == {"tenant": {"b": "1"}, "applicant": {"a": "1"}}


def test_a_long_chain_of_moves_takes_few_passes():
    length = 1_500
    tenants = [{"id": f"s{n}", "home": f"h{n}", "ranking": [[f"h{n}", f"h{n + 1}"]]} for n in range(length)]
    houses = [{"id": f"h{n}"} for n in range(length + 1)]
    problem = Problem.from_dict({"houses": houses, "agents": [*tenants, {"id": "new", "ranking": [["h0"]]}]})
    shares = []
    assert staying(solve(problem, shares.append)) == 0
    assert len(shares) < 100
