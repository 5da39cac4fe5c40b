import pytest

from solver import Assignment, InvalidAssignment
from tests.solver.odds import odds_of, problem_of

PROBLEM = problem_of({"a": 1, "b": 1}, ann="a b", bo="ab")
ODDS = Assignment(PROBLEM, 6, ({1: 2, 0: 3}, {0: 3}))
COMPACT = {"denominator": "6", "values": ["3", "2"], "rows": [[[0, 0], [1, 1]], [[0, 0]]]}


def test_odds_are_written_as_fractions_in_lowest_terms():
    assert ODDS.to_dict() == {"assignment": {"ann": {"a": "1/2", "b": "1/3"}, "bo": {"a": "1/2"}}}


def test_equal_odds_have_one_form_however_they_were_written():
    assert odds_of(PROBLEM, bo={"a": "2/4", "b": "0"}, ann={"b": "1/3", "a": "1/2"}) == ODDS


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ({"ann": {}}, "'bo' is missing"),
        ({"ann": {}, "bo": {}, "cy": {}}, "'cy' is not one of the agents"),
        ({"ann": {}, "bo": []}, "must be an object"),
        ({"ann": {}, "bo": {"z": "1"}}, "'z' is not one of the houses"),
        *(({"ann": {}, "bo": {"a": text}}, "fraction in text") for text in (0.5, "0.5", "-1/2", "1/0", "", ["1"])),
    ],
)
def test_unreadable_odds_are_refused_with_their_cause(rows, cause):
    with pytest.raises(InvalidAssignment, match=cause):
        odds_of(PROBLEM, **rows)


def test_the_compact_form_holds_each_number_once():
    assert ODDS.to_compact() == COMPACT
    assert Assignment.from_compact(PROBLEM, COMPACT) == ODDS


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"extra": 1}, "exactly the keys"),
        ({"denominator": "06"}, "plain lower-case hex"),
        ({"denominator": "c", "values": ["6", "4"]}, "not the least common"),
        ({"values": ["1", "1"]}, "a value twice"),
        ({"values": ["3", "2", "1"]}, "no row uses"),
        ({"rows": [[]]}, "one row for each"),
        ({"rows": [[[1, 0], [0, 1]], []]}, "house 0 is unknown or out of order"),
        ({"rows": [[[0, 1], [1, 0]], []]}, "value 1 is unknown or out of order"),
        ({"rows": [[[0, True]], []]}, "not a pair"),
    ],
)
def test_any_other_spelling_of_the_compact_form_is_refused(change, cause):
    with pytest.raises(InvalidAssignment, match=cause):
        Assignment.from_compact(PROBLEM, COMPACT | change)
