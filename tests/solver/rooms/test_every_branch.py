"""The promises of docs/groups.md, on every branch of the draw of small problems."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import solver
from solver import Assignment, Problem
from solver.compare.rooms import RoomLottery
from solver.drawing import outcome as drawing
from tests.solver.rooms.seating import can_seat, random_document


def problems(first, count):
    return [Problem.from_dict(random_document(Random(seed))) for seed in range(first, first + count)]


class Script:
    """Stands in for the stream of random numbers. It follows a path of choices, and notes the turnings not taken."""

    def __init__(self, path, pending):
        self.path, self.pending, self.taken, self.weight = path, pending, [], Fraction(1)

    def choose(self, chances):
        possible = [choice for choice, chance in enumerate(chances) if chance]
        if len(self.taken) < len(self.path):
            choice = self.path[len(self.taken)]
        else:
            choice, *others = possible
            self.pending += [[*self.taken, other] for other in others]
        self.taken.append(choice)
        self.weight *= chances[choice]
        return choice

    def below(self, bound):
        return self.choose([Fraction(1, bound)] * bound)

    def chance(self, favourable, total):
        return bool(self.choose([1 - Fraction(favourable, total), Fraction(favourable, total)]))


def branches(odds, monkeypatch):
    """Each outcome that `draw` can give, with its exact probability."""
    weights, pending = Counter(), [[]]
    while pending:
        script = Script(pending.pop(), pending)
        monkeypatch.setattr(drawing, "Stream", lambda seed, script=script: script)
        outcome = tuple(solver.draw(odds, b"").items())
        weights[outcome] += script.weight
    return [(weight, dict(outcome)) for outcome, weight in weights.items()]


def assert_can_be_lived_in(problem, outcome):
    for index, house in enumerate(problem.houses):
        entries = [agent for agent in problem.agents if outcome[agent.id] == house.id]
        assert can_seat(house, entries), (problem, outcome)
        assert all(any(index in tie for tie in agent.ranking) for agent in entries)
    assert all(outcome[agent.id] for agent in problem.agents if agent.home is not None)


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_every_branch_can_be_seated_and_together_they_give_the_odds(first, monkeypatch):
    for problem in problems(first, 100):
        odds = solver.solve(problem)
        assert solver.check(odds).ok, problem
        published = {
            (agent, house): Fraction(chance)
            for agent, row in odds.to_dict()["assignment"].items()
            for house, chance in row.items()
        }
        for tickets in branches(odds, monkeypatch), solver.lottery(odds):
            chances = Counter()
            for weight, outcome in tickets:
                assert_can_be_lived_in(problem, outcome)
                chances.update({placement: weight for placement in outcome.items() if placement[1]})
            assert chances == published


def test_the_problems_cover_the_hard_cases():
    seen = Counter()
    for problem in problems(0, 300):
        for use in solver.solve(problem).uses or ():
            rooms = [] if isinstance(use.rooms, int) else [problem.houses[use.house].rooms[i] for i in use.rooms]
            seen["set apart"] += use.tenant is not None
            seen["mixed sizes"] += len({room.beds for room in rooms}) > 1
            seen["part-held"] += any(not room.is_whole and room.sharing is None for room in rooms)
            seen["part-taken"] += any(room.sharing is not None for room in rooms)
            seen["several rooms"] += use.tenant is None and any(room.beds < use.size for room in rooms)
            seen["groups that share"] += use.size > 1 and any(room.beds > use.size for room in rooms)
    assert min(seen.values()) >= 10, seen


def test_the_written_forms_come_back_unchanged():
    for problem in problems(1_000, 200):
        odds = solver.solve(problem)
        assert Problem.from_dict(problem.to_dict()) == problem
        assert Assignment.from_dict(problem, odds.to_dict()) == odds
        assert Assignment.from_compact(problem, odds.to_compact()) == odds
        bare = Assignment.from_dict(problem, {"assignment": odds.to_dict()["assignment"]})
        assert solver.check(bare).findings[0].ok


def test_the_odds_are_those_of_the_plain_problem_of_uses():
    for problem in problems(2_000, 200):
        odds = solver.solve(problem)
        plain = odds.within_uses()
        assert Problem.from_dict(plain.problem.to_dict()) == plain.problem
        assert solver.solve(plain.problem) == plain
        if odds.uses is not None:
            names = {str(number): problem.houses[use.house].id for number, use in enumerate(odds.uses)}
            assert solver.draw(odds, b"s") == {agent: names.get(use) for agent, use in solver.draw(plain, b"s").items()}


def test_the_text_of_ids_and_values_decides_nothing():
    names = {"a": "z", "b": "y", "": "x", None: None}
    for problem in problems(3_000, 200):
        if problem.is_plain:
            continue
        houses = [
            replace(
                house,
                id=house.id[::-1],
                rooms=tuple(
                    replace(room, sharing=names[room.sharing], tenants=tuple(one[::-1] for one in room.tenants))
                    for room in house.rooms
                ),
            )
            for house in problem.houses
        ]
        agents = [replace(agent, id=agent.id[::-1], sharing=names[agent.sharing]) for agent in problem.agents]
        one, other = solver.solve(problem), solver.solve(Problem(tuple(houses), tuple(agents)))
        assert (one.denominator, one.rows) == (other.denominator, other.rows)
        assert [(use.rooms, names[use.sharing]) for use in one.uses] == [(use.rooms, use.sharing) for use in other.uses]


def test_a_room_size_and_a_list_of_such_rooms_give_the_same_draws():
    for problem in problems(4_000, 200):
        houses = [
            house
            if house.rooms
            else replace(house, rooms=(solver.Room(house.room_size),) * (house.capacity // house.room_size))
            for house in problem.houses
        ]
        one, other = solver.solve(problem), solver.solve(replace(problem, houses=tuple(houses)))
        assert one.within_uses() == other.within_uses()
        assert solver.draw(one, b"s") == solver.draw(other, b"s")


def test_simulated_lottery_numbers_keep_the_rules_of_rooms_too():
    for problem in problems(5_000, 300):
        if not problem.is_plain:
            placements = RoomLottery(problem).simulate(problem, Random(1))
            names = [None if house is None else problem.houses[house].id for house in placements]
            assert_can_be_lived_in(problem, {agent.id: name for agent, name in zip(problem.agents, names, strict=True)})
