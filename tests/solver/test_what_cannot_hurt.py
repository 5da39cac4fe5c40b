"""What the pages say cannot hurt, and the examples that show where each such claim must stop."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from random import Random

import pytest

import solver
from solver import Problem
from tests.solver.odds import problem_of, random_problem
from tests.solver.rooms.seating import random_document

HALF = Fraction(1, 2)


def plain_problems():
    return [random_problem(Random(seed), most_agents=8, most_houses=5) for seed in range(250)]


def problems_with_groups():
    return [Problem.from_dict(random_document(Random(seed))) for seed in range(250)]


def problems_of_uses():
    """With groups and sharing, once the rooms have been shared out."""
    return [solver.solve(problem).within_uses().problem for problem in problems_with_groups()]


def class_odds(problem):
    return solver.solve(problem).class_odds()


def with_ranking(problem, position, ranking):
    agents = list(problem.agents)
    agents[position] = replace(agents[position], ranking=ranking)
    return replace(problem, agents=tuple(agents))


@pytest.mark.parametrize("problems", [plain_problems, problems_of_uses])
def test_an_applicant_who_adds_to_the_end_keeps_the_chances_above_and_so_risks_no_more(problems):
    tried = 0
    for problem in problems():
        full = class_odds(problem)
        for position, agent in enumerate(problem.agents):
            if agent.home is None and len(agent.ranking) > 1:
                tried += 1
                assert class_odds(with_ranking(problem, position, agent.ranking[:-1]))[position] == full[position][:-1]
    assert tried > 50


@pytest.mark.parametrize("problems", [plain_problems, problems_of_uses])
def test_applicants_who_are_served_last_lower_nobodys_chance_of_any_choice(problems):
    for problem in problems():
        everything = (tuple(range(len(problem.houses))),) if problem.houses else ()
        silent = [solver.Agent(f"silent{tier}", everything, None, tier) for tier in (4, 4, 5)]
        assert class_odds(replace(problem, agents=(*problem.agents, *silent)))[:-3] == class_odds(problem)


@pytest.mark.parametrize("problems", [plain_problems, problems_with_groups])
def test_whoever_tries_from_a_home_gets_it_or_something_ranked_as_high(problems):
    tried = 0
    for problem in problems():
        odds = solver.solve(problem)
        for agent, row in zip(problem.agents, odds.rows, strict=True):
            if agent.home is not None:
                tried += 1
                rank = next(rank for rank, tie in enumerate(agent.ranking, 1) if agent.home in tie)
                assert sum(row.get(house, 0) for tie in agent.ranking[:rank] for house in tie) == odds.denominator
    assert tried > 50


@pytest.mark.parametrize("problems", [plain_problems, problems_with_groups])
def test_a_tenant_who_stays_or_does_not_answer_keeps_the_home(problems):
    for problem in problems():
        for position, agent in enumerate(problem.agents):
            if agent.home is not None and position % 2:
                odds = solver.solve(with_ranking(problem, position, ((agent.home,),)))
                assert odds.rows[position] == {agent.home: odds.denominator}


@pytest.mark.parametrize("problems", [plain_problems, problems_with_groups])
def test_rooms_below_the_home_do_not_count(problems):
    for problem in problems():
        document = problem.to_dict()
        for agent in (agent for agent in document["agents"] if "home" in agent):
            listed = {name for tie in agent["ranking"] for name in tie}
            agent["ranking"] += [[house.id] for house in problem.houses if house.id not in listed]
        assert Problem.from_dict(document) == problem


@pytest.mark.parametrize("problems", [plain_problems, problems_of_uses])
def test_nobody_has_better_chances_than_you_but_an_earlier_tier_or_a_tenant(problems):
    for problem in problems():
        rows = solver.solve(problem).rows
        for agent, own in zip(problem.agents, rows, strict=True):
            for other, theirs in zip(problem.agents, rows, strict=True):
                if other.home is None and other.tier >= agent.tier:
                    lead = (sum(own.get(house, 0) - theirs.get(house, 0) for house in tie) for tie in agent.ranking)
                    assert min(accumulate(lead), default=0) >= 0


def test_a_tenant_can_gain_by_listing_less():
    """The example on the page "How the lottery works"."""
    others = dict.fromkeys(["a1", "a2", "a3"], "A") | dict.fromkeys(["h1", "h2", "h3", "h4"], "H")

    def tenants_odds(ranking):
        return class_odds(problem_of({"A": 2, "B": 1, "H": 1}, t={"ranking": ranking, "home": "H"}, **others))[0]

    assert tenants_odds("A B") == [HALF, HALF, 0]
    assert tenants_odds("A") == [1, 0]


def test_listing_less_only_leaves_a_tenant_at_home_if_nobody_wants_it():
    others = dict.fromkeys(["a1", "a2", "a3"], "A")
    problem = problem_of({"A": 2, "B": 1, "H": 1}, t={"ranking": "A", "home": "H"}, **others)
    assert class_odds(problem)[0] == [HALF, HALF]


def test_a_tie_with_the_home_can_cost_the_home():
    odds = solver.solve(problem_of({"H": 1, "B": 2}, t={"ranking": "HB", "home": "H"}, x="H"))
    assert odds.to_dict()["assignment"]["t"] == {"B": "1"}


def test_order_changes_the_chance_of_a_room_even_if_every_room_is_listed():
    def chance_of_a_room(ranking):
        return sum(class_odds(problem_of({"A": 1, "B": 1}, x=ranking, p="A", q="B", r="B"))[0])

    assert (chance_of_a_room("A B"), chance_of_a_room("B A")) == (HALF, Fraction(2, 3))


def test_splitting_a_tie_can_raise_the_chance_of_either():
    def chance_of_either(ranking):
        return sum(class_odds(problem_of({"A": 1, "B": 1}, x=ranking, p="A", q="B", r="B"))[0])

    assert (chance_of_either("AB"), chance_of_either("B A")) == (HALF, Fraction(2, 3))


def doubles(counts, *agents):
    houses = [{"id": name, "room_size": 2, "capacity": 2 * count} for name, count in counts.items()]
    return Problem.from_dict({"houses": houses, "agents": [{"id": f"e{at}", **one} for at, one in enumerate(agents)]})


def test_with_groups_adding_to_the_end_can_lower_a_chance_above():
    pair = {"size": 2, "ranking": [["A"]]}
    tenants = {"size": 4, "home": "B", "ranking": [["A"], ["B"]]}
    assert class_odds(doubles({"A": 1, "B": 4}, pair, {"ranking": [["A"]]}, tenants))[1] == [1]
    assert class_odds(doubles({"A": 1, "B": 4}, pair, {"ranking": [["A"], ["B"]]}, tenants))[1] == [0, 1]


def test_someone_who_is_served_last_does_not_decide_between_two_who_are_not():
    woman, man = ({"sharing": value, "ranking": [["A"]]} for value in "fm")
    assert class_odds(doubles({"A": 1}, woman, man)) == [[1], [0]]
    assert class_odds(doubles({"A": 1}, woman, man, man | {"tier": 2})) == [[1], [0], [0]]


def test_with_groups_and_sharing_adding_to_the_end_can_raise_the_risk_of_no_room():
    def chance_of_a_room(ranking):
        entries = [(2, "m", ranking), (1, "m", "B"), (1, "m", "CB"), (1, "f", "ABC"), (1, "m", "C"), (2, "f", "AC")]
        agents = [{"size": size, "sharing": value, "ranking": list(map(list, names))} for size, value, names in entries]
        return sum(class_odds(doubles(dict.fromkeys("ABC", 1), *agents))[0])

    assert (chance_of_a_room("C"), chance_of_a_room("CA")) == (1, HALF)
