from random import Random

import pytest

from solver import Assignment, InvalidAssignment, LotteryTooLarge, lottery, solve
from tests.solver.odds import (
    fits,
    fractions_of,
    house_indices,
    marginals,
    odds_of,
    problem_of,
    random_feasible_odds,
    random_problem,
)


def test_few_distinct_outcomes_sum_exactly_to_the_odds():
    random = Random(1)
    for _ in range(150):
        problem = random_problem(random, 12, 7)
        for odds in solve(problem), random_feasible_odds(problem, random):
            tickets = lottery(odds)
            weights = [weight for weight, _ in tickets]
            outcomes = {house_indices(problem, outcome) for _, outcome in tickets}
            assert marginals(problem, tickets) == fractions_of(odds)
            assert sum(weights) == 1
            assert weights == sorted(weights, reverse=True)
            assert weights[-1] > 0
            assert all(fits(problem, placements) for placements in outcomes)
            chances = sum(len(row) + (sum(row.values()) < 1) for row in fractions_of(odds))
            assert len(tickets) == len(outcomes) <= chances


def test_no_agents_make_one_empty_outcome():
    assert lottery(Assignment(problem_of({"a": 1}), 1, ())) == [(1, {})]


def test_a_large_lottery_is_refused():
    problem = problem_of({"a": 1}, **{f"s{index}": "a" for index in range(1001)})
    with pytest.raises(LotteryTooLarge, match=r"2,002 chances.*at most 2,000"):
        lottery(Assignment(problem, 1001, ({0: 1},) * 1001))


def test_infeasible_odds_are_refused():
    with pytest.raises(InvalidAssignment, match="more than 1"):
        lottery(odds_of(problem_of({"a": 2}, ann="a"), ann={"a": "2"}))
