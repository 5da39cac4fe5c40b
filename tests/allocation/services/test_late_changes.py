"""Changes that come one after another, where each alone is harmless."""

from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.errors import Conflict, Invalid, NotFound
from allocation.models import Notice, User
from allocation.services.draw.lifecycle import close_round
from allocation.services.results.erasure import erase_round
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rounds import update_round
from tests.support.bundles import bundle_of, failure_of

STEP_FREE = {"needs": ["step-free"]}


def told(campus, who):
    return "\n".join(campus.person(who).notices.filter(kind=Notice.Kind.CHANGE).values_list("text", flat=True))


def test_sending_stay_again_is_refused_once_the_room_cannot_be_kept(campus):
    campus.reach("open").submit("di", Answer(intent="stay"))
    campus.save_houses(HouseChange("South Court", is_retainable=False))
    with pytest.raises(Invalid, match="Only a tenant"):
        campus.submit("di", Answer(intent="stay"))


def test_sending_the_same_ranking_again_is_refused_after_withdrawal(campus):
    campus.reach("open").save_people(ParticipantChange("cy", is_withdrawn=True))
    with pytest.raises(Conflict, match="not in this round's draw"):
        campus.submit("cy", Answer([["North Hall", "East Lodge"]]))


def test_the_same_ranking_keeps_its_receipt_after_one_of_its_houses_has_closed(campus):
    campus.reach("open").save_houses(HouseChange("North Hall", is_closed=True))
    assert campus.submit("cy", Answer([["North Hall", "East Lodge"]])) == campus.person("cy").ranking.receipt


def test_a_receipt_is_of_the_answer_as_it_is_stored(campus):
    campus.reach("open").submit("ed", Answer([["North Hall"]], anything_else=1))
    assert failure_of(bundle_of(campus.reach("drawn"))) is None


@pytest.mark.parametrize(
    ("away", "back"),
    [({"is_withdrawn": True}, {"is_withdrawn": False}), ({"preplaced_in": "North Hall"}, {"preplaced_in": ""})],
)
def test_a_guarantee_lost_while_out_of_the_draw_is_told_on_coming_back(campus, away, back):
    campus.reach("open").save_people(ParticipantChange("di", **away), reason="Asked.")
    campus.save_houses(HouseChange("South Court", is_retainable=False))
    campus.save_people(ParticipantChange("di", **back))
    assert "no longer count on keeping your room in South Court" in told(campus, "di")


def test_a_house_cannot_gain_a_requirement_that_someone_placed_there_does_not_meet(campus):
    campus.save_people(ParticipantChange("ed", preplaced_in="North Hall"), reason="Medical.")
    with pytest.raises(Invalid, match="Ed Student is pre-placed in North Hall"):
        campus.save_houses(HouseChange("North Hall", requires=STEP_FREE))


def test_someone_pre_placed_cannot_stop_meeting_the_requirements(campus):
    campus.save_houses(HouseChange("North Hall", requires=STEP_FREE))
    placed = ParticipantChange("ed", attributes={"needs": "step-free"}, preplaced_in="North Hall")
    campus.save_people(placed, reason="Medical.")
    with pytest.raises(Invalid, match="not open to Ed Student"):
        campus.save_people(ParticipantChange("ed", attributes={}))
    campus.save_people(ParticipantChange("ed", attributes={}, is_withdrawn=True))
    with pytest.raises(Invalid, match="not open to Ed Student"):
        campus.save_people(ParticipantChange("ed", is_withdrawn=False))


def test_an_answer_sent_while_the_address_was_another_is_told_of(campus):
    campus.reach("open").save_people(ParticipantChange("ann", email="insider@example.edu"))
    forged = campus.submit("ann", Answer(intent="leave"))
    campus.mark_mail_sent()
    campus.save_people(ParticipantChange("ann", email="ann@example.edu"))
    assert forged in campus.person("ann").notices.filter(status=Notice.Status.PENDING).last().text


def test_a_withdrawal_made_while_there_was_no_address_is_told_of(campus):
    campus.reach("open").save_people(ParticipantChange("ann", email="", is_withdrawn=True))
    campus.save_people(ParticipantChange("ann", email="ann@example.edu"))
    assert "withdrawn" in told(campus, "ann")


def test_silent_applicants_are_told_when_the_rule_for_them_changes(campus):
    update_round(**campus.as_officer, silent_applicants="served_last")
    update_round(**campus.reach("open").as_officer, silent_applicants="left_out")
    assert "left out" in told(campus, "ed")
    assert told(campus, "di") == told(campus, "bo") == ""


def test_closing_ahead_of_the_deadline_is_told(campus):
    update_round(**campus.as_officer, closes_at=timezone.now() + timedelta(days=3))
    close_round(**campus.reach("open").as_officer)
    assert "ahead of its deadline" in told(campus, "ed")


def test_erasure_removes_the_account_of_an_earlier_address(clock, campus):
    campus.reach("open").save_people(ParticipantChange("bo", email="robert@example.edu"))
    campus.reach("published")
    clock.shift(timedelta(days=366))
    erase_round(**campus.as_officer)
    assert not User.objects.filter(email="bo@example.edu").exists()


def test_a_key_too_large_for_the_database_is_not_found(campus):
    with pytest.raises(NotFound):
        campus.save_people(ParticipantChange("ed", id=10**30))
    with pytest.raises(NotFound):
        campus.save_houses(displace=[10**30], reason="Works.")
