import pytest

from allocation.services.setup.answers import Answer, answer_of
from allocation.services.setup.houses import HouseChange
from allocation.views.office.fields import LONGEST_MENU


@pytest.mark.parametrize(
    ("typed", "is_tenant"),
    [
        ({}, False),
        ({"home": "North Hall"}, True),
        ({"home": "North Hall", "cannot_stay": "on"}, False),
        ({"home": "Old Annex"}, False),
    ],
)
def test_room_that_can_be_kept_makes_a_tenant(desk, ruled_campus, typed, is_tenant):
    desk.open("add_participant").submit(student_id="ivy", tier="3", attributes="Year = 2", **typed)
    ivy = ruled_campus.person("ivy")
    assert (ivy.is_tenant, ivy.tier, ivy.attributes) == (is_tenant, 3, {"year": "2"})


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"student_id": "bo", "name": "Other"}, "Bo Student has this student ID already"),
        ({"email": "BO@example.edu"}, "already the address of student bo"),
        ({"home": "East Lodge"}, "2 people are sure of a bed in East Lodge"),
        ({"home": "Nort Hall"}, "Did you mean North Hall?"),
        ({"preplaced_in": "North Hall"}, "Say why this person is pre-placed"),
    ],
)
def test_wrong_participant_is_explained_and_changes_nothing(desk, campus, typed, message):
    before = list(campus.round.participants.values())
    assert message in desk.open("add_participant").submit(**{"student_id": "ivy"} | typed).text
    assert list(campus.round.participants.values()) == before


def test_in_a_large_round_a_house_is_typed(desk, campus):
    campus.save_houses(*(HouseChange(f"Room {number}") for number in range(LONGEST_MENU)))
    page = desk.open("edit_participant", campus.person("bo"))
    assert page.main.count('<option value="Room 77">') == 1
    page.submit(preplaced_in=" room 77", preplacement_reason="Medical")
    assert campus.person("bo").preplaced_in.name == "Room 77"


def test_old_form_does_not_give_back_a_guarantee_that_a_colleague_took(desk, campus):
    di = campus.person("di")
    old = desk.open("edit_participant", di)
    campus.save_houses(HouseChange("South Court", capacity=0), displace=[di.pk], reason="Leak")
    old.submit(name="Di Renamed")
    assert (campus.person("di").name, campus.person("di").is_tenant) == ("Di Renamed", False)


def test_saving_an_untouched_form_changes_nobody(desk, ruled_campus):
    entries = ruled_campus.round.audit_entries.count()
    for person in ruled_campus.round.participants.all():
        assert desk.open("edit_participant", person).submit().name == "participant"
    assert ruled_campus.round.audit_entries.count() == entries


def test_withdrawal_needs_a_reason_and_can_be_taken_back(desk, campus):
    ann = campus.reach("open").person("ann")
    page = desk.open("withdraw", ann)
    assert "Their bed in East Lodge goes into the draw" in page.text
    assert "Give a reason" in page.submit().text
    page.submit(reason="Year abroad")
    assert campus.person("ann").is_withdrawn
    desk.open("reinstate", ann).submit(reason="Back")
    assert not campus.person("ann").is_withdrawn


def test_someone_is_removed_only_from_a_draft(desk, campus):
    assert "Ed Student" not in desk.open("remove_participant", campus.person("ed")).submit().rows
    old = desk.open("remove_participant", campus.person("di"))
    campus.reach("open")
    old.submit()
    assert campus.round.participants.count() == 4


def test_those_who_have_not_answered_are_listed_and_reminded_once(desk, campus):
    campus.reach("open")
    page = desk.open("participants", show="unanswered")
    assert page.rows == ["Di Student", "Ed Student"]
    assert "2 reminders are on the way" in page.submit().text
    assert "No new reminders" in page.submit().text
    assert campus.round.notices.filter(kind="reminder").count() == 2


def test_ranking_on_behalf_is_on_record(desk, campus):
    ed = campus.reach("open").person("ed")
    page, boxes = desk.open("rank", ed, boxes=1), {f"rank-{campus.house('North Hall').pk}": "1"}
    assert "Give a reason" in page.submit(**boxes).text
    assert "Rank at least one room" in page.submit(reason="By phone").text
    assert "entered by the office" in page.submit(reason="By phone", **boxes).text
    assert answer_of(campus.person("ed").ranking) == Answer([["North Hall"]])
    entry = campus.round.audit_entries.last()
    assert (entry.action, entry.actor, entry.note.reason) == (
        "rankings.entered",
        f"staff:{campus.officer.pk}",
        "By phone",
    )


def test_ranking_on_behalf_asks_before_replacing_a_newer_one(desk, campus):
    old = desk.open("rank", campus.reach("open").person("ed"), boxes=1)
    campus.submit("ed", Answer([["East Lodge"]]))
    asked = old.submit(reason="By phone", **{f"rank-{campus.house('North Hall').pk}": "1"})
    assert "A new answer for Ed Student came in" in asked.text
    assert answer_of(campus.person("ed").ranking) == Answer([["East Lodge"]])
    asked.submit()
    assert answer_of(campus.person("ed").ranking) == Answer([["North Hall"]])


def test_persons_page_has_ranking_receipt_odds_result_and_mail(desk, campus):
    di, ann = campus.reach("published").person("di"), campus.person("ann")
    assert "Odds 1st choice 100% South Court No room 0%" in desk.open("participant", di).text
    text = desk.open("participant", ann).text
    for expected in ("1st choice North Hall", ann.ranking.receipt, f"Drawn {ann.placement.house}", "Invitation"):
        assert expected in text


def test_address_can_be_corrected_once_the_round_has_closed(desk, campus):
    person = campus.reach("published").person("bo")
    assert desk.url("correct_contact", person) in desk.open("participant", person).links
    page = desk.open("correct_contact", person).submit(email="cy@example.edu", reason="A slip.")
    assert "cy@example.edu is already the address of student cy" in page.text
    assert "The details of Bo Student are corrected" in page.submit(email="Right@example.edu").text
    assert (campus.person("bo").name, campus.person("bo").email) == ("Bo Student", "right@example.edu")
