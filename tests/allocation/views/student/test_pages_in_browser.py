"""Every other page passes axe and fits a phone."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.services.draw.lifecycle import cancel_round
from allocation.services.results.corrections import correct_results
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.allocation.views.student.pages import url
from tests.support.browser import check_page

pytestmark = pytest.mark.browser


def test_from_the_invitation_to_an_accepted_room(transactional_db, campus, open_page):
    campus.save_houses(HouseChange("Annexe", capacity=5, description="Behind the library."), HouseChange("Attic"))
    page = open_page(campus.user("ed"), phone=True)

    def look(name, address=None):
        if address:
            page.goto(address)
        check_page(page, name)

    look("rounds-empty", reverse("student:rounds"))
    campus.reach("open")
    look("rounds", reverse("student:rounds"))
    look("round-unanswered", url("round", campus))

    page.get_by_role("link", name="Rank rooms").click()
    page.get_by_role("button", name="Add Annexe").click()
    page.get_by_label("No, only those ranked").check()
    campus.submit("ed", Answer([["North Hall", "East Lodge"], ["Attic"], ["Annexe"]]))
    page.get_by_role("button", name="Save ranking").click()
    expect(page.get_by_role("alert")).to_contain_text("changed somewhere else")
    look("rank-stale")
    campus.save_houses(HouseChange("Attic", is_closed=True), reason="A leak")
    page.get_by_role("link", name="Keep this one").click()
    look("round-answered")

    page.get_by_role("link", name="Change your answer").click()
    campus.reach("closed")
    page.get_by_role("button", name="Save ranking").click()
    expect(page.get_by_role("alert")).to_contain_text("too late")
    look("rank-late")
    look("round-closed", url("round", campus))

    campus.reach("committed")
    page.reload()
    for summary in page.locator("summary").all():
        summary.click()
    look("round-committed")

    campus.reach("published")
    moves = {campus.person("ed").pk: None}
    correct_results(**campus.as_officer, moves=moves, reason="A mistake")
    look("round-no-room", url("round", campus))
    correct_results(**campus.as_officer, moves=dict.fromkeys(moves, campus.house("Annexe").pk), reason="Put right")
    look("round-offer", url("round", campus))
    page.get_by_role("link", name="Decline").click()
    look("decline")
    page.get_by_role("link", name="Go back").click()
    page.get_by_role("button", name="Accept this room").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Room accepted")


def test_the_pages_of_someone_outside_the_draw(transactional_db, campus, open_page):
    campus.save_people(ParticipantChange("ed", preplaced_in="South Court", preplacement_reason="Medical"))
    campus.reach("committed")
    page = open_page(campus.user("ed"))
    page.goto(url("round", campus))
    check_page(page, "round-preplaced")
    cancel_round(**campus.as_officer, reason="The roster was last year's.")
    page.reload()
    check_page(page, "round-cancelled")
