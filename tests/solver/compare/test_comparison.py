import csv
import json
from math import sqrt

import pytest

from solver import Agent, Problem, solve
from solver.compare import Estimate, compare
from solver.compare.comparison import default_samples
from tests.shared_data import shared_file
from tests.solver.odds import problem_of


@pytest.fixture
def with_tenant():
    return solve(problem_of({"a": 1, "b": 1}, ann={"ranking": "a", "home": "b"}, bo="a b", cy="b"))


def test_figures_match_those_worked_out_over_all_six_orders(with_tenant):
    comparison = compare(with_tenant, samples=3000)
    figures = {
        m.key: (m.first_class.mean, m.unassigned.mean, m.tenants_better_off.mean, m.tenants_worse_off.mean)
        for m in comparison.methods
    }
    assert (comparison.students, comparison.tenants, comparison.places, comparison.samples) == (3, 1, 2, 3000)
    assert figures == {
        "gps": (1.5, 1, 0.5, 0),
        "lottery_keep": (1, 1, 0, 0),
        "lottery_give_up": pytest.approx((10 / 6, 1, 3 / 6, 2 / 6), abs=0.04),
        "top_trading_cycles": pytest.approx((9 / 6, 1, 4 / 6, 0), abs=0.04),
    }
    assert comparison.methods[2].tenants_worse_off.error == pytest.approx(sqrt(2 / 9 / 3000), rel=0.05)
    assert [method.exact for method in comparison.methods] == [True, False, False, False]


def test_the_seed_decides_the_figures(with_tenant):
    assert compare(with_tenant, seed="a") == compare(with_tenant, seed="a")
    assert compare(with_tenant, seed="a").methods != compare(with_tenant, seed="é").methods


def test_the_report_is_plain_json_and_states_how_ties_and_tenants_are_treated(with_tenant):
    written = compare(with_tenant, samples=2).to_dict()
    assert json.loads(json.dumps(written, allow_nan=False)) == written
    assert written["methods"][0]["first_class"] == {"mean": 1.5, "error": 0, "text": "1.50"}
    for method in written["methods"]:
        assert "equally ranked" in " ".join(method["assumptions"])
        assert "tenant" in " ".join(method["assumptions"])


@pytest.mark.parametrize(("students", "samples"), [(0, 1000), (1000, 1000), (10_000, 100), (50_000, 20), (10**5, 20)])
def test_larger_rounds_get_fewer_samples(students, samples):
    agent = Agent("anyone", tuple((house,) for house in range(12)))
    assert default_samples(Problem((), (agent,) * students)) == samples


def test_progress_rises_to_one_and_changes_no_figure(with_tenant):
    shares = []
    assert compare(with_tenant, samples=4, progress=shares.append) == compare(with_tenant, samples=4)
    assert shares[:12] == pytest.approx([step / 48 for step in range(1, 13)])
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(("problem", "unassigned"), [(problem_of({}), 0), (problem_of({"z": 0}, ann="", bo="z"), 2)])
def test_a_round_with_nothing_to_give_is_compared(problem, unassigned):
    for method in compare(solve(problem), samples=2).methods:
        assert (method.first_class, method.unassigned) == (Estimate(0, 0), Estimate(unassigned, 0))


def test_an_error_is_never_shown_as_zero():
    assert [Estimate(1234.5, error).text for error in (0, 0.001)] == ["1,234.50", "1,234.50 ± 0.01"]


def test_one_sample_is_refused(with_tenant):
    with pytest.raises(ValueError, match="at least 2 samples"):
        compare(with_tenant, samples=1)


def wpi_rows(name):
    return list(csv.reader(shared_file(f"data/wpi/2017-2018_{name}.csv").read_text().splitlines()))


def test_gps_places_more_wpi_students_than_lottery_numbers():
    (_, *projects), *students = wpi_rows("student_preference")
    houses = [{"id": project, "capacity": int(capacity)} for project, capacity in wpi_rows("project_capacity")[1:]]
    agents = [
        {
            "id": student,
            "ranking": [[p for p, score in zip(projects, scores, strict=True) if float(score) == s] for s in (1, 0.5)],
        }
        for student, *scores in students
    ]
    gps, *others = compare(
        solve(Problem.from_dict({"houses": houses, "agents": agents})), samples=60, changes=0
    ).methods
    assert gps.first_class == Estimate(pytest.approx(883.552764), 0)
    assert gps.unassigned == Estimate(pytest.approx(33.683025), 0)
    assert [method.key for method in others] == ["lottery", "top_trading_cycles"]
    for method in others:
        assert method.first_class.mean == pytest.approx(726, abs=4)
        assert method.unassigned.mean == pytest.approx(66, abs=3)
