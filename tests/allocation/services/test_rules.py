"""The office's rules before the draw, by what they do to the odds."""

from fractions import Fraction

import pytest

from allocation.errors import Conflict, Invalid
from allocation.models import Notice
from allocation.services.draw.commitments import commit_round
from allocation.services.draw.odds import odds_of
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange, remove_house
from allocation.services.setup.participants import ParticipantChange, remove_participant
from allocation.services.setup.rounds import update_round
from tests.support.bundles import bundle_of, failure_of
from tests.support.rounds import DICE

NORTH = Answer([["North Hall"]])
HALF = Fraction(1, 2)


def odds(campus, answers=None):
    """Everyone's positive chances. Whatever the rule, the bundle must verify too."""
    campus.reach("published", answers or {})
    assert failure_of(bundle_of(campus)) is None
    found = filter(None, map(odds_of, campus.round.participants.all()))
    return {
        own.participant.student_id: {h.house.name: h.chance for tie in own.classes for h in tie.houses if h.chance}
        for own in found
    }


def told(campus, student_id):
    return " ".join(campus.person(student_id).notices.filter(kind="change").values_list("text", flat=True))


def test_silent_tenants_keep_their_rooms_and_silent_applicants_are_left_out(campus):
    assert odds(campus, {"bo": NORTH, "cy": NORTH}) == {
        "ann": {"East Lodge": 1},
        "bo": {"North Hall": HALF},
        "cy": {"North Hall": HALF},
        "di": {"South Court": 1},
    }


def test_silent_applicants_get_only_what_remains_whatever_their_tier(campus):
    update_round(**campus.as_officer, silent_applicants="served_last")
    campus.save_people(ParticipantChange("bo", tier=5), ParticipantChange("ed", tier=2))
    found = odds(campus, {"bo": NORTH})
    assert (found["bo"], found["cy"], found["ed"]) == ({"North Hall": 1}, {"South Court": 1}, {})


def test_an_earlier_tier_goes_first_and_the_counts_must_be_confirmed(campus):
    campus.save_people(ParticipantChange("bo", tier=2))
    campus.reach("solved", {"bo": NORTH, "cy": NORTH})
    with pytest.raises(Invalid, match="tier 1: 3; tier 2: 1"):
        commit_round(**campus.as_officer, source=DICE)
    with pytest.raises(Conflict, match="tier 1: 3; tier 2: 1"):
        commit_round(**campus.as_officer, source=DICE, tier_counts={1: 2, 2: 2})
    found = odds(campus)
    assert (found["bo"], found["cy"]) == ({}, {"North Hall": 1})


def test_anything_else_holds_only_what_he_may_have(campus):
    campus.save_houses(HouseChange("South Court", requires={"Year": ["2"]}))
    campus.save_people(ParticipantChange("bo", attributes={"YEAR": " 2 "}))
    answer = Answer([["North Hall"]], anything_else=True)
    found = odds(campus, {"bo": answer, "cy": answer})
    assert (found["bo"], found["cy"]) == ({"North Hall": HALF, "South Court": HALF}, {"North Hall": HALF})
    assert found["di"] == {"South Court": 1}


def test_a_requirement_added_after_ranking_is_enforced_and_told(campus):
    campus.reach("open", {"bo": Answer([["North Hall"], ["South Court"]])})
    campus.save_houses(HouseChange("North Hall", requires={"year": ["4"]}))
    assert "North Hall is no longer open to you" in told(campus, "bo")
    assert odds(campus)["bo"] == {"South Court": 1}
    assert campus.person("bo").placement.rank == 2


def test_a_changed_attribute_is_enforced_and_told(campus):
    campus.save_houses(HouseChange("North Hall", requires={"year": ["4"]}))
    campus.save_people(ParticipantChange("bo", attributes={"year": "4"}))
    campus.reach("open", {"bo": NORTH}).save_people(ParticipantChange("bo", attributes={"year": "3"}))
    assert "North Hall is no longer open to you" in told(campus, "bo")
    assert odds(campus)["bo"] == {}


def test_a_leaving_tenant_frees_his_room_and_a_staying_one_keeps_it(campus):
    found = odds(campus, {"ann": Answer(intent="leave"), "di": Answer(intent="stay"), "bo": Answer([["East Lodge"]])})
    assert found == {"bo": {"East Lodge": 1}, "di": {"South Court": 1}}


def test_houses_below_a_tenants_home_never_matter(campus):
    found = odds(campus, {"ann": Answer([["East Lodge"], ["North Hall"]])})
    assert found["ann"] == {"East Lodge": 1}


def test_the_tenant_of_a_room_that_cannot_be_kept_becomes_an_applicant(campus):
    campus.reach("open", {"ann": Answer(intent="stay"), "bo": Answer([["East Lodge"]])})
    campus.save_houses(HouseChange("East Lodge", is_retainable=False))
    assert "You are now an applicant" in told(campus, "ann")
    assert campus.person("ann") in campus.round.participants.unanswered()
    assert odds(campus) == {"bo": {"East Lodge": 1}, "di": {"South Court": 1}}


def test_held_and_preplaced_beds_leave_the_pool(campus):
    with pytest.raises(Invalid, match="Say why"):
        campus.save_houses(HouseChange("North Hall", held_beds=1))
    with pytest.raises(Invalid, match="Say why"):
        campus.save_people(ParticipantChange("ann", preplaced_in="South Court"))
    campus.save_houses(HouseChange("North Hall", held_beds=1), reason="For the warden.")
    campus.save_people(ParticipantChange("ann", preplaced_in="South Court", preplacement_reason="Medical."))
    found = odds(campus, {"bo": Answer([["North Hall"], ["South Court"], ["East Lodge"]])})
    assert found == {"bo": {"East Lodge": 1}, "di": {"South Court": 1}}
    assert campus.person("ann").offer.house.name == "South Court"


def test_a_house_that_closes_or_shrinks_leaves_rankings_valid_and_tells_their_senders(campus):
    campus.save_houses(HouseChange("South Court", capacity=3))
    campus.reach("open", {"bo": Answer([["North Hall"], ["South Court"]]), "cy": Answer([["East Lodge"]])})
    campus.save_houses(HouseChange("North Hall", is_closed=True), HouseChange("South Court", capacity=2))
    assert "North Hall has closed" in told(campus, "bo")
    assert "South Court fell from 3 to 2" in told(campus, "bo")
    assert told(campus, "cy") == ""
    assert odds(campus)["bo"] == {"South Court": 1}


@pytest.mark.parametrize("change", [{"is_closed": True}, {"capacity": 0}, {"held_beds": 1, "hold_reason": "Staff."}])
def test_no_guarantee_is_dropped_unless_the_tenant_is_named_and_told(campus, change):
    campus.reach("open", {})
    with pytest.raises(Invalid, match="1 person is sure of a bed in East Lodge"):
        campus.save_houses(HouseChange("East Lodge", **change))
    with pytest.raises(Invalid, match="reason"):
        campus.save_houses(HouseChange("East Lodge", **change), displace=[campus.person("ann").pk])
    assert campus.house("East Lodge").beds == 1
    campus.save_houses(HouseChange("East Lodge", **change), displace=[campus.person("ann").pk], reason="A leak.")
    assert "You can no longer count on keeping your room in East Lodge" in told(campus, "ann")
    campus.submit("ann", NORTH)
    assert odds(campus)["ann"] == {"North Hall": 1}


def test_a_withdrawn_tenant_frees_his_room_and_cannot_return_to_a_taken_one(campus):
    campus.reach("open").save_people(ParticipantChange("ann", is_withdrawn=True))
    assert "withdrawn" in told(campus, "ann")
    campus.save_people(ParticipantChange("ed", home="East Lodge"))
    with pytest.raises(Invalid, match="2 people are sure of a bed"):
        campus.save_people(ParticipantChange("ann", is_withdrawn=False))
    assert "ann" not in odds(campus)


def test_every_faulty_row_is_named_and_nothing_is_saved(campus):
    with pytest.raises(Invalid) as refusal:
        campus.save_people(
            ParticipantChange("fay", email="fay@example.edu"),
            ParticipantChange("fay"),
            ParticipantChange("gus", home="Nowhere", tier=0),
            ParticipantChange("hal", email="ANN@example.edu"),
            ParticipantChange("ivy", email="ivy at home"),
            ParticipantChange("\0", is_tenant=True),
        )
    assert sorted((fault.row, fault.field) for fault in refusal.value.faults) == [
        (1, "student_id"),
        (2, "home"),
        (2, "tier"),
        (3, "email"),
        (4, "email"),
        (5, "is_tenant"),
        (5, "student_id"),
    ]
    assert campus.round.participants.count() == 5


def test_two_people_can_exchange_addresses_and_homes(campus):
    saved = campus.save_people(
        ParticipantChange("ann", email="di@example.edu", home="South Court"),
        ParticipantChange("di", email="ann@example.edu", home="East Lodge"),
        ParticipantChange("bo", name="Bo Student"),
    )
    assert (len(saved.updated), saved.unchanged) == (2, 1)
    assert (campus.person("di").email, campus.person("di").home.name) == ("ann@example.edu", "East Lodge")


def test_a_latecomer_is_invited(campus):
    campus.reach("open").save_people(ParticipantChange("fay", email="fay@example.edu"))
    assert list(campus.person("fay").notices.values_list("kind", flat=True)) == [Notice.Kind.INVITATION]


def test_renaming_and_removing_end_once_someone_relies_on_it(campus):
    spare = campus.save_houses(HouseChange("Spare"), HouseChange("Typo")).items
    remove_house(**campus.as_officer, house_id=spare[0].pk)
    remove_participant(**campus.as_officer, participant_id=campus.person("ed").pk)
    campus.save_houses(HouseChange("West Wing", id=spare[1].pk))
    north = campus.reach("open").house("North Hall").pk
    with pytest.raises(Invalid, match="cannot be renamed"):
        campus.save_houses(HouseChange("Northern Hall", id=north))
    with pytest.raises(Invalid, match="already"):
        campus.save_houses(HouseChange("North Hall", id=spare[1].pk))
    with pytest.raises(Conflict, match="Close it instead"):
        remove_house(**campus.as_officer, house_id=north)
    with pytest.raises(Conflict, match="withdrawn instead"):
        remove_participant(**campus.as_officer, participant_id=campus.person("bo").pk)
    assert odds(campus).keys() == {"ann", "bo", "cy", "di"}


def test_one_persons_odds_come_from_his_own_row(campus, django_assert_num_queries):
    bo = campus.reach("solved", {"bo": NORTH, "cy": NORTH}).person("bo")
    with django_assert_num_queries(3):
        own = odds_of(bo)
    [first] = own.classes
    assert (first.chance, first.houses[0].wanted_by, first.houses[0].beds, own.unassigned) == (HALF, 2, 1, HALF)
