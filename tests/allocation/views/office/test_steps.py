"""The round's page and the steps that it leads to."""

import json
from datetime import timedelta

import pytest

from allocation.models import Commitment, Job, User
from allocation.services.draw.lifecycle import reopen_round
from allocation.services.draw.solving import request_solve
from allocation.services.jobs import leases
from allocation.services.setup.participants import ParticipantChange
from tests.support import beacons
from tests.support.rounds import ROLL, work

CEREMONY = {"source": "ceremony", "description": "Dice in the hall.", "digits": "6"}


def fail(job):
    leases.fail(leases.claim(job.pk), "The machine ran out of memory.")


def test_blockers_link_to_their_remedies_and_hide_the_step(desk):
    page = desk.open("round")
    assert "There are no rooms to choose from" in page.text
    assert [link for _, link, _ in page.context["blockers"]] == [desk.url("houses"), desk.url("participants")]
    assert desk.url("open") not in page.links
    assert "Nobody is in the draw" in desk.open("open").submit().text


@pytest.mark.parametrize(
    ("state", "step"),
    [("draft", "open"), ("open", "close"), ("solved", "commit"), ("committed", "enter_ceremony"), ("drawn", "publish")],
)
def test_each_state_offers_one_step_whose_page_only_asks(desk, campus, state, step):
    campus.reach(state)
    page = desk.open("round")
    assert page.main.count("button primary") == 1
    assert desk.url(step) in page.links
    assert desk.open(step).name == step
    assert campus.round.state == state


@pytest.mark.parametrize(
    ("state", "step"), [("draft", "open"), ("solved", "commit"), ("drawn", "publish"), ("open", "cancel")]
)
def test_final_step_says_so_and_a_second_click_does_nothing(desk, campus, state, step):
    campus.reach(state)
    page = desk.open(step)
    assert "This cannot be undone" in page.text
    page.submit(reason="Because", **CEREMONY)
    assert campus.round.state != state
    entries = campus.round.audit_entries.count()
    assert "that step is not possible now" in page.submit(reason="Because", **CEREMONY).text
    assert campus.round.audit_entries.count() == entries


def test_closing_starts_the_solve_and_a_failure_can_be_retried(desk, campus):
    campus.reach("open")
    assert "Computing the odds" in desk.open("close").submit().text
    fail(Job.objects.get())
    page = desk.open("round")
    assert "The machine ran out of memory" in page.text
    assert "Computing the odds" in page.submit().text
    work()
    page = desk.open("round")
    assert "Holds: No tenant can end up worse off" in page.text
    assert sum(bar.value for bar in page.context["expected"]) == pytest.approx(4)


def test_progress_tells_of_a_missing_worker_and_of_the_end(desk, campus):
    request_solve(**campus.reach("closed").as_officer)
    waiting = desk.client.get(desk.url("progress")).json()
    assert waiting["is_stalled"]
    leases.renew(leases.claim(Job.objects.get().pk), 40)
    running = desk.client.get(desk.url("progress")).json()
    assert (running["percent"], running["is_stalled"], running["stamp"]) == (40, False, waiting["stamp"])
    assert 'http-equiv="refresh"' in desk.open("round").response.text
    assert 'http-equiv="refresh"' not in desk.open("round", still=1).response.text
    Job.objects.update(status="queued")
    work()
    assert desk.client.get(desk.url("progress")).json()["stamp"] != waiting["stamp"]


def test_reopening_takes_a_reason_and_a_local_deadline(desk, campus):
    campus.reach("solved")
    assert "Give a reason" in desk.open("reopen").submit().text
    desk.open("reopen").submit(reason="A house was missing.", closes_at="2090-01-01T12:00")
    assert (campus.round.state, campus.round.closes_at.hour) == ("open", 17)


def test_reason_typed_as_private_is_not_published_unasked(desk, campus):
    campus.reach("solved")
    old = desk.open("cancel")
    campus.reach("committed")
    asked = old.submit(reason="Ann is ill.")
    assert "so the reason is public" in asked.text
    assert campus.round.state == "committed"
    asked.submit(reason="The hall has closed.")
    assert (campus.round.state, campus.round.cancel_reason) == ("cancelled", "The hall has closed.")


def test_tiers_must_be_confirmed(desk, campus):
    campus.save_people(ParticipantChange("cy", tier=2))
    campus.reach("solved")
    page = desk.open("commit")
    assert "Tier 1 3 Tier 2 1" in page.text
    assert "Check the tiers" in page.submit(**CEREMONY).text
    page.submit(tiers_are_right="on", **CEREMONY)
    assert Commitment.objects.get().source == {"kind": "ceremony", "description": "Dice in the hall.", "digits": 6}


def test_commit_form_from_before_a_reopening_is_refused(desk, campus):
    campus.reach("solved")
    old = desk.open("commit")
    reopen_round(**campus.as_officer, reason="Late withdrawal.")
    campus.save_people(ParticipantChange("cy", is_withdrawn=True))
    campus.reach("solved")
    assert "was reopened and changed" in old.submit(**CEREMONY).text
    assert not Commitment.objects.exists()


def test_commit_page_says_what_each_source_lacks(desk, campus, settings):
    campus.reach("solved")
    assert "No relay is set up" in desk.open("commit").text
    assert "only one officer" not in desk.open("commit").text
    settings.ROOMDRAW_DRAND_RELAYS = ["http://127.0.0.1:9"]
    User.objects.filter(pk=campus.colleague.pk).update(is_active=False)
    assert "No relay is set up" not in desk.open("commit").text
    assert "only one officer" in desk.open("commit").text


def test_beacon_is_chosen_by_its_time_and_must_be_ahead(desk, campus):
    campus.reach("solved")
    page = desk.open("commit")
    assert "minutes ahead" in page.submit(source="beacon", beacon="2020-01-01T12:00").text
    page.submit(source="beacon", digits="none")
    due = Commitment.objects.get().beacon_at.astimezone(campus.round.zone)
    assert f"{due:%Y-%m-%dT%H:%M}" == page.values["beacon"]


def test_only_the_genuine_beacon_can_be_pasted(awaiting_beacon, clock, desk):
    assert desk.url("beacon") not in desk.open("round").links
    clock.move_to(beacons.DUE + timedelta(seconds=1))
    desk.client.force_login(awaiting_beacon.officer)
    assert desk.url("beacon") in desk.open("round").links
    page = desk.open("beacon")
    assert page.submit(signature=beacons.OTHER_SIGNATURE).context["form"].errors.keys() == {"signature"}
    answer = json.dumps({"round": beacons.NUMBER, "signature": beacons.SIGNATURE})
    assert "Drawing the rooms" in page.submit(signature=answer).text


def test_second_officer_confirms_the_ceremony_unseen(desk, other_desk, campus):
    campus.reach("committed").mark_mail_sent()
    page = desk.open("enter_ceremony")
    assert "promises 6 digits" in page.submit(value="123").text
    assert "Ask a second officer" in page.submit(value=ROLL).text
    assert "Ask a second officer" in page.submit(value=ROLL).text
    assert "Nothing was replaced" in page.submit(value="111111").text
    assert "Give a reason" in desk.open("enter_ceremony").submit(value="111111").text
    assert desk.open("confirm_ceremony").name == "round"
    last = campus.round.audit_entries.last().number
    for seen in (("round",), ("confirm_ceremony",), ("enter_ceremony",), ("trail",), ("trail_entry", last)):
        assert ROLL not in other_desk.open(*seen).main
    confirming = other_desk.open("confirm_ceremony")
    assert "differs from what your colleague entered" in confirming.submit(value="111111").text
    confirming.submit(value=" ".join(ROLL))
    fail(Job.objects.get(kind="draw"))
    desk.open("round").submit()
    work()
    assert campus.round.state == "drawn"
    assert ROLL in other_desk.open("trail_entry", last).text


def test_ceremony_before_the_mail_or_a_second_entry_needs_a_reason(desk, campus):
    campus.reach("committed")
    assert "Give a reason" in desk.open("enter_ceremony").submit(value="111111").text
    desk.open("enter_ceremony").submit(value="111111", reason="The mail server is down.")
    assert "Give a reason" in desk.open("enter_ceremony").submit(value=ROLL).text
    desk.open("enter_ceremony").submit(value=ROLL, reason="A slip.")
    assert [entry.value for entry in campus.round.ceremony_entries.all()] == ["111111", ROLL]


def test_comparison_is_made_on_request(desk, auditor_desk, campus):
    campus.reach("solved")
    assert "No officer has made it yet" in auditor_desk.open("comparison").text
    assert "Making the report" in desk.open("comparison").submit().text
    work()
    page = auditor_desk.open("comparison")
    assert [bar.label for bar in page.context["charts"]["Get no room"]][::3] == ["Roomdraw (GPS)", "Top trading cycles"]
    assert page.context["charts"]["Tenants worse off"][0].value == 0
    assert "A tenant must keep their room or give it up" in page.text


def test_draft_past_its_opening_time_warns_that_it_will_open(desk):
    assert "The opening time has passed" not in desk.open("round").text
    desk.open("edit_settings").submit(opens_at="2020-01-01T12:00")
    assert "The opening time has passed" in desk.open("round").text


def test_overview_says_when_mail_waits_for_a_worker(desk, campus):
    campus.reach("open")
    assert "Mail and the schedule are on hold" in desk.open("round").text
    leases.note_pulse("routine")
    assert "on hold" not in desk.open("round").text
