"""Requests that arrive twice, and pages that went stale at the last moment."""

import html
import re
import threading

import pytest
from django.db import connection
from django.urls import reverse

from allocation.models import Round
from allocation.services.common import access
from allocation.services.draw.commitments import commit_round
from allocation.services.draw.lifecycle import reopen_round
from allocation.services.draw.randomness import enter_ceremony
from allocation.services.results.corrections import correct_results
from allocation.services.setup.answers import Answer, answer_of
from allocation.services.setup.houses import HouseChange
from tests.support.api import answer, operations
from tests.support.rounds import DICE

KEY = {"headers": {"Idempotency-Key": "night-1"}}


def test_every_post_takes_an_idempotency_key():
    for method, path, spec in operations():
        assert ("Idempotency-Key" in [one["name"] for one in spec.get("parameters", ())]) == (method == "post"), path


def test_a_repeated_bulk_entry_does_not_undo_the_students_newer_answer(api, campus):
    body = {"rankings": [{"student_id": "bo", "ranking": [["North Hall"]]}]}
    first = answer(api.post("rankings/bulk/", body, **KEY))
    campus.reach("open", {"bo": Answer([["South Court"]])})
    repeat = api.post("rankings/bulk/", body, **KEY)
    assert (answer(repeat), repeat["Idempotent-Replayed"]) == (first, "true")
    assert answer_of(campus.person("bo").ranking).ranking == [["South Court"]]


def test_a_repeated_correction_does_not_revive_a_declined_offer(api, published):
    body = {
        "moves": [{"student_id": "bo", "house": None}, {"student_id": "ed", "house": "North Hall"}],
        "reason": "Appeal.",
    }
    answer(api.post("corrections/", body, **KEY))
    answer(api.post(f"offers/{published.person('ed').pk}/decline/"))
    answer(api.post("corrections/", body, **KEY))
    assert published.person("ed").offer.status == "declined"


def test_a_key_belongs_to_one_request_of_one_account_and_a_refusal_leaves_it_free(api, api_as, campus, colleague):
    answer(api.post("/api/v1/rounds/", {"name": "A\nB"}, **KEY), 400)
    first, repeat = (api.post("/api/v1/rounds/", {"name": "A"}, **KEY) for _ in range(2))
    assert (answer(first, 201), first["Location"]) == (answer(repeat, 201), repeat["Location"])
    assert "another request" in answer(api.post("/api/v1/rounds/", {"name": "B"}, **KEY), 409)["message"]
    answer(api.post("copy/", {"name": "A"}, **KEY), 409)
    answer(api_as(colleague).post("/api/v1/rounds/", {"name": "A"}, **KEY), 201)
    assert Round.objects.filter(name="A").count() == 2


def test_a_key_covers_an_uploaded_files_content(api, campus):
    for _ in range(2):
        assert answer(api.upload("houses", b"House,Capacity\nAttic,1\n", **KEY))["tallies"][0]["added"] == 1
    answer(api.upload("houses", b"House,Capacity\nAttic,2\n", **KEY), 409)


@pytest.mark.django_db(transaction=True)
def test_requests_with_one_key_that_arrive_together_act_once(api_as, officer):
    clients, replies = [api_as(officer) for _ in range(4)], []
    together = threading.Barrier(len(clients))

    def send(client):
        together.wait()
        replies.append(answer(client.post("/api/v1/rounds/", {"name": "Once"}, **KEY), 201)["id"])
        connection.close()

    threads = [threading.Thread(target=send, args=[client]) for client in clients]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert replies == [Round.objects.get().pk] * 4


def test_a_repeated_reopening_does_not_drop_another_deadline(api, campus):
    campus.reach("closed")
    body = {"reason": "Late news.", "closes_at": "2099-01-01T00:00:00Z"}
    for repeat in (body, body, {"reason": "Again."}):
        assert answer(api.post("reopen/", repeat))["closes_at"].startswith("2099-01-01")
    for other in ("2099-02-01T00:00:00Z", None):
        assert "open already" in answer(api.post("reopen/", body | {"closes_at": other}), 409)["message"]


@pytest.fixture
def just_before_the_lock(monkeypatch):
    """Lets someone else's change land after a view has begun, and before it has the round's lock."""

    def arrange(change):
        wait_for = access._wait_for

        def late(*arguments):
            monkeypatch.setattr(access, "_wait_for", wait_for)
            change()
            wait_for(*arguments)

        monkeypatch.setattr(access, "_wait_for", late)

    return arrange


def fields_of(response):
    """The hidden fields of the page, as a browser would send them."""
    found = {}
    for name, value in re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', response.text):
        found.setdefault(name, []).append(html.unescape(value))
    return found


def test_a_private_reason_never_becomes_public(campus, office, just_before_the_lock):
    page = reverse("office:cancel", args=[campus.reach("solved").id])
    just_before_the_lock(lambda: commit_round(**campus.as_officer, source=DICE))
    assert "the reason is public" in office.post(page, {"reason": "Bo complained."}).text
    assert campus.round.cancel_reason == ""


def test_an_entry_on_someones_behalf_does_not_overwrite_their_new_answer(campus, office, just_before_the_lock):
    page = reverse("office:rank", args=[campus.reach("open").id, campus.person("bo").pk])
    form = fields_of(office.get(page)) | {f"rank-{campus.house('East Lodge').pk}": "1", "reason": "By phone."}
    just_before_the_lock(lambda: campus.submit("bo", Answer([["South Court"]])))
    assert "A new answer for Bo Student came in" in office.post(page, form).text


@pytest.mark.parametrize(("name", "form"), [("answer", {"answer": "decline"}), ("correct", {"action": "release"})])
def test_an_offer_that_changed_at_the_last_moment_is_left_alone(published, office, just_before_the_lock, name, form):
    bo, cy = published.person("bo").pk, published.person("cy").pk
    page = reverse(f"office:{name}", args=[published.id, bo])
    form = form | fields_of(office.get(page)) | {"reason": "By phone."}
    exchange = {bo: published.house("South Court").pk, cy: published.house("North Hall").pk}
    just_before_the_lock(lambda: correct_results(**published.as_officer, moves=exchange, reason="Agreed."))
    assert "has changed since you opened the page" in office.post(page, form).text


def test_a_first_ceremony_entry_does_not_replace_a_colleagues(campus, office, just_before_the_lock):
    page = reverse("office:enter_ceremony", args=[campus.reach("committed").id])
    form = fields_of(office.get(page)) | {"value": "111111", "reason": "The mail is slow."}
    just_before_the_lock(
        lambda: enter_ceremony(actor=campus.colleague, round_id=campus.id, value="222222", reason="So.")
    )
    assert "Colin Colleague has entered a result since" in office.post(page, form).text


def test_a_commitment_is_to_the_snapshot_that_the_officer_saw(campus, office, just_before_the_lock):
    page = reverse("office:commit", args=[campus.reach("solved").id])
    form = fields_of(office.get(page)) | {"source": "ceremony", "description": "Dice.", "digits": "6"}

    def change_and_solve_again():
        reopen_round(**campus.as_officer, reason="Late news.")
        campus.submit("bo", Answer([["South Court"]]))
        campus.reach("solved")

    just_before_the_lock(change_and_solve_again)
    assert "reopened and changed after you opened this page" in office.post(page, form).text


def test_an_edit_does_not_undo_a_colleagues_last_moment_change(campus, office, just_before_the_lock):
    page = reverse("office:edit_house", args=[campus.id, campus.house("North Hall").pk])
    form = fields_of(office.get(page)) | {
        "name": "North Hall",
        "building": "North",
        "capacity": "5",
        "is_retainable": "on",
    }
    just_before_the_lock(lambda: campus.save_houses(HouseChange("North Hall", capacity=3)))
    assert "Someone changed this to “3”" in office.post(page, form).text
    assert campus.house("North Hall").capacity == 3


def test_a_repeated_follow_up_does_not_drop_other_people_or_times(api, published):
    answer(api.post("follow-up/", {"include_placed": True}), 201)
    for repeat in ({}, {"include_placed": True}):
        answer(api.post("follow-up/", repeat))
    for other in ({"include_placed": False}, {"closes_at": "2099-01-01T00:00:00Z"}):
        answer(api.post("follow-up/", other), 409)
