"""A forger recomputes every hash. What they changed must still come out."""

from copy import deepcopy

import pytest

import solver
from allocation.formats.bundle.v1.snapshot import entrants
from tests.allocation.formats.bundle.forgery import entries, golden, odds_of, reissue_receipt, reseal
from tests.support.beacons import OTHER_SIGNATURE, SIGNATURE
from tests.support.bundles import failure_of, lines_of


@pytest.fixture
def bundle():
    return golden("beacon")


def ranker(bundle):
    return next(p for p in entrants(bundle["snapshot"]) if p["answer"] and len(p["answer"]["ranking"]) > 1)


def test_resealing_alone_changes_nothing(bundle):
    assert reseal(deepcopy(bundle), draw=True) == bundle


def test_exchanged_results_fail(bundle):
    outcome = bundle["draw"]["outcome"]
    first = next(iter(outcome))
    second = next(id_ for id_ in outcome if outcome[id_] != outcome[first])
    outcome[first], outcome[second] = outcome[second], outcome[first]
    assert failure_of(reseal(bundle)).startswith("draw: The result of participant")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("operator", "no justified envy:"),
        ("beacon", "are not those of the GPS rule"),
    ],  # These keep all four guarantees.
)
def test_odds_that_make_the_drawn_result_certain_fail(name, cause):
    bundle = golden(name)
    problem = odds_of(bundle).problem
    positions = {house.id: position for position, house in enumerate(problem.houses)}
    drawn = [bundle["draw"]["outcome"][agent.id] for agent in problem.agents]
    rows = tuple({} if house is None else {positions[house]: 1} for house in drawn)
    bundle["odds"] = solver.Assignment(problem, 1, rows).to_compact()
    assert cause in failure_of(reseal(bundle, draw=True))


def test_another_split_inside_a_class_still_verifies():
    bundle = golden("ceremony")
    assignment = odds_of(bundle)
    tied = [index for index, agent in enumerate(assignment.problem.agents) if len(agent.ranking[0]) == 2]
    rows = list(assignment.rows)
    for index, house in zip(tied, assignment.problem.agents[tied[0]].ranking[0], strict=True):
        rows[index] = {house: assignment.denominator}
    bundle["odds"] = solver.Assignment(assignment.problem, assignment.denominator, tuple(rows)).to_compact()
    assert bundle["odds"] != golden("ceremony")["odds"]
    assert failure_of(reseal(bundle, draw=True)) is None


def test_a_changed_ranking_fails_against_the_trail_then_the_commitment_and_the_receipt(bundle):
    published, person = bundle["commitment"]["digest"], ranker(bundle)
    issued = [item for e in entries(bundle, "rankings.submitted") for item in e["details"]["rankings"]]
    receipt = [item["receipt"] for item in issued if item["id"] == person["id"]][-1]
    person["answer"]["ranking"].reverse()
    assert "not the last one in the trail" in failure_of(reseal(bundle, solve=True, draw=True))
    reissue_receipt(bundle, person)
    assert failure_of(reseal(bundle, solve=True, draw=True)) is None
    assert "not the one that you gave" in failure_of(bundle, commitment=published)
    assert "no such receipt" in failure_of(bundle, receipt=receipt)


def test_a_changed_source_fails_against_the_commitment(bundle):
    published = bundle["commitment"]["digest"]
    bundle["commitment"]["terms"]["source"] = {"kind": "operator", "seed": "lucky"}
    bundle["draw"]["value"] = "lucky"
    bundle["audit"]["entries"].remove(entries(bundle, "beacon.accepted")[0])
    assert failure_of(reseal(bundle, draw=True)) is None
    assert "not the one that you gave" in failure_of(bundle, commitment=published)


@pytest.mark.parametrize(
    ("number", "value", "cause"),
    [
        (None, OTHER_SIGNATURE, "not the signature"),
        (None, SIGNATURE + "00", "exactly 48 bytes"),
        (None, SIGNATURE.upper(), "exactly 48 bytes"),
        (1000, OTHER_SIGNATURE, "dated after its beacon"),
    ],
)
def test_no_other_beacon_will_do(bundle, number, value, cause):
    source = bundle["commitment"]["terms"]["source"]
    source["round"] = number or source["round"]
    bundle["draw"]["value"] = entries(bundle, "beacon.accepted")[0]["details"]["value"] = value
    assert cause in failure_of(reseal(bundle, draw=True))


def test_one_officer_cannot_hold_a_ceremony():
    bundle = golden("ceremony")
    entries(bundle, "ceremony.confirmed")[0]["actor"] = entries(bundle, "ceremony.entered")[-1]["actor"]
    assert "two different officers" in failure_of(reseal(bundle))


@pytest.mark.parametrize("action", ["round.drawn", "round.committed", "rankings.submitted", "houses.saved"])
def test_nothing_happens_again_after_the_draw(bundle, action):
    trail = bundle["audit"]["entries"]
    trail.append(deepcopy(entries(bundle, action)[0]) | {"time": trail[-1]["time"]})
    assert f'is "{action}", but the round was published' in failure_of(reseal(bundle))


@pytest.mark.parametrize(
    ("forge", "cause"),
    [
        (lambda snapshot, person: snapshot["people"].remove(person), "whether there is a participant"),
        (lambda snapshot, person: person.update(out="withdrawn"), "on being in the draw"),
        (lambda snapshot, person: person.update(tier=9), "the tier or the home"),
        (lambda snapshot, person: person.update(barred=["North Hall"]), "a house is barred"),
        (lambda snapshot, person: snapshot["houses"][0].update(capacity=9), "other beds"),
        (lambda snapshot, person: snapshot["pools"][0].remove("North Hall"), "A pool"),
    ],
)
def test_the_snapshot_cannot_differ_from_the_trail(bundle, forge, cause):
    forge(bundle["snapshot"], ranker(bundle))
    assert cause in failure_of(reseal(bundle, solve=True, draw=True))


def test_leaving_out_the_count_of_commitment_mails_does_not_hide_the_doubt():
    bundle = golden("ceremony")
    bundle["audit"]["entries"].remove(entries(bundle, "commitment.announced")[0])
    assert any("does not say how many" in line.text for line in lines_of(reseal(bundle)) if line.status == "unproven")
