import json
from datetime import timedelta

import pytest
import time_machine

from allocation.formats import beacon
from allocation.models import Job
from allocation.services.jobs import leases
from allocation.services.setup.participants import ParticipantChange
from tests.shared_data import shared_file
from tests.support.api import ROOT, answer, faults
from tests.support.rounds import DICE, ROLL, STATES, work

CEREMONY = {"ceremony": {"description": DICE.description, "digits": DICE.digits}}
BODIES = {
    "commit": CEREMONY,
    "enter-ceremony": {"value": ROLL},
    "confirm-ceremony": {"value": ROLL},
    "beacon": {"signature": "ab" * 48},
    "reopen": {"reason": "A house was missing."},
    "cancel": {"reason": "The hall flooded."},
}
OUT_OF_ORDER = {
    "draft": "remind close reopen solve compare commit enter-ceremony confirm-ceremony beacon draw publish follow-up",
    "open": "solve compare commit enter-ceremony beacon draw publish follow-up",
    "closed": "open remind compare commit enter-ceremony draw publish",
    "solved": "open remind enter-ceremony draw publish",
    "committed": "open close reopen solve confirm-ceremony beacon draw publish",
    "drawn": "open close reopen solve follow-up",
    "published": "open close reopen solve cancel",
}


def test_following_the_next_step_finishes_a_round_and_every_repeat_is_safe(api, api_as, campus, colleague):
    taken = []
    while (step := api.read("next-step/"))["step"]:
        client = api_as(colleague) if step["step"] == "confirm-ceremony" else api
        campus.mark_mail_sent()
        first = client.post(step["url"], BODIES.get(step["step"], ""))
        counts = campus.round.audit_entries.count(), campus.round.notices.count(), Job.objects.count()
        again = client.post(step["url"], BODIES.get(step["step"], ""))
        assert again.json() == first.json()
        assert (campus.round.audit_entries.count(), campus.round.notices.count(), Job.objects.count()) == counts
        taken.append((step["step"], first.status_code, again.status_code))
        work()
    assert taken == [
        ("open", 200, 200),
        ("close", 200, 200),
        ("solve", 202, 202),
        ("commit", 200, 200),
        ("enter-ceremony", 200, 200),
        ("confirm-ceremony", 202, 202),
        ("publish", 200, 200),
        ("follow-up", 201, 200),
    ]
    assert api.rows(f"{ROOT}rounds/", follows=campus.id)[0]["name"] == "Spring draw: follow-up"


def test_step_out_of_order_is_a_conflict_with_a_reason(api, campus):
    for state in STATES:
        entries = campus.reach(state).round.audit_entries.count()
        for step in OUT_OF_ORDER[state].split():
            body = answer(api.post(f"{step}/", BODIES.get(step, "")), 409)
            assert len(body["message"].split()) > 4, (state, step)
        assert (campus.round.state, campus.round.audit_entries.count()) == (state, entries)


def test_what_does_not_exist_yet_is_a_conflict(api, campus):
    appear = {
        "closed": ["snapshot/"],
        "solved": ["odds/", "odds/summary/", f"odds/{campus.person('bo').pk}/"],
        "committed": ["commitment/"],
        "drawn": ["draw/", "results/", "bundle/", "exports/results/"],
        "published": ["offers/", "occupancy/"],
    }
    for before, state in zip(STATES[1:], appear, strict=False):
        campus.reach(before)
        assert {api.get(path).status_code for path in appear[state]} == {409}
        campus.reach(state)
        assert {api.get(path).status_code for path in appear[state]} == {200}


def test_blockers_say_why_a_round_cannot_open(api, empty_campus):
    assert [blocker["key"] for blocker in api.read("next-step/")["blockers"]] == ["houses", "participants"]
    assert "Add or import rooms" in answer(api.post("open/"), 409)["message"]


def test_solving_gives_a_job_to_poll_and_can_be_tried_again(api, campus):
    campus.reach("closed")
    response = api.post("solve/")
    job = answer(response, 202)
    assert (job["status"], job["lacks_worker"], response["Location"]) == ("queued", True, job["url"])
    leases.fail(leases.claim(job["id"]), "Out of memory.")
    assert api.read(job["url"])["error"] == "Out of memory."
    second = answer(api.post("solve/"), 202)
    work()
    assert (api.read(second["url"])["status"], api.read("")["state"]) == ("done", "solved")
    assert [row["id"] for row in api.rows("jobs/", status="failed")] == [job["id"]]


def test_comparison(api, campus):
    campus.reach("solved")
    assert api.get("comparison/").status_code == 409
    assert answer(api.post("compare/"), 202)["kind"] == "compare"
    work()
    assert api.read("comparison/") == campus.round.odds.comparison.report


def test_nobody_is_reminded_twice(api, campus):
    campus.reach("open")
    assert [answer(api.post("remind/"))["reminded"] for _ in range(2)] == [2, 0]


def test_reopening_and_cancelling_need_a_reason(api, campus):
    campus.reach("solved")
    assert list(faults(api.post("reopen/"))) == list(faults(api.post("cancel/", {"reason": " "}))) == ["reason"]
    reopened = answer(api.post("reopen/", {"reason": "Late", "closes_at": "2131-03-01T17:00:00-05:00"}))
    assert (reopened["state"], reopened["closes_at"]) == ("open", "2131-03-01T22:00:00Z")
    campus.reach("committed")
    for _ in range(2):
        assert answer(api.post("cancel/", BODIES["cancel"]))["cancel_reason"] == "The hall flooded."


def test_tiers_must_be_confirmed(api, campus):
    campus.save_people(ParticipantChange("bo", tier=2))
    campus.reach("solved")
    counts = api.read("snapshot/")["tier_counts"]
    assert counts == [{"tier": 1, "people": 3}, {"tier": 2, "people": 1}]
    assert list(faults(api.post("commit/", CEREMONY))) == ["tier_counts"]
    assert api.post("commit/", CEREMONY | {"tier_counts": counts[:1]}).status_code == 409
    assert answer(api.post("commit/", CEREMONY | {"tier_counts": counts})) == api.read("commitment/")


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, ""),
        ({"beacon": {"round": 1}, **CEREMONY}, ""),
        ({"beacon": {}}, "beacon"),
        ({"beacon": {"round": 1}}, "beacon"),
        ({"beacon": {"round": 2**53 - 1}}, "beacon"),
        ({"beacon": {"at": "9999-12-31T23:59:59Z"}}, "beacon"),
        ({"beacon": {"at": "0001-01-01T00:00:00Z"}}, "beacon"),
        ({"ceremony": {"description": "Dice", "digits": 2}}, "ceremony.digits"),
        ({"seed": "1", **CEREMONY}, "seed"),
    ],
)
def test_wrong_source(api, campus, body, field):
    campus.reach("solved")
    assert list(faults(api.post("commit/", body))) == [field]


def test_ceremony_needs_two_officers_who_agree(api, api_as, campus, officer, colleague):
    campus.reach("committed")
    assert "not yet been mailed" in answer(api.post("enter-ceremony/", {"value": ROLL}), 409)["message"]
    answer(api.post("enter-ceremony/", {"value": ROLL, "reason": "It was read out in the hall."}))
    assert api_as(colleague).rows("audit/", action="ceremony.entered")[0]["details"] == {}
    assert api_as(officer).post("confirm-ceremony/", {"value": ROLL}).status_code == 403
    assert list(faults(api_as(colleague).post("confirm-ceremony/", {"value": "000000"}))) == ["value"]
    job = answer(api_as(colleague).post("confirm-ceremony/", {"value": "314 156"}), 202)
    assert api.rows("audit/", action="ceremony.entered")[0]["details"] == {"value": ROLL}
    work()
    assert answer(api.post("draw/"), 202)["id"] == job["id"]
    assert api.read("draw/")["value"] == ROLL


def test_draw_from_a_real_beacon(api, campus):
    real = json.loads(shared_file("data/drand-quicknet.json").read_text())["beacons"][-1]
    due, value = beacon.time_of(real["round"]), {"signature": real["signature"]}
    campus.reach("solved")
    with time_machine.travel(due - timedelta(hours=2)):
        commitment = answer(api.post("commit/", {"beacon": {"at": due.isoformat()}}))
        assert answer(api.post("commit/", {"beacon": {"round": real["round"]}})) == commitment
        assert api.post("beacon/", value).status_code == 409
    assert list(faults(api.post("beacon/", BODIES["beacon"]))) == ["signature"]
    assert answer(api.post("beacon/", value), 202) == answer(api.post("beacon/", value), 202)
    work()
    assert api.read("draw/")["value"] == real["signature"]
