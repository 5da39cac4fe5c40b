from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from allocation.models import Round
from allocation.services.draw.commitments import Beacon, commit_round
from allocation.services.draw.lifecycle import cancel_round, close_round, open_round, remind
from allocation.services.mail import outbox_of, send_due_mail
from allocation.services.results.corrections import correct_results
from allocation.services.results.offers import answer_own_offer
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rankings import enter_rankings
from tests.support.rounds import DICE


@pytest.fixture
def letters(smtp):
    def to(student_id, subject=""):
        send_due_mail()
        return [mail.get_content() for mail in smtp.to(f"{student_id}@example.edu", subject)]

    return to


def change_round(campus, **fields):
    Round.objects.filter(pk=campus.id).update(**fields)


@time_machine.travel(datetime(2027, 3, 10, 15, tzinfo=UTC))
def test_times_are_on_the_rounds_clock_across_a_change_to_summer_time(campus, letters):
    change_round(campus, closes_at=datetime(2027, 3, 15, 21, tzinfo=UTC))
    campus.reach("open")
    (receipt,) = letters("bo", "receipt")
    assert "on 10 March 2027 at 10:00 EST" in receipt
    assert "until 15 March 2027 at 17:00 EDT" in receipt
    assert "until 15 March 2027 at 17:00 EDT" in letters("ed", "Choose")[0]


def test_invitation_tells_each_where_they_stand(campus, letters):
    campus.save_houses(HouseChange("South Court", is_retainable=False))
    open_round(**campus.as_officer)
    (tenant,), (displaced,), (applicant,) = letters("ann"), letters("di"), letters("bo")
    assert "A move is binding" in tenant
    assert "If you do not answer, you keep your room in East Lodge." in tenant
    assert "South Court cannot be kept" in displaced
    assert "you are left out of the draw" in applicant
    assert "cannot be kept" not in applicant + tenant
    assert f"http://127.0.0.1:8000/my/{campus.id}/\n" in applicant


def test_reminder_skips_whoever_has_answered_since_and_is_not_sent_twice_over(campus, letters):
    change_round(campus, silent_applicants="served_last")
    campus.reach("open")
    remind(**campus.as_officer)
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        remind(**campus.as_officer)
        campus.submit("di", Answer(intent="stay"))
        assert letters("di", "not answered") == []
        (reminder,) = letters("ed", "not answered")
    assert "only a room that remains" in reminder


@pytest.mark.parametrize(
    ("student_id", "answer", "words"),
    [
        (
            "bo",
            Answer([["North Hall"], ["South Court", "East Lodge"]]),
            "  1st choice: North Hall\n  2nd choice: East Lodge or South Court (equally good)\n\nIf the draw gives",
        ),
        ("bo", Answer([["North Hall"]], anything_else=True), "After these, you will take any room"),
        ("bo", Answer(anything_else=True), "You will take any room"),
        ("ann", Answer([["North Hall"]]), "You get your room in East Lodge or one that you ranked at least as high."),
        ("ann", Answer(intent="stay"), "You are staying in East Lodge."),
        ("ann", Answer(intent="leave"), "You give up your room in East Lodge."),
    ],
)
def test_receipt_reads_the_answer_back(campus, letters, student_id, answer, words):
    open_round(**campus.as_officer)
    receipt = campus.submit(student_id, answer)
    (letter,) = letters(student_id, "receipt")
    assert words in letter
    assert receipt in letter


def test_only_the_answer_that_counts_is_receipted_and_the_office_is_named_if_it_entered_it(campus, letters):
    campus.reach("open")
    enter_rankings(**campus.as_officer, answers=[("bo", Answer([["South Court"]]))], reason="Told us by phone")
    (letter,) = letters("bo", "receipt")
    assert "The housing office entered this answer for you" in letter
    assert "North Hall" not in letter
    assert "phone" not in letter


def test_invitations_and_reminders_are_dropped_once_the_round_has_closed(campus, letters):
    campus.reach("open")
    remind(**campus.as_officer)
    close_round(**campus.as_officer)
    assert letters("ed") == []
    assert (outbox_of(campus.round).sent, outbox_of(campus.round).dropped) == (3, 7)


def test_cancelled_round_sends_only_that_news(campus, letters):
    campus.reach("committed")
    cancel_round(**campus.as_officer, reason="The hall flooded.")
    (letter,) = letters("ann")
    assert "has cancelled this round" in letter


def test_commitment_names_the_digest_and_the_ceremony(campus, letters):
    (letter,) = campus.reach("committed") and letters("ed", "check the draw")
    for fact in (campus.round.commitment.digest, DICE.description, f"/rounds/{campus.round.key}/"):
        assert fact in letter


@time_machine.travel(datetime(2027, 7, 1, tzinfo=UTC))
def test_commitment_names_the_beacon(campus, letters):
    source = Beacon.at(datetime(2027, 7, 2, 16, tzinfo=UTC))
    commit_round(**campus.reach("solved").as_officer, source=source)
    assert f"round {source.round}, due on 2 July 2027 at 12:00 EDT" in letters("bo", "check the draw")[0]


def test_everyone_gets_a_result_that_fits_their_case(campus, letters):
    campus.save_houses(HouseChange("Annex", capacity=2), HouseChange("Tower"))
    campus.save_people(
        ParticipantChange("fay", email="fay@example.edu", preplaced_in="Annex", preplacement_reason="Asthma"),
        ParticipantChange("gus", email="gus@example.edu", home="Annex"),
        ParticipantChange("hal", email="hal@example.edu", tier=2),
    )
    answers = {
        "ann": Answer([["North Hall"]]),
        "bo": Answer([["Tower"]]),
        "cy": Answer(anything_else=True),
        "gus": Answer(intent="leave"),
        "hal": Answer([["Tower"]]),
    }
    campus.reach("published", answers)
    expected = {
        "ann": "You move to North Hall, your 1st choice. The move is binding",
        "bo": "You are offered a place in Tower, your 1st choice.\n\nAccept or decline by ",
        "cy": "since you said that you would take any room",
        "di": "You keep your room in South Court.",
        "ed": "we had no ranking from you, so you were not in the draw",
        "fay": "You have a place in Annex. The housing office arranged it outside the draw.",
        "gus": "You told us that you are leaving",
        "hal": "the draw did not give you a room",
    }
    for student_id, words in expected.items():
        (letter,) = letters(student_id, "Your result")
        assert words in letter
        assert "Asthma" not in letter


def test_delayed_result_tells_how_things_stand_now(campus, letters):
    campus.reach("published", {"bo": Answer([["North Hall"]]), "cy": Answer([["South Court"]])})
    answer_own_offer(user=campus.user("cy"), round_id=campus.id, accept=True)
    correct_results(**campus.as_officer, moves={campus.person("bo").pk: None}, reason="Not enrolled")
    assert "You have already accepted it." in letters("cy", "Your result")[0]
    assert "You now have no room." in letters("bo", "Your result")[0]
    assert "you now have no room" in letters("bo", "A change")[0]


@pytest.mark.parametrize(
    "name",
    [
        "Spring\r\nBcc: spy@example.org\r\n\r\nHello",
        "Spring\u2028X-Extra: 1\x85\x0b",
        "=?utf-8?q?Spring=0D=0ABcc:_spy@example.org?=",
        "Früh <b>&amp; {{ link }} 春" + " long" * 30,
    ],
)
def test_users_text_stays_text(campus, smtp, name):
    change_round(campus, name=name, description=".\r\n.\nRCPT TO:<spy@example.org>\n" + "long " * 500)
    campus.round.participants.filter(student_id="ann").update(name='O\'Neil" <spy@example.org>, "')
    open_round(**campus.as_officer)
    assert send_due_mail() == 5
    (mail,) = smtp.to("ann@example.edu")
    assert "spy@example.org" not in smtp.asked_for
    assert mail["To"] == "ann@example.edu"
    assert len(mail.keys()) == 9
    assert mail["Subject"].strip().replace("\N{WORD JOINER}", "") == "Choose your room: " + " ".join(name.split())
    assert mail.get_content().startswith('Hello O\'Neil" <spy@example.org>, ",')
    assert "RCPT TO:<spy@example.org>" in mail.get_content()
