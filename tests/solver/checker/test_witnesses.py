import json

import pytest

from solver import Assignment, Problem, check
from tests.solver.odds import odds_of, problem_of

GAIN = "A gain at nobody's cost: "
HALVES = {"a": "1/2", "b": "1/2"}


def broken(odds):
    return {finding.key: finding.witness for finding in check(odds).findings if not finding.ok}


def test_fair_odds_pass_all_four_with_no_witness():
    report = check(odds_of(problem_of({"a": 1, "b": 1}, ann="a b", bo="a b"), ann=HALVES, bo=HALVES))
    written = json.loads(json.dumps(report.to_dict()))
    assert written == report.to_dict()
    assert written["ok"] is report.ok is True
    assert [(entry["key"], entry["ok"], entry["witness"]) for entry in written["findings"]] == [
        (key, True, None) for key in ("feasible", "individually_rational", "ordinally_efficient", "no_justified_envy")
    ]


def test_an_empty_problem_passes():
    assert check(Assignment(problem_of({}), 1, ())).ok


@pytest.mark.parametrize(
    ("denominator", "rows", "witness"),
    [
        (2, ({0: 2, 1: 1}, {}), "The chances of 'ann' add up to more than 1, by 1/2."),
        (3, ({0: 2}, {0: 2}), "'a' is filled beyond its capacity of 1, by 1/3."),
        (9, ({2: 1}, {}), "'z' is filled beyond its capacity of 0, by 1/9."),
        (1, ({}, {1: 1}), "'bo' may get 'b', a house they did not accept."),
        (1, ({0: -1, 1: 1}, {}), "'ann' has a negative chance of 'a'."),
        (1, ({-1: 1}, {}), "'ann' has odds for a house that does not exist."),
        (1, ({},), "The rows of odds number 1, but the people 2."),
        (0, ({}, {}), "The odds' denominator is not positive."),
    ],
)
def test_infeasible_odds_are_named_and_judged_no_further(denominator, rows, witness):
    odds = Assignment(problem_of({"a": 1, "b": 1, "z": 0}, ann="a b z", bo="a"), denominator, rows)
    assert not check(odds).ok
    assert broken(odds)["feasible"] == witness
    assert "cannot be judged" in broken(odds)["ordinally_efficient"]
    assert "cannot be judged" in broken(odds)["no_justified_envy"]


def test_an_excess_too_small_for_a_float_is_found_and_shown():
    whole = 3 * 10**5000
    odds = Assignment(problem_of({"a": 1}, ann="a", bo="a"), whole, ({0: whole // 2}, {0: whole // 2 + 1}))
    assert broken(odds)["feasible"] == "'a' is filled beyond its capacity of 1, by about 3.333e-5001."


def test_a_written_zero_is_no_chance():
    assert check(Assignment(problem_of({"a": 1, "b": 1}, ann="a"), 1, ({0: 1, 1: 0},))).ok


@pytest.mark.parametrize("row", [{"a": "1/2"}, HALVES], ids=["no house", "a worse house"])
def test_a_tenant_at_risk_is_named(row):
    problem = problem_of({"a": 1, "b": 1}, ann={"ranking": "a b", "home": "a"}, bo="a")
    assert broken(odds_of(problem, ann=row, bo={"a": "1/2"}))["individually_rational"] == (
        "Tenant 'ann' has a chance of 1/2 of ending with no house, or with one worse than their home 'a'."
    )


def test_a_trade_that_helps_both_is_named():
    odds = odds_of(problem_of({"a": 1, "b": 1}, ann="a b", bo="b a"), ann=HALVES, bo=HALVES)
    assert broken(odds) == {
        "ordinally_efficient": GAIN + "'bo' moves from 'a' up to 'b'; 'ann' moves from 'b' up to 'a'."
    }


def test_room_wasted_behind_a_tie_is_named():
    odds = odds_of(problem_of({"a": 1, "b": 1}, ann="ab", bo={"ranking": "a", "tier": 2}), ann={"a": "1"}, bo={})
    assert broken(odds) == {
        "ordinally_efficient": GAIN
        + "'bo' moves from no house up to 'a'; 'ann' moves from 'a' to the equally good 'b', which has room left."
    }


def test_a_house_with_no_places_is_not_wasted():
    assert check(odds_of(problem_of({"z": 0, "a": 1}, ann="z a"), ann={"a": "1"})).ok


def test_a_long_trade_is_found_and_cut_short():
    size = 3000
    problem = Problem.from_dict(
        {
            "houses": [{"id": f"h{index}"} for index in range(size)],
            "agents": [{"id": f"s{i}", "home": f"h{i}", "ranking": [[f"h{(i + 1) % size}"]]} for i in range(size)],
        }
    )
    witness = broken(Assignment(problem, 1, tuple({index: 1} for index in range(size))))["ordinally_efficient"]
    assert witness.endswith("'s11' moves from 'h11' up to 'h12'; further moves (2988) lead to 'h0'.")


def test_envy_between_applicants_is_named():
    odds = odds_of(problem_of({"a": 1}, ann="a", bo="a"), ann={"a": "1/3"}, bo={"a": "2/3"})
    assert broken(odds) == {
        "no_justified_envy": "'ann' has a fair claim to the odds of 'bo', whose chance of the houses "
        "that 'ann' likes at least as well as 'a' is greater by 1/3."
    }


def test_only_an_earlier_tier_may_be_envied():
    problem = problem_of({"a": 1}, ann="a", bo={"ranking": "a", "tier": 2})
    assert broken(odds_of(problem, ann={"a": "1"}, bo={})) == {}
    assert list(broken(odds_of(problem, ann={}, bo={"a": "1"}))) == ["no_justified_envy"]


@pytest.mark.parametrize(
    ("home", "bos_row", "justified"), [("a", {"b": "1"}, False), ("b", {"b": "1"}, True), ("b", {}, False)]
)
def test_a_tenant_may_be_envied_only_if_a_swap_would_risk_his_home(home, bos_row, justified):
    problem = problem_of({"a": 1, "b": 1}, ann={"ranking": "a b", "home": home}, bo="a b")
    assert ("no_justified_envy" in broken(odds_of(problem, ann={"a": "1"}, bo=bos_row))) is justified
