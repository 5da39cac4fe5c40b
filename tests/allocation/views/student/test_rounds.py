import json
import re
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from allocation.cli import main
from allocation.services.draw.lifecycle import cancel_round, open_round
from allocation.services.results.corrections import correct_results
from allocation.services.results.follow_ups import start_follow_up
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rounds import update_round
from tests.allocation.views.student.pages import text, url

# With these answers the draw has one outcome: ann moves to North Hall, bo gets South Court, and cy nothing.
CERTAIN = {"ann": Answer([["North Hall"]]), "bo": Answer([["South Court"]]), "cy": Answer([["South Court"]])}


@pytest.fixture
def certain(campus):
    campus.save_people(ParticipantChange("cy", tier=2))
    return campus.reach("open", CERTAIN)


@pytest.fixture
def read(campus, as_student):
    return lambda student_id: text(as_student(student_id).get(url("round", campus)))


@pytest.mark.parametrize("name", ["round", "rank", "accept", "decline", "bundle"])
def test_a_stranger_finds_nothing(campus, client, outsider, officer, name):
    update_round(**campus.as_officer, bundle_is_open=True)
    campus.reach("published")
    for user in (outsider, officer):
        client.force_login(user)
        assert client.get(url(name, campus)).status_code == 404


def test_a_draft_is_not_listed(campus, as_student):
    client = as_student("bo")
    assert "You are not in any round yet" in text(client.get(reverse("student:rounds")))
    campus.reach("open")
    assert "Spring draw Answer saved" in text(client.get(reverse("student:rounds")))


def test_odds_wait_for_the_commitment(certain, read):
    certain.reach("solved")
    assert "The round has closed" in read("bo")
    assert "100%" not in read("bo")
    certain.reach("committed")
    assert "1st choice: South Court 100%" in read("bo")
    assert certain.round.commitment.digest in read("bo")


def test_the_draw_changes_nothing_on_his_pages_until_it_is_published(campus, as_student):
    client = as_student("bo")
    pages = [reverse("student:rounds"), *(url(name, campus) for name in ("round", "decline", "accept"))]

    def seen():
        return [text(client.get(page, follow=True)) for page in pages]

    campus.reach("committed")
    before = seen()
    campus.reach("drawn")
    assert seen() == before
    campus.reach("published")
    assert seen() != before


def test_only_his_own_row_is_read(campus, as_student):
    client = as_student("bo")
    campus.reach("published")
    with CaptureQueriesContext(connection) as queries:
        page = client.get(url("round", campus))
    rows = [query["sql"] for query in queries if 'FROM "allocation_oddsrow"' in query["sql"]]
    assert [f'"participant_id" = {campus.person("bo").pk} ' in sql for sql in rows] == [True]
    assert not any('"allocation_snapshot"."content"' in query["sql"] for query in queries)
    assert not re.search("Ann|Cy |Di ", text(page))


@pytest.mark.parametrize("state", ["open", "closed", "committed", "published"])
def test_those_outside_the_draw_are_told_why_at_every_stage(campus, read, state):
    campus.save_houses(HouseChange("Annexe"))
    campus.reach("open")
    campus.submit("ann", Answer(intent="leave"))
    campus.save_people(
        ParticipantChange("bo", is_withdrawn=True),
        ParticipantChange("cy", preplaced_in="Annexe", preplacement_reason="Asthma"),
    )
    campus.reach(state)
    assert "withdrawn" in read("bo")
    assert re.search("Annexe.* outside the draw", read("cy"))
    assert "Asthma" not in read("cy")
    assert "Leave housing, and give up the room in East Lodge" in read("ann")
    assert ("left out of the draw" if state == "open" else "closed without a ranking from you") in read("ed")
    assert re.search("you keep it|[Yy]ou keep your room|Staying in your own room: South Court 100%", read("di"))


def test_a_round_cancelled_after_its_draw_gives_the_reason_and_no_result(certain, read):
    certain.reach("drawn")
    cancel_round(**certain.as_officer, reason="The roster was last year's.")
    assert "This round was cancelled" in read("bo")
    assert "The roster was last year's." in read("bo")
    assert "offered" not in read("bo")


def test_a_reason_for_cancelling_before_the_commitment_stays_private(certain, read):
    cancel_round(**certain.as_officer, reason="Private matter")
    assert "This round was cancelled" in read("bo")
    assert "Private matter" not in read("bo")


def test_each_sees_his_result(certain, read):
    certain.reach("published")
    assert re.search("Your room North Hall .*Ann Student, student ID ann.*This was your 1st choice", read("ann"))
    assert "Your move from East Lodge is binding" in read("ann")
    assert "You are offered South Court" in read("bo")
    assert re.search("No room in this round.*What happens next", read("cy"))


@pytest.mark.parametrize(("action", "status"), [("accept", "accepted"), ("decline", "declined")])
def test_an_offer_is_answered_once_and_only_by_a_post(certain, as_student, action, status):
    certain.reach("published")
    client, form = as_student("bo"), {"house": certain.house("South Court").pk}
    client.get(url(action, certain))
    assert client.post(url(action, certain), {"house": "x"}).status_code == 400
    assert certain.person("bo").offer.status == "pending"
    assert f"You have {status} the offer" in text(client.post(url(action, certain), form, follow=True))
    other = "decline" if action == "accept" else "accept"
    assert f"has been {status} already" in text(client.post(url(other, certain), form, follow=True))
    assert certain.person("bo").offer.status == status


def test_an_offer_has_expired_at_its_deadline_without_the_sweep(certain, as_student, read):
    certain.reach("published").mark_mail_sent()
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        assert "Your offer has expired" in read("bo")
        assert "Accept this room" not in read("bo")
        as_student("bo").post(url("accept", certain), {"house": certain.house("South Court").pk})
    assert certain.person("bo").offer.status != "accepted"


def test_a_correction_stands_beside_the_draw_without_its_reason(certain, as_student, read):
    certain.reach("published")
    moves = {certain.person("bo").pk: certain.house("East Lodge").pk}
    correct_results(**certain.as_officer, moves=moves, reason="Private matter")
    page = read("bo")
    assert re.search("offered East Lodge.*The draw ?South Court, your 1st choice.*by the office to East Lodge", page)
    assert "Private matter" not in page
    old_page = {"house": certain.house("South Court").pk}
    assert "Your offer has changed" in text(as_student("bo").post(url("accept", certain), old_page, follow=True))


def test_the_unassigned_are_led_to_the_follow_up_once_it_opens(certain, as_student, read):
    certain.reach("published")
    as_student("bo").post(url("decline", certain), {"house": certain.house("South Court").pk})
    follow_up = start_follow_up(**certain.as_officer, name="Second chance")
    assert "Second chance" not in read("cy")
    open_round(actor=certain.officer, round_id=follow_up.pk)
    assert "You are in the follow-up round: Second chance" in read("cy")


def test_the_command_on_the_page_verifies_the_bundle_from_the_page(
    certain, as_student, read, tmp_path, monkeypatch, capsys
):
    client = as_student("bo")
    certain.reach("published")
    assert client.get(url("bundle", certain)).status_code == 403
    assert "Ask the housing office or its auditor" in read("bo")
    update_round(**certain.as_officer, bundle_is_open=True)
    (tmp_path / "bundle.json").write_bytes(client.get(url("bundle", certain)).content)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", re.search(r"roomdraw verify \S+ \S+ \S+ --receipt \S+", read("bo"))[0].split())
    assert main() == 0
    assert "Drawn result: South Court" in capsys.readouterr().out


def test_the_bundle_is_not_given_out_before_publication(certain, as_student):
    update_round(**certain.as_officer, bundle_is_open=True)
    assert as_student("bo").get(url("bundle", certain.reach("drawn"))).status_code == 403
    assert json.loads(as_student("bo").get(url("bundle", certain.reach("published"))).content)["draw"]


def test_applicant_is_told_to_rank_more_only_if_there_is_more(campus, as_student):
    campus.save_houses(HouseChange("Garden Flat", capacity=1, requires={"access": ["yes"]}))
    campus.reach("open")
    assert "You have ranked every room that is open to you" in text(as_student("bo").get(url("round", campus)))
    assert "Ranking more rooms" in text(as_student("cy").get(url("round", campus)))
