from collections import Counter
from random import Random

import pytest

from solver import Agent, House, Problem
from solver.compare.baselines import lottery_numbers, top_trading_cycles
from tests.solver.odds import fits, is_pareto_efficient, problem_of, random_problem, rank_of


class Predictable(Random):
    """Keeps the agents in their order, and breaks every tie for the first house."""

    def shuffle(self, order):
        pass

    def choice(self, houses):
        return houses[0]


def textbook_cycles(problem):
    """Every bed points to its tenant, or else to the first agent; every agent to their best bed; a cycle trades."""
    agents = problem.agents
    waiting = sorted(range(len(agents)), key=lambda index: agents[index].tier)
    owners = [[index for index in waiting if agents[index].home == house] for house in range(len(problem.houses))]
    beds = [
        [None] * (house.capacity - len(tenants)) + tenants
        for house, tenants in zip(problem.houses, owners, strict=True)
    ]
    placements = [None] * len(agents)

    def best_bed(index):
        for tie in agents[index].ranking:
            if agents[index].home in tie:
                return agents[index].home, index
            for house in tie:
                if beds[house]:
                    return house, None if None in beds[house] else beds[house][0]
        return None, index

    while waiting:
        trail = [waiting[0]]
        while trail.count(trail[-1]) == 1:
            owner = best_bed(trail[-1])[1]
            trail.append(waiting[0] if owner is None else owner)
        for index, (house, owner) in [(index, best_bed(index)) for index in trail[trail.index(trail[-1]) : -1]]:
            placements[index] = house
            waiting.remove(index)
            if house is not None:
                beds[house].remove(owner)
        beds = [[owner if owner in waiting else None for owner in house] for house in beds]
    return placements


def test_top_trading_cycles_is_the_textbook_method():
    random = Random(1)
    for _ in range(1000):
        problem = random_problem(random, 10, 7)
        assert top_trading_cycles(problem, Predictable()) == textbook_cycles(problem), problem.to_dict()


def test_top_trading_cycles_protects_tenants_and_is_efficient_without_ties():
    random = Random(2)
    for _ in range(500):
        problem = random_problem(random, 6, 5)
        placements = top_trading_cycles(problem, random)
        assert fits(problem, placements)
        for agent, house in zip(problem.agents, placements, strict=True):
            assert agent.home is None or house == agent.home or rank_of(agent, house) < rank_of(agent, agent.home)
        if all(len(tie) == 1 for agent in problem.agents for tie in agent.ranking):
            assert is_pareto_efficient(problem, placements)


def test_thousands_of_tenants_trade_in_one_cycle():
    size = 3000
    problem = Problem.from_dict(
        {
            "houses": [{"id": str(index)} for index in range(size)],
            "agents": [{"id": str(i), "home": str(i), "ranking": [[str((i + 1) % size)]]} for i in range(size)],
        }
    )
    assert top_trading_cycles(problem, Random(1)) == [*range(1, size), 0]


@pytest.mark.parametrize(("tenants_enter", "expected"), [(False, [None, 0, 2]), (True, [0, None, 2])])
def test_a_tenant_who_gives_up_his_room_can_lose_it(tenants_enter, expected):
    problem = problem_of(
        {"a": 1, "z": 0, "c": 1},
        ann="c a",
        bo={"ranking": "z", "home": "a"},
        cy={"ranking": "c", "home": "c"},
    )
    assert lottery_numbers(problem, Predictable(), tenants_enter=tenants_enter) == expected


@pytest.mark.parametrize("method", [top_trading_cycles, lambda *given: lottery_numbers(*given, tenants_enter=True)])
def test_tiers_come_first_and_the_order_and_ties_are_random(method):
    problem = problem_of({"a": 1, "b": 1}, late={"ranking": "ab", "tier": 2}, ann="ab", bo="a")
    random = Random(3)
    seen = Counter(tuple(method(problem, random)) for _ in range(2000))
    assert seen.keys() == {(None, 1, 0), (1, 0, None)}
    assert seen[1, 0, None] == pytest.approx(500, abs=80)


@pytest.mark.parametrize("method", [top_trading_cycles, lambda *given: lottery_numbers(*given, tenants_enter=True)])
def test_the_pick_in_a_wide_class_is_even_among_the_houses_with_room(method):
    houses = tuple(House(str(index), {0: 1, 50: 9, 99: 1}.get(index, 0)) for index in range(100))
    problem = Problem(houses, (Agent("ann", (tuple(range(100)),)),))
    random = Random(4)
    seen = Counter(house for _ in range(1500) for house in method(problem, random))
    assert seen == pytest.approx({0: 500, 50: 500, 99: 500}, abs=75)
