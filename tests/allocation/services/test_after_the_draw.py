from datetime import timedelta

import pytest
from django.apps import apps

from allocation.errors import Conflict, Invalid, NotAllowed, NotFound, TooLate
from allocation.models import Placement, User
from allocation.services.common.audit import first_break
from allocation.services.draw.bundles import export_bundle
from allocation.services.jobs.schedule import sweep
from allocation.services.results.corrections import correct_results
from allocation.services.results.erasure import erase_round
from allocation.services.results.follow_ups import copy_round, start_follow_up
from allocation.services.results.offers import answer_offer, answer_own_offer
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rounds import update_round
from tests.support.bundles import bundle_of, failure_of, lines_of

CERTAIN = {"bo": Answer([["North Hall"]]), "cy": Answer([["South Court"]])}


@pytest.fixture
def published(clock, campus):
    """bo and cy have offers, ann and di stay at home, and ed has no room. Every bed is taken."""
    campus.reach("published", CERTAIN).mark_mail_sent()
    return campus


def results(round_):
    return {p.student_id: (p.offer.house and p.offer.house.name, p.offer.status) for p in round_.participants.all()}


def answer(campus, who, accept, **options):
    return answer_own_offer(user=campus.user(who), round_id=campus.id, accept=accept, **options)


def correct(campus, moves, **options):
    moves = {campus.person(who).pk: house and campus.house(house).pk for who, house in moves.items()}
    return correct_results(**campus.as_officer, moves=moves, **{"reason": "An appeal.", **options})


def test_everyone_hears_a_result_and_only_applicants_need_answer(published):
    assert results(published.round) == {
        "ann": ("East Lodge", "binding"),
        "bo": ("North Hall", "pending"),
        "cy": ("South Court", "pending"),
        "di": ("South Court", "binding"),
        "ed": (None, "unassigned"),
    }
    assert published.round.notices.filter(kind="result").count() == 5
    with pytest.raises(Conflict, match="binding"):
        answer(published, "ann", False)
    with pytest.raises(Conflict, match="no offer"):
        answer(published, "ed", True)


def test_nobody_answers_before_publication(campus):
    with pytest.raises(Conflict, match="published"):
        answer(campus.reach("drawn", CERTAIN), "bo", True)


def test_an_answer_is_final_and_safe_to_repeat(published):
    assert answer(published, "bo", True).answered_at == answer(published, "bo", True).answered_at
    with pytest.raises(Conflict, match="accepted already"):
        answer(published, "bo", False)
    with pytest.raises(Conflict, match="has changed"):
        answer(published, "cy", True, house_id=published.house("North Hall").pk)


def test_an_offer_expires_at_its_deadline_with_or_without_the_sweep(clock, published):
    answer(published, "bo", True)
    clock.shift(timedelta(days=7, seconds=1))
    with pytest.raises(TooLate):
        answer(published, "cy", True)
    sweep()
    sweep()
    assert [results(published.round)[who][1] for who in ("bo", "cy")] == ["accepted", "expired"]
    assert "expired" in published.person("cy").notices.get(kind="change").text


def test_a_correction_respects_capacity_and_leaves_the_draw_alone(published):
    drawn = list(Placement.objects.values())
    with pytest.raises(Conflict, match="North Hall has no free bed"):
        correct(published, {"ed": "North Hall"})
    answer(published, "bo", False)
    with pytest.raises(Invalid, match="reason"):
        correct(published, {"ed": "North Hall"}, reason="")
    [correction] = correct(published, {"ed": "North Hall"})
    assert correct(published, {"ed": "North Hall"}) == []
    assert (correction.from_house, correction.entry.note.reason) == (None, "An appeal.")
    assert results(published.round)["ed"] == ("North Hall", "pending")
    assert list(Placement.objects.values()) == drawn


def test_two_people_in_full_houses_can_be_exchanged_and_a_receipt_shows_it(published):
    correct(published, {"bo": "East Lodge", "ann": "North Hall"})
    assert results(published.round)["ann"] == ("North Hall", "binding")
    lines = lines_of(bundle_of(published), receipt=published.person("bo").ranking.receipt)
    [text] = [line.text for line in lines if (line.status, line.subject) == ("ok", "receipt")]
    assert text.endswith("Drawn result: North Hall\nLater changed by the office to: East Lodge")


def test_a_correction_takes_a_held_bed_only_on_request_and_keeps_to_eligibility(clock, campus):
    campus.save_houses(
        HouseChange("Flat", held_beds=1, hold_reason="Medical."), HouseChange("Seniors", requires={"year": ["4"]})
    )
    campus.reach("published", CERTAIN)
    with pytest.raises(Invalid, match="not open to"):
        correct(campus, {"ed": "Seniors"})
    with pytest.raises(Conflict, match="apart from held ones"):
        correct(campus, {"ed": "Flat"})
    assert len(correct(campus, {"ed": "Flat"}, use_held_beds=True)) == 1


def follow_up(campus, **options):
    answer(campus, "bo", False)
    answer_offer(**campus.as_officer, participant_id=campus.person("cy").pk, accept=True)
    round_ = start_follow_up(**campus.as_officer, **options)
    assert start_follow_up(**campus.as_officer, **options) == round_
    homes = {person.student_id: person.is_tenant and person.home.name for person in round_.participants.all()}
    return [house.beds for house in round_.houses.all()], homes


def test_a_waiting_list_starts_from_the_freed_beds_and_the_unassigned(published):
    assert follow_up(published) == ([1, 0, 0], {"ed": False})
    with pytest.raises(Conflict, match="follow-up"):
        correct(published, {"ed": "North Hall"})


def test_those_placed_can_enter_the_follow_up_as_tenants_even_of_rooms_that_could_not_be_kept(clock, campus):
    campus.save_people(ParticipantChange("di", home=""))
    campus.save_houses(HouseChange("South Court", is_retainable=False))
    assert follow_up(campus.reach("published", CERTAIN), include_placed=True) == (
        [1, 1, 2],
        {"ann": "East Lodge", "cy": "South Court", "di": False, "ed": False},
    )


def test_a_copy_has_new_pseudonyms_and_no_answers(published):
    copy = copy_round(**published.as_officer, name="Autumn draw", with_roster=True)
    assert (copy.state, copy.time_zone, copy.houses.count()) == ("draft", "America/New_York", 3)
    assert copy.participants.unanswered().count() == 5
    assert copy.participants.get(student_id="ann").pseudonym != published.person("ann").pseudonym
    assert not copy_round(**published.as_officer).participants.exists()


def test_the_bundle_is_for_staff_unless_the_round_opens_it(campus, auditor, outsider):
    with pytest.raises(Conflict, match="once it has been drawn"):
        export_bundle(actor=auditor, round_id=campus.reach("committed").id)
    update_round(**campus.reach("drawn").as_officer, bundle_is_open=True)
    with pytest.raises(NotAllowed):
        export_bundle(actor=campus.user("bo"), round_id=campus.id)
    campus.reach("published")
    assert export_bundle(actor=campus.user("bo"), round_id=campus.id) == export_bundle(
        actor=auditor, round_id=campus.id
    )
    with pytest.raises(NotFound):
        export_bundle(actor=outsider, round_id=campus.id)
    update_round(**campus.as_officer, bundle_is_open=False)
    with pytest.raises(NotAllowed):
        export_bundle(actor=campus.user("bo"), round_id=campus.id)


SECRETS = ["S7654321", "Zelda", "zelda@", "wheelchair", "epilepsy", "warden", "appeal"]


def whole_database():
    return str([list(model.objects.values()) for model in apps.get_models()])


def test_personal_data_is_never_in_the_bundle_and_gone_after_erasure(clock, campus):
    campus.save_houses(HouseChange("Flat", capacity=2, held_beds=1, hold_reason="For the warden."))
    zelda = ParticipantChange(
        "S7654321", "Zelda Quill", "zelda@example.edu", attributes={"needs": "wheelchair"}, preplaced_in="Flat"
    )
    campus.save_people(zelda, reason="Has epilepsy.")
    campus.user("S7654321")
    correct(campus.reach("published", CERTAIN), {"bo": None})
    assert all(secret in whole_database() for secret in SECRETS)
    assert not [secret for secret in SECRETS if secret in str(bundle_of(campus))]
    with pytest.raises(Conflict, match="kept until"):
        erase_round(**campus.as_officer)
    clock.shift(timedelta(days=366))
    erase_round(**campus.as_officer)
    assert not [secret for secret in SECRETS if secret in whole_database()]
    assert failure_of(bundle_of(campus)) is None
    assert first_break(campus.round) is None


def test_erasure_keeps_accounts_that_another_round_needs(clock, published):
    copy = copy_round(**published.as_officer, with_roster=True)
    copy.participants.filter(student_id="cy").delete()
    clock.shift(timedelta(days=366))
    erase_round(**published.as_officer)
    assert list(User.objects.filter(role="student").values_list("email", flat=True)) == ["bo@example.edu"]
