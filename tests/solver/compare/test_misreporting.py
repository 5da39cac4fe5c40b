import json
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, chain, permutations
from random import Random

import pytest

from solver import Agent, House, Problem, solve
from solver.compare import Gains, compare
from solver.compare.changes import Changes
from solver.compare.methods import baselines, incentive, room_baseline
from solver.compare.misreporting import chances_with, default_changes
from tests.solver.odds import POPULAR_HOME, problem_of, random_problem


def measured(problem, **options):
    return compare(solve(problem), samples=2, **options).misreporting


def with_ranking(problem, position, ranking):
    agents = list(problem.agents)
    agents[position] = replace(agents[position], ranking=ranking)
    return replace(problem, agents=tuple(agents))


def test_a_tenant_of_a_popular_room_gets_their_first_choice_for_certain_by_listing_less():
    assert solve(POPULAR_HOME).class_odds()[0] == [Fraction(1, 2), Fraction(1, 2), 0]
    assert chances_with(POPULAR_HOME, 0, ((0,), (2,))) == [1, 1, 1]
    found = measured(POPULAR_HOME)
    assert found.tenants == Gains(1, 1, 2, gained=1, gained_a_point=1, largest_gain=0.5, gained_with_risk=0)
    assert found.applicants == Gains(7, 7, 0, gained=0, gained_a_point=0, largest_gain=0, gained_with_risk=0)


def test_an_applicant_gains_by_splitting_a_tie():
    """Ann has a or b with 3/4, and with 1/3 + 1/2 by putting the contested a first."""
    problem = problem_of({"b": 1, "a": 1, "c": 1}, ann="ab c", bo="a b c", cy="a c b")
    found = measured(problem).applicants
    assert (found.gained, found.largest_gain, found.largest_gain_text) == (1, 1 / 12, "8.3 points")


def test_a_gain_that_costs_another_chance_is_counted_apart():
    problem = problem_of({"a": 1, "b": 1}, ann="a b", bo="a", cy="b", di="b")
    assert solve(problem).class_odds()[0] == [Fraction(1, 2), 0]
    assert chances_with(problem, 0, ((1,), (0,))) == [Fraction(1, 3), Fraction(2, 3)]
    assert measured(problem).applicants == Gains(4, 4, 1, 0, 0, 0, gained_with_risk=1)


def test_nobody_is_tried_who_is_sure_of_their_first_choice_or_did_not_choose_it():
    problem = problem_of({"a": 1, "b": 1, "c": 1}, ann="a b", bo="a b", cy="c a", di="")
    assert measured(problem).applicants.could_gain == 2
    assert measured(problem, without_first_choice=["bo"]).applicants.sampled == 1


def test_changes_are_rankings_that_could_be_sent_and_that_tie_nothing_new():
    random, tried = Random(1), 0
    for _ in range(300):
        odds = solve(problem := random_problem(random, most_agents=8, most_houses=9))
        changes = Changes(problem, [list(accumulate(row)) for row in odds.class_numerators()], odds.denominator)
        for position, agent in enumerate(problem.agents):
            assert len(changes.of(position)) <= 6
            for ranking in changes.of(position):
                changed = with_ranking(problem, position, ranking)
                assert problem != changed == Problem.from_dict(changed.to_dict())
                assert all(any(set(part) <= set(tie) for tie in agent.ranking) for part in ranking)
                tried += 1
    assert tried > 500


def test_an_applicant_changes_no_higher_chance_by_listing_less():
    random = Random(2)
    for _ in range(150):
        odds = solve(problem := random_problem(random)).class_odds()
        for position, agent in enumerate(problem.agents):
            for kept in range(1, len(agent.ranking)) if agent.home is None else ():
                chances = chances_with(problem, position, agent.ranking[:kept])
                assert chances[:kept] == list(accumulate(odds[position][:kept]))


def test_the_sample_follows_the_seed_keeps_to_the_limit_and_names_nobody():
    random = Random(3)
    agents = {f"student{number}": " ".join(random.sample(["ab", "c", "de", "f"], 3)) for number in range(30)}
    problem = problem_of(dict.fromkeys("abcdef", 3), **agents)
    found = [measured(problem, changes=10, seed=seed) for seed in "112345"]
    assert found[0] == found[1]
    assert len(set(found)) > 1
    assert {one.applicants.changes for one in found} == {10}
    assert "student1" not in json.dumps(found[0].to_dict())
    assert measured(problem, changes=0).applicants == Gains(30, 0, 0, 0, 0, 0, 0)
    with pytest.raises(ValueError, match="cannot be -1"):
        measured(problem, changes=-1)


@pytest.mark.parametrize(
    ("students", "tenants", "houses", "changes"),
    [(0, 0, 0, 300), (1000, 300, 50, 300), (5000, 1500, 150, 159), (10_000, 3000, 300, 71), (5000, 5000, 5000, 3)],
)
def test_rounds_that_take_longer_to_solve_get_fewer_changes(students, tenants, houses, changes):
    ranking = tuple((house,) for house in range(12))
    agents = (Agent("tenant", ranking, 11),) * tenants + (Agent("applicant", ranking),) * (students - tenants)
    assert default_changes(Problem((House("any"),) * houses, agents)) == changes


def test_a_group_counts_once_and_is_tried_with_the_uses_held_fixed():
    data = POPULAR_HOME.to_dict()
    houses = [house | {"capacity": 2 * house["capacity"], "room_size": 2} for house in data["houses"]]
    found = measured(Problem.from_dict({"houses": houses, "agents": [one | {"size": 2} for one in data["agents"]]}))
    assert (found.tenants.sampled, found.tenants.gained, found.tenants.largest_gain) == (1, 1, 0.5)
    assert "a lower bound only for those uses" in " ".join(found.notes)
    assert [(one.key, one.strategy_proof) for one in found.methods] == [("gps", False), ("lottery_hold", True)]


def can_be_gamed(baseline_of, problem, seed):
    """Whether the first agent does better by some strict list, with the same lottery numbers."""
    agent = problem.agents[0]

    def true_rank(reported):
        house = baseline_of(reported).simulate(reported, Random(seed))[0]
        return next((rank for rank, tie in enumerate(agent.ranking) if house in tie), len(agent.ranking))

    others = sorted(set(chain.from_iterable(agent.ranking)) - {agent.home})
    home = () if agent.home is None else (agent.home,)
    lists = (listed + home for length in range(len(others) + 1) for listed in permutations(others, length))
    honest = true_rank(problem)
    return any(true_rank(with_ranking(problem, 0, tuple(zip(listed)))) < honest for listed in lists)


def only_the_first_has_ties(problem):
    """Others' ties would draw on the random numbers, and so differ from one list to the next."""
    first, *others = problem.agents
    strict = [
        replace(one, ranking=tuple(zip(sorted(chain(*one.ranking), key=lambda house, one=one: house == one.home))))
        for one in others
    ]
    return replace(problem, agents=(first, *strict))


@pytest.mark.parametrize(
    "baseline", [baselines(with_tenants=False)[0], *baselines(with_tenants=True)], ids=lambda baseline: baseline.key
)
def test_no_list_beats_the_truth_under_just_the_methods_that_are_called_strategy_proof(baseline):
    random = Random(4)
    problems = [only_the_first_has_ties(random_problem(random, most_agents=6)) for _ in range(600)]
    gamed = any(can_be_gamed(lambda _: baseline, problem, seed) for seed, problem in enumerate(problems))
    assert gamed != incentive(baseline.key).strategy_proof


def test_no_list_beats_the_truth_under_lottery_numbers_with_groups_and_sharing():
    random = Random(5)
    houses = [{"id": house, "capacity": 4, "room_size": 2} for house in "abc"]
    for seed in range(100):
        agents = [
            {
                "id": f"s{number}",
                "ranking": [[house] for house in random.sample("abc", random.randint(1, 3))],
                "size": random.choice([1, 1, 2]),
                "sharing": random.choice("fm"),
                "home": random.choice(["abc"[number], None]) if number < 3 else None,
            }
            for number in range(9)
        ]
        problem = Problem.from_dict({"houses": houses, "agents": agents})
        assert not can_be_gamed(lambda reported: room_baseline(reported, with_tenants=True), problem, seed)
