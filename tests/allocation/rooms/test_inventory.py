"""The office's list going in, and changing."""

import csv
import io

import pytest

from allocation.services.setup.answers import Answer
from tests.allocation.rooms.conftest import ANSWERS, ROSTER, SHEET, places
from tests.support.api import answer, faults


def beds(api):
    return {house["name"]: house["beds"] for house in api.rows("houses/")}


def room(api, building, number):
    return api.rows("rooms/", building=building, number=number)[0]


def test_the_preview_leads_with_the_beds_and_shows_the_kinds(api, empty_campus):
    report = answer(api.upload("houses", SHEET, rank_by="kinds", dry_run="true"))
    assert report["beds"] == "The round's beds rise from 0 to 6."
    assert report["kinds"][:2] == ["Elm Double: 2 rooms, 4 beds, $10,800.", "Elm Single: 1 room, 1 bed, $12,400.50."]
    assert (beds(api), api.read("")["rank_by"]) == ({}, "rooms")


def test_rooms_form_houses_either_way_until_someone_has_ranked(api, college):
    assert beds(api) == {"Elm Double": 4, "Elm Single": 1, "Oak Single": 1}
    assert not answer(api.upload("houses", SHEET))["changes_anything"]
    answer(api.upload("houses", SHEET, rank_by="rooms"))
    assert beds(api) == {"Elm 101": 2, "Elm 102": 2, "Elm 201": 1, "Oak 101": 1}
    [ann] = api.rows("participants/", student_id="ann")
    assert (ann["home"], ann["is_tenant"], ann["home_bed"]) == (
        "Elm 102",
        True,
        {"building": "Elm", "room": "102", "bed": "2"},
    )
    college.reach("open", {"bo": Answer([["Oak 101"]])})
    assert "already ranked" in faults(api.upload("houses", SHEET, rank_by="kinds"))["file"]
    assert college.reach("published").verifies()


def test_a_second_building_puts_the_buildings_into_the_names_that_nobody_has_ranked(api, empty_campus):
    answer(api.upload("houses", b"Building,Room,Beds\nElm,101,1\nElm,102,1\n"))
    assert list(beds(api)) == ["101", "102"]
    answer(api.upload("houses", b"Building,Room,Beds\nOak,101,1\n"))
    assert set(beds(api)) == {"Elm 101", "Elm 102", "Oak 101"}


def test_a_renamed_kind_keeps_its_rooms(api, college):
    answer(api.patch(api.rows("houses/", name="Elm Double")[0]["url"], {"name": "Twin rooms"}))
    answer(api.upload("houses", SHEET + b"Elm,103,1,Double,2,,no\n"))
    assert beds(api)["Twin rooms"] == 6


def test_a_list_of_beds_names_the_beds_that_a_list_of_rooms_made(api, college):
    answer(api.upload("houses", b"Building,Room,Bed\nElm,102,A\nElm,102,B\n"))
    answer(api.upload("houses", b"Building,Room,Bed\nElm,102,B\nElm,102,A\n"))
    assert (beds(api)["Elm Double"], api.rows("participants/", student_id="ann")[0]["home_bed"]["bed"]) == (4, "B")


def test_tiers_in_words_need_an_order_once(api, empty_campus):
    answer(api.upload("houses", SHEET))
    roster = ROSTER.replace(b"Class", b"Tier")
    assert answer(api.upload("roster", roster, dry_run="true"))["tier_words"] == ["Senior", "Junior"]
    answer(api.upload("roster", roster), 400)
    answer(api.upload("roster", roster, tiers=["Junior", "Senior"]))
    answer(api.upload("roster", b"Student ID,Tier\nfay,senior\n"))
    assert [one["tier"] for one in api.rows("participants/")] == [2, 2, 1, 1, 1, 2]


def test_every_export_of_the_inventory_imports_again_unchanged(api, college):
    held = {"beds": [{"name": "1", "state": "held"}, {"name": "2", "state": "closed"}], "hold_reason": "Staff."}
    answer(api.patch(room(api, "Elm", "101")["url"], held))
    answer(
        api.patch(
            f"participants/{college.person('di').pk}/", {"preplaced_bed": {"room": "Oak 101"}, "reason": "Medical."}
        )
    )
    for subject, kind in (("rooms", "houses"), ("houses", "houses"), ("roster", "roster")):
        for format in ("csv", "xlsx"):
            report = answer(api.upload(kind, api.get(f"exports/{subject}/", {"format": format}).content))
            assert not report["changes_anything"], (subject, report["changes"])


def test_held_closed_and_pre_placed_beds_go_to_nobody_else(api, college):
    answer(
        api.patch(room(api, "Elm", "101")["url"], {"beds": [{"state": "held"}, {"state": "open"}], "reason": "Staff."})
    )
    answer(api.patch(room(api, "Oak", "101")["url"], {"beds": [{"state": "closed"}]}))
    spot = {"building": "Elm", "room": "101", "bed": "2"}
    answer(api.patch(f"participants/{college.person('di').pk}/", {"preplaced_bed": spot, "reason": "Medical."}))
    college.reach("published", {name: Answer([["Oak Single"], ["Elm Double"]]) for name in ("bo", "cy", "ed")})
    assert places(api) == {"ann": "Elm 102/2", "bo": "Elm 102/1", "di": "Elm 101/2"}
    assert college.verifies()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"preplaced_bed": {"building": "Elm", "room": "102", "bed": "2"}}, "would both be sure of Elm 102, bed 2"),
        ({"home_bed": {"room": "101"}}, "Give the building too"),
        ({"home_bed": {"building": "Elm", "room": "999"}}, "has no"),
        ({"home_bed": {"building": "Elm", "room": "101", "bed": "Z"}}, "has no bed"),
        ({"home": "Oak Single", "home_bed": {"building": "Elm", "room": "101"}}, "is not part of Oak Single"),
    ],
)
def test_a_wrong_bed_is_refused_with_its_cause(api, college, change, words):
    refusal = api.patch(f"participants/{college.person('bo').pk}/", change | {"reason": "So."})
    assert words in answer(refusal, 400)["message"]


@pytest.mark.parametrize("beds_after", [[{"name": "1"}], [{"name": "1"}, {"name": "2", "state": "closed"}]])
def test_a_tenants_bed_cannot_be_taken_from_the_list(api, college, beds_after):
    url = room(api, "Elm", "102")["url"]
    assert "bed 2" in faults(api.patch(url, {"beds": beds_after}))["beds"]
    answer(api.delete(url), 409)


def test_a_house_of_one_room_can_still_be_resized_as_a_house(api, college):
    one, several = (api.rows("houses/", name=name)[0]["url"] for name in ("Oak Single", "Elm Double"))
    assert "counted from its rooms" in faults(api.patch(several, {"capacity": 9}))["capacity"]
    answer(api.patch(one, {"capacity": 3, "held_beds": 1, "reason": "Staff."}))
    assert [(bed["name"], bed["state"]) for bed in room(api, "Oak", "101")["beds"]] == [
        ("1", "open"),
        ("2", "open"),
        ("3", "held"),
    ]
    assert college.reach("published", ANSWERS).verifies()


def test_removing_the_last_room_removes_its_house(api, college):
    assert api.delete(room(api, "Oak", "101")["url"]).status_code == 204
    assert "Oak Single" not in beds(api)


def test_a_copy_has_the_rooms_and_a_ledger_of_its_own(api, published):
    url = answer(api.post("copy/", {"with_roster": True}), 201)["url"]
    assert [one["status"] for one in api.rows(f"{url}beds/")] == ["free", "free", "free", "tenant", "free", "free"]


def test_a_result_has_all_that_billing_needs(api, published):
    [bo] = api.rows("results/", student_id="bo")
    expected = {
        "building": "Oak",
        "room": "101",
        "bed": "1",
        "type": "Single",
        "rent": "12900.00",
        "rent_period": "year",
    }
    assert bo.items() >= (expected | {"currency": "USD", "starts_on": "2031-09-01", "ends_on": "2032-05-31"}).items()
    assert {api.rows("results/", student_id="di")[0][name] for name in (*expected, "starts_on")} == {None}
    for subject in ("results", "billing"):
        rows = csv.DictReader(io.StringIO(api.get(f"exports/{subject}/").content.decode("utf-8-sig")))
        [row] = [row for row in rows if row["Student ID"] == "bo"]
        assert [row[name] for name in ("Building", "Room", "Bed", "Type", "Rent", "From")] == [
            "Oak",
            "101",
            "1",
            "Single",
            "12900.00",
            "2031-09-01",
        ]
