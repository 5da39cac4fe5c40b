"""A room sheet with repeated numbers, ranked by kind, through a round and a waiting list to billing."""

import csv
import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.services.setup.answers import Answer
from tests.allocation.rooms.conftest import ANSWERS, ROSTER, SHEET
from tests.support.browser import check_page
from tests.support.rounds import Campus

pytestmark = pytest.mark.browser


def test_from_the_offices_sheet_to_an_export_with_every_bed_at_most_once(open_page, empty_campus):
    campus, page = empty_campus, open_page(empty_campus.officer)

    def press(name, role="button"):
        page.get_by_role(role, name=name).first.click()

    def upload(round_id, kind, content):
        page.goto(reverse("transfer:import", args=[round_id]) + f"?kind={kind}")
        page.set_input_files("input[type=file]", {"name": "list.csv", "mimeType": "text/csv", "buffer": content})
        page.locator("form.card button.primary").click()

    upload(campus.id, "houses", SHEET)
    page.locator("#id_rank_by").select_option("kinds")
    page.get_by_label("Prices are for").select_option("year")
    press("Show that")
    expect(page.get_by_text("Elm Double: 2 rooms, 4 beds, $10,800 a year.")).to_be_visible()
    check_page(page, "rooms-preview")
    page.get_by_role("button", name="Import", exact=True).click()

    upload(campus.id, "roster", ROSTER.replace(b"Class", b"Tier"))
    check_page(page, "rooms-tiers")
    page.get_by_label("Senior", exact=True).fill("1")
    page.get_by_label("Junior", exact=True).fill("2")
    press("Use this order")
    page.get_by_role("button", name="Import", exact=True).click()

    press("Board", "link")
    check_page(page, "rooms-board-draft")
    press("Edit 101", "link")
    page.get_by_label("Bed 2 is").select_option("held")
    page.get_by_label("Why beds are held").fill("For a visitor.")
    check_page(page, "rooms-room-form")
    press("Save")
    expect(page.get_by_text("Elm 101 is saved.")).to_be_visible()
    for name, key in (
        ("house", campus.house("Elm Double")),
        ("edit_house", campus.house("Oak Single")),
        ("edit_participant", campus.person("ann")),
    ):
        page.goto(reverse(f"office:{name}", args=[campus.id, key.pk]))
        check_page(page, f"rooms-{name}")

    campus.reach("published", ANSWERS)
    page.goto(reverse("office:edit_settings", args=[campus.id]))
    page.get_by_label("First day in the room").fill("2031-09-01")
    page.get_by_label("Last day in the room").fill("2032-05-31")
    press("Save")

    student = open_page(campus.user("bo"), phone=True)
    student.goto(reverse("student:round", args=[campus.id]))
    offer = student.locator(".result")
    for words in ("Oak 101", "Bo, student ID bo", "$12,900 a year", "From 1 Sep 2031 until 31 May 2032"):
        expect(offer).to_contain_text(words)
    check_page(student, "rooms-offer")
    student.emulate_media(media="print")
    expect(student.get_by_text("Bo, student ID bo")).to_be_visible()
    expect(student.get_by_role("heading", name="Your answer")).to_be_hidden()
    student.emulate_media(media="screen")
    student.get_by_role("button", name="Accept this room").click()

    press("Board", "link")
    check_page(page, "rooms-board")
    press("Move Cy", "link")
    check_page(page, "rooms-board-move")
    press(re.compile("Move here ?: Elm 101, bed 1"), "link")
    page.get_by_label("Reason").fill("Asked for the quieter room.")
    check_page(page, "rooms-move")
    press("Make the correction")
    press("Board", "link")
    press(re.compile("^Free"), "link")
    expect(page.locator(".board h3")).to_have_text([re.compile("102"), re.compile("201")])
    press("Give Elm 201", "link")
    check_page(page, "rooms-give")

    page.goto(reverse("office:follow_up", args=[campus.id]))
    expect(page.get_by_text("2 beds are free")).to_be_visible()
    press("Create the follow-up round")
    expect(page.get_by_text("This draft follows")).to_be_visible()
    waiting = Campus(campus.officer, campus.colleague, campus.round.follow_ups.get())
    upload(waiting.id, "houses", SHEET)
    expect(page.get_by_text("The round's beds stay at 2.")).to_be_visible()
    waiting.reach("published", dict.fromkeys(("di", "ed"), Answer(anything_else=True)))

    page.goto(reverse("transfer:exports", args=[campus.id]))
    check_page(page, "rooms-exports")
    exported = {}
    for name in ("Billing", "Door list"):
        with page.expect_download() as download:
            press(f"{name} as CSV", "link")
        rows = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
        exported[name] = sorted((row["Building"], row["Room"], row["Bed"], row["Student ID"]) for row in rows)
    assert len({row[:3] for row in exported["Billing"]}) == len(exported["Billing"]) == 5
    assert exported["Door list"] == sorted([*exported["Billing"], ("Elm", "101", "2", "")])
    assert campus.verifies()
    assert waiting.verifies()
