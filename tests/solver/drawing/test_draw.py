from fractions import Fraction
from math import ceil, floor
from random import Random

import pytest

from solver import Agent, Assignment, House, InvalidAssignment, Problem, draw, solve
from solver.drawing import outcome as outcome_module
from solver.drawing.stream import Stream
from tests.solver.odds import (
    fits,
    fractions_of,
    house_indices,
    is_pareto_efficient,
    marginals,
    odds_of,
    problem_of,
    random_feasible_odds,
    random_problem,
)


class ScriptedStream:
    """Follows a script of choices, then takes the first branch of each further choice and notes the others."""

    def __init__(self, script, unexplored):
        self.script, self.unexplored = script, unexplored
        self.taken = []
        self.probability = Fraction(1)

    def choose(self, weights):
        if len(self.taken) < len(self.script):
            choice = self.script[len(self.taken)]
        else:
            choice = 0
            self.unexplored.extend([*self.taken, other] for other in range(1, len(weights)))
        self.taken.append(choice)
        self.probability *= Fraction(weights[choice], sum(weights))
        return choice

    def below(self, bound):
        return self.choose([1] * bound)

    def chance(self, favourable, total):
        return self.choose([favourable, total - favourable]) == 0


@pytest.fixture
def every_branch(monkeypatch):
    """Runs the real `draw` once for each way that its random choices can fall."""

    def walk(odds):
        unexplored, tickets = [[]], []
        while unexplored:
            stream = ScriptedStream(unexplored.pop(), unexplored)
            monkeypatch.setattr(outcome_module, "Stream", lambda seed, stream=stream: stream)
            outcome = draw(odds, b"")
            tickets.append((stream.probability, outcome))
        return tickets

    return walk


def test_every_branch_together_gives_exactly_any_feasible_odds(every_branch):
    random = Random(1)
    branches = 0
    for _ in range(250):
        odds = random_feasible_odds(random_problem(random, 6, 5), random)
        tickets = every_branch(odds)
        branches += len(tickets)
        assert sum(weight for weight, _ in tickets) == 1
        assert marginals(odds.problem, tickets) == fractions_of(odds)
        expected = [sum(row.get(house, 0) for row in fractions_of(odds)) for house in range(len(odds.problem.houses))]
        expected.append(len(odds.rows) - sum(expected))
        for _, outcome in tickets:
            for name, mean in zip([*(house.id for house in odds.problem.houses), None], expected, strict=True):
                assert floor(mean) <= list(outcome.values()).count(name) <= ceil(mean)
    assert branches > 2000


def test_every_outcome_of_gps_odds_fits_is_efficient_and_protects_tenants(every_branch):
    random = Random(2)
    outcomes = 0
    for _ in range(600):
        problem = random_problem(random, 6, 5)
        odds = solve(problem)
        tickets = every_branch(odds)
        assert marginals(problem, tickets) == fractions_of(odds)
        for placements in {house_indices(problem, outcome) for _, outcome in tickets}:
            outcomes += 1
            assert fits(problem, placements)
            assert is_pareto_efficient(problem, placements)
            for agent, house in zip(problem.agents, placements, strict=True):
                assert agent.home is None or any(house in tie for tie in agent.ranking)
    assert outcomes > 600


def test_people_with_equal_odds_do_not_win_or_lose_together():
    """Rounding a group's row without bounds keeps each member's odds, but may leave a whole group with nothing."""
    short, long = ([f"{kind}{index}" for index in range(100)] for kind in ("short", "long"))
    problem = problem_of({"a": 75, "b": 26}, **dict.fromkeys(short, "a"), **dict.fromkeys(long, "a b"))
    rows = {name: {"a": "99/200"} for name in short} | {name: {"a": "51/200", "b": "1/4"} for name in long}
    outcomes = [draw(odds_of(problem, **rows), bytes([seed])) for seed in range(30)]
    assert {sum(outcome[name] == "a" for name in short) for outcome in outcomes} == {49, 50}
    assert {sum(outcome[name] == "b" for name in long) for outcome in outcomes} == {25}


@pytest.mark.parametrize("bound", [2, 3, 5, 128, 129, 256, 257, 1000])
def test_equally_many_byte_strings_give_each_number(bound, monkeypatch):
    size = 1 if bound <= 256 else 2
    every_string = b"".join(number.to_bytes(size, "big") for number in range(256**size))
    monkeypatch.setattr(Stream, "_extend", lambda stream: pytest.fail("read past the last acceptable string"))
    stream = Stream(b"")
    stream._buffer = every_string
    each = 256**size >> (bound - 1).bit_length()
    assert [stream.below(bound) for _ in range(bound * each)] == sorted(list(range(bound)) * each)


def test_only_the_order_and_the_values_matter():
    random = Random(3)
    for _ in range(100):
        odds = random_feasible_odds(random_problem(random, 12, 6), random)
        problem = odds.problem
        houses = tuple(House(f"{-index}", house.capacity + 1) for index, house in enumerate(problem.houses))
        anything = (tuple(range(len(houses))),)
        other = Problem(houses, tuple(Agent(f"{-index}", anything) for index in range(len(odds.rows))))
        rows = tuple({h: 6 * row.get(h, 0) for h in random.sample(anything[0], len(houses))} for row in odds.rows)
        respelled = Assignment(other, 6 * odds.denominator, rows)
        assert house_indices(other, draw(respelled, b"seed")) == house_indices(problem, draw(odds, b"seed"))


def test_a_cycle_through_thousands_of_agents_with_very_long_numbers_is_drawn():
    size, whole = 3000, 10**5000 + 1
    pairs = [(index, (index + 1) % size) for index in range(size)]
    problem = Problem(
        tuple(House(f"h{index}") for index in range(size)),
        tuple(Agent(f"s{pair[0]}", (tuple(sorted(pair)),)) for pair in pairs),
    )
    odds = Assignment(problem, whole, tuple({own: whole // 2, other: whole - whole // 2} for own, other in pairs))
    outcomes = {house_indices(problem, draw(odds, bytes([seed]))) for seed in range(6)}
    assert outcomes == set(zip(*pairs, strict=True))


def test_no_agents_or_no_houses_is_no_error():
    assert draw(Assignment(problem_of({"a": 1}), 1, ()), b"") == {}
    assert draw(odds_of(problem_of({}, ann=""), ann={}), b"") == {"ann": None}


def test_infeasible_odds_are_refused_with_the_cause():
    odds = odds_of(problem_of({"a": 1}, ann="a", bo="a"), ann={"a": "2/3"}, bo={"a": "2/3"})
    with pytest.raises(InvalidAssignment, match="'a' is filled beyond its capacity"):
        draw(odds, b"seed")


def test_a_seed_in_text_is_refused_even_if_nothing_is_left_to_chance():
    with pytest.raises(TypeError, match="must be bytes"):
        draw(odds_of(problem_of({"a": 1}, ann="a"), ann={"a": "1"}), "seed")
