import json
import os
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks import cliffs
from benchmarks.workloads import Market, workload
from solver import Assignment, Problem, check, reference, solve
from tests.solver.odds import problem_of

ROOT = Path(__file__).resolve().parents[2]
SMALL = [json.loads(line) for line in (ROOT / "tests/fixtures/cases/small.jsonl").read_text().splitlines()]


def odds(problem):
    return solve(problem).to_dict()["assignment"]


def test_the_papers_example_2_to_the_last_fraction():
    problem = problem_of(
        dict.fromkeys("123456", 1),
        i1={"ranking": "1 2", "home": "2"},
        i2={"ranking": "1 45", "home": "5"},
        i3={"ranking": "2 35", "home": "3"},
        i4="23 4 1 5 6",
        i5="3 5 46 12",
        i6="3 456 1 2",
    )
    assert odds(problem) == {
        "i1": {"1": "3/5", "2": "2/5"},
        "i2": {"1": "2/5", "4": "3/5"},
        "i3": {"2": "2/5", "5": "3/5"},
        "i4": {"2": "1/5", "3": "1/5", "4": "2/5", "6": "1/5"},
        "i5": {"3": "2/5", "5": "2/5", "6": "1/5"},
        "i6": {"3": "2/5", "6": "3/5"},
    }


@pytest.mark.parametrize("method", [lambda p: solve(p).class_odds(), reference.class_odds], ids=["solve", "reference"])
def test_every_small_case_has_its_known_class_odds(method):
    assert len(SMALL) > 400
    for case in SMALL:
        problem = Problem.from_dict(case["problem"])
        for agent, found in zip(problem.agents, method(problem), strict=True):
            # A case lists the classes as they were written: with those below a home, and without an unlisted home.
            known = [Fraction(text) for text in case["class_odds"][agent.id]]
            if agent.home is not None and len(known) < len(found):
                known.append(1 - sum(known))
            assert found + [0] * (len(known) - len(found)) == known, case["name"]


def test_every_small_case_passes_the_check():
    assert [case["name"] for case in SMALL if not check(solve(Problem.from_dict(case["problem"]))).ok] == []


def test_problems_with_nothing_to_give_or_nobody_to_serve():
    assert odds(problem_of({})) == {}
    assert odds(problem_of({"a": 1})) == {}
    assert odds(problem_of({}, ann="")) == {"ann": {}}
    assert odds(problem_of({"a": 0, "b": 0}, ann="ab", bo="a b")) == {"ann": {}, "bo": {}}


def test_capacities_and_tiers_may_be_any_size():
    problem = problem_of({"a": 1, "b": 10**400}, ann={"ranking": "a b", "tier": 10**400}, bo="a b")
    assert odds(problem) == {"ann": {"b": "1"}, "bo": {"a": "1"}}


def test_an_earlier_tier_cannot_take_the_last_house_that_a_tenant_accepts():
    problem = problem_of({"a": 1, "b": 1}, first="a b", tenant={"ranking": "a", "home": "a", "tier": 2})
    assert odds(problem) == {"first": {"b": "1"}, "tenant": {"a": "1"}}


def test_an_earlier_tier_takes_a_home_whose_tenant_can_move_up():
    problem = problem_of({"a": 1, "b": 1}, first="a b", tenant={"ranking": "b", "home": "a", "tier": 2})
    assert odds(problem) == {"first": {"a": "1"}, "tenant": {"b": "1"}}


def test_identical_agents_split_a_tie_equally():
    assert odds(problem_of({"a": 1, "b": 1}, ann="ab", bo="ba", cy="ab")) == {
        name: {"a": "1/3", "b": "1/3"} for name in ("ann", "bo", "cy")
    }


def test_nested_bottlenecks_meet_no_recursion_limit():
    problem = Problem.from_dict(cliffs.nested(random.Random(1), size=5 * sys.getrecursionlimit()))
    assignment = solve(problem)
    assert assignment.denominator == 1
    assert list(assignment.rows) == [{agent.home: 1} for agent in problem.agents]


def test_a_very_deep_tree_meets_no_recursion_limit():
    size = 3 * sys.getrecursionlimit()
    agents = [{"id": f"s{n}", "ranking": [[f"h{h}" for h in (n - 1, n) if 0 <= h < size]]} for n in range(size + 1)]
    problem = Problem.from_dict({"houses": [{"id": f"h{n}"} for n in range(size)], "agents": agents})
    assert solve(problem).class_odds() == [[Fraction(size, size + 1)]] * (size + 1)


def test_numbers_beyond_4300_digits_stay_exact_and_survive_as_text():
    problem = Problem.from_dict(cliffs.long_numbers(random.Random(1)))
    assignment = solve(problem)
    assert assignment.denominator > 10**4400
    assert Fraction(assignment.rows[1499][1499], assignment.denominator) == 1 - Fraction(999, 1000) ** 1500
    loners = Assignment(
        Problem(problem.houses, problem.agents[1490:1500]), assignment.denominator, assignment.rows[1490:1500]
    )
    assert Assignment.from_dict(loners.problem, json.loads(json.dumps(loners.to_dict()))) == loners
    assert Assignment.from_compact(loners.problem, json.loads(json.dumps(loners.to_compact()))) == loners


def test_times_closer_than_any_float_can_tell_are_kept_in_order():
    # Room k fills at (1 - 4**-k) / 3, while every later room is due to fill at 1/3.
    assignment = solve(Problem.from_dict(cliffs.long_numbers(random.Random(1), size=300, crowd=1, fans=3)))
    assert assignment.class_odds()[:900:3] == [[(1 - Fraction(1, 4**k)) / 3] for k in range(1, 301)]


_KINDS = Market(24, 8, 22, 3, 0.3, 0.4, 1.0)
SHAPES = {
    "swap": Market(20, 20, 20, 8, 1.0, 0.4, 2.0),
    "wide": Market(45, 40, 40, 38, 0.2, 0.95, 1.0),
    "herd": Market(16, 16, 16, 16, 0.4, 0.3, 0.05),
    "same ranking": lambda rng: cliffs.same_ranking(rng, 15),
    "indifferent": lambda rng: cliffs.indifferent(rng, 40),
    "then anything": lambda rng: cliffs.then_anything(_KINDS, rng),
    "silent last": lambda rng: cliffs.silent_last(_KINDS, rng),
    "own tiers": lambda rng: cliffs.own_tiers(_KINDS, rng),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_awkward_shapes_agree_with_the_reference(shape, seed):
    problem = Problem.from_dict(SHAPES[shape](random.Random(seed)))
    assignment = solve(problem)
    assert assignment.class_odds() == reference.class_odds(problem)
    assert check(assignment).ok


def test_the_hash_seed_changes_nothing():
    script = (
        "import solver; from benchmarks.workloads import workload;"
        "print(solver.solve(solver.Problem.from_dict(workload('college'))).to_compact())"
    )
    expected = f"{solve(Problem.from_dict(workload('college'))).to_compact()}\n"
    for seed in ("0", "1", "12345"):
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        assert subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=ROOT, text=True) == expected


def test_the_solver_imports_no_django():
    script = "import sys, solver, solver.reference; print('django' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "False\n"


@pytest.mark.parametrize("tiers", [1, 4, 10**6])
def test_progress_rises_in_small_steps_from_0_to_1(tiers):
    shares = []
    solve(Problem.from_dict(Market(1_500, 150, 1_400, 12, 0.3, 0.4, 1.0, tiers)(random.Random(1))), shares.append)
    assert (shares[0], shares[-1]) == (0, 1)
    assert shares == sorted(shares)
    assert len({int(share * 10) for share in shares}) >= 8


def test_an_exception_in_the_progress_report_stops_the_work():
    shares = []

    def impatient(share):
        shares.append(share)
        if share > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        solve(Problem.from_dict(workload("college")), impatient)
    assert shares[-1] < 0.5
