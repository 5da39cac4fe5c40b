import json

import pytest

from allocation.models import Correction
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from tests.support.bundles import failure_of

# Nothing is left to chance: ann moves to North Hall, bo gets ann's room, di stays, cy gets none, and ed is silent.
ANSWERS = {"ann": Answer([["North Hall"]]), "bo": Answer([["East Lodge"]]), "cy": Answer([["Staff Flat"]])}


@pytest.fixture
def settled(campus):
    campus.save_houses(HouseChange("Staff Flat", held_beds=1, hold_reason="Warden"))
    return campus.reach("published", ANSWERS)


def held(campus, student_id):
    offer = campus.person(student_id).offer
    return offer.held_house_id and offer.house.name


def test_review_filters_the_drawn_result(desk, campus):
    campus.save_houses(HouseChange("Staff Flat", capacity=0))
    campus.reach("drawn", ANSWERS)
    found = {show: desk.open("results", show=show).rows for show in ("unassigned", "moved", "outside")}
    assert found == {"unassigned": ["Cy Student"], "moved": ["Ann Student"], "outside": ["Ed Student"]}
    assert [(bar.label, bar.value) for bar in desk.open("round").context["drawn"]] == [
        ("1st choice", 3),
        ("No room", 1),
    ]
    assert "3 drew a room, and 1 drew none" in desk.open("publish").text


def test_those_who_left_are_not_counted_as_without_a_room(desk, campus):
    campus.reach("published", {"ann": Answer(intent="leave"), "bo": Answer([["North Hall"]])})
    assert desk.open("results", show="no_room").rows == ["Cy Student", "Ed Student"]
    assert desk.open("results", show="gone").rows == ["Ann Student"]
    assert desk.open("round").context["tally"]["no_room"] == 2


def test_answer_given_to_the_office_is_recorded(desk, settled):
    assert desk.open("results", show="pending").rows == ["Bo Student"]
    desk.open("answer", settled.person("bo")).submit(answer="decline", reason="By phone")
    assert desk.open("results", show="declined").rows == ["Bo Student"]


def test_answer_is_not_recorded_for_an_offer_that_has_changed(desk, other_desk, settled):
    bo = settled.person("bo")
    old = desk.open("answer", bo)
    other_desk.open("correct", bo).submit(house="South Court", reason="Mould")
    assert "has changed since you opened" in old.submit(answer="accept").text
    assert settled.person("bo").offer.status == "pending"


def test_correction_stands_beside_the_drawn_result(desk, settled):
    page = desk.open("correct", settled.person("bo")).submit(house="South Court", reason="Mould")
    assert "Drawn East Lodge their 1st choice Corrected From East Lodge to South Court" in page.text
    assert "East Lodge 1st South Court Corrected" in desk.open("results", show="corrected").text


def test_correction_offers_and_takes_only_free_beds(desk, settled):
    page = desk.open("correct", settled.person("cy"))
    assert "South Court (1 free bed) Staff Flat (0 free beds, 1 held)" in page.text
    assert "Choose a room type." in page.submit(reason="Appeal").text
    assert "North Hall has no free bed" in page.submit(house="North Hall", reason="Appeal").text
    assert "apart from held ones" in page.submit(house="Staff Flat", reason="Appeal").text
    assert "nothing to correct" in page.submit(action="release", reason="Appeal").text
    assert not Correction.objects.exists()
    page.submit(house="Staff Flat", reason="Appeal", use_held_beds="on")
    assert held(settled, "cy") == "Staff Flat"


def test_room_can_be_taken_away(desk, settled):
    desk.open("correct", settled.person("ann")).submit(action="release", house="South Court", reason="Left")
    assert held(settled, "ann") is None


def test_two_people_exchange_full_rooms_once(desk, settled):
    ann, bo = settled.person("ann"), settled.person("bo")
    assert desk.open("exchange", ann, q="east").rows == ["Bo Student"]
    page = desk.open("exchange", ann, **{"with": bo.pk})
    page.submit(reason="Both asked.")
    assert "has changed since you opened" in page.submit(reason="Both asked.").text
    assert (held(settled, "ann"), held(settled, "bo")) == ("East Lodge", "North Hall")


def test_after_a_waiting_list_rooms_can_be_given_up_but_not_given_out(desk, settled):
    desk.open("answer", settled.person("bo")).submit(answer="accept")
    desk.open("follow_up").submit(include_placed="no")
    page = desk.open("correct", settled.person("bo"))
    assert "none can be given out here" in page.text
    assert "can only exchange" in page.submit(action="move", house="South Court", reason="Mould").text
    page.submit(reason="Left")
    assert held(settled, "bo") is None


def test_after_a_follow_up_for_everyone_corrections_are_made_there(desk, settled):
    desk.open("answer", settled.person("bo")).submit(answer="accept")
    desk.open("follow_up").submit(include_placed="yes")
    assert "Correct the result" not in desk.open("participant", settled.person("bo")).text


@pytest.mark.parametrize("other", ["", "x", "9" * 30])
def test_exchange_with_nobody_is_not_found(desk, settled, other):
    assert desk.client.get(desk.url("exchange", settled.person("ann")), {"with": other}).status_code == 404


def test_auditor_downloads_a_bundle_that_verifies(auditor_desk, campus):
    assert auditor_desk.client.get(auditor_desk.url("bundle")).status_code == 409
    campus.reach("drawn")
    response = auditor_desk.client.get(auditor_desk.url("bundle"))
    assert response["Content-Disposition"] == 'attachment; filename="spring-draw-bundle.json"'
    assert failure_of(json.loads(response.content)) is None
