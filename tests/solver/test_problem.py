import json
from pathlib import Path

import pytest

from solver import Agent, InvalidProblem, Problem

CASES = Path(__file__).resolve().parents[1] / "fixtures/cases"
INVALID = [json.loads(line) for line in (CASES / "invalid.jsonl").read_text().splitlines()]


def with_agent(**fields):
    return {"houses": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "agents": [{"id": "ann", "ranking": [], **fields}]}


@pytest.mark.parametrize("case", INVALID, ids=lambda case: case["name"])
def test_an_invalid_case_is_refused_with_its_cause(case):
    with pytest.raises(InvalidProblem, match=case["message_names"]):
        Problem.from_dict(case["problem"])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "must be an object"),
        ({"houses": []}, "lacks the key 'agents'"),
        ({"houses": {}, "agents": []}, "'houses' must be a list"),
        ({"houses": [{"id": 1}], "agents": []}, "House number 1: the id must be text"),
        ({"houses": [{"id": "a", "capacity": 1.5}], "agents": []}, "whole number from 0 up, not 1.5"),
        ({"houses": [{"id": "a", "capacity": True}], "agents": []}, "not True"),
        ({"houses": [{"id": "a", "capacity": -(10**5000)}], "agents": []}, "a very long number"),
        (with_agent(id=" "), "the id is empty"),
        (with_agent(id="a\0"), "NUL"),
        (with_agent(tier=0), "'ann': the tier must be a whole number from 1 up"),
        (with_agent(home=["a"]), "is not one of the houses"),
        (with_agent(ranking="ab"), "the ranking must be a list"),
        (with_agent(ranking=["a"]), "class 1 of the ranking must be a list"),
        (with_agent(ranking=[[["a"]]]), "is not one of the houses"),
        (with_agent(ranking=[["b", "b"]]), "'b' is ranked twice"),
        (with_agent(home="a", ranking=[["a"], ["nowhere"]]), "'nowhere'"),
    ],
)
def test_malformed_data_is_refused_with_its_cause(data, cause):
    with pytest.raises(InvalidProblem, match=cause):
        Problem.from_dict(data)


@pytest.mark.parametrize(
    ("fields", "agent"),
    [
        ({"ranking": [[], ["c", "a"]]}, Agent("ann", ((0, 2),))),
        ({"ranking": [["c"]], "home": "a"}, Agent("ann", ((2,), (0,)), home=0)),
        ({"ranking": [["c", "a"], ["b"]], "home": "a", "tier": 3}, Agent("ann", ((0, 2),), home=0, tier=3)),
    ],
)
def test_a_ranking_is_normalised_and_survives_writing(fields, agent):
    problem = Problem.from_dict(with_agent(**fields))
    assert problem.agents == (agent,)
    assert Problem.from_dict(problem.to_dict()) == problem
