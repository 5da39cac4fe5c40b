"""A pair and a four form by invitation, and are drawn beside individuals and tenants."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.services.setup.answers import Answer
from tests.allocation.groups.conftest import rooms
from tests.support.browser import check_page

pytestmark = pytest.mark.browser


def test_from_invitations_to_rooms_and_a_bundle_that_verifies(api, open_page, opened):
    campus, home = opened, reverse("student:round", args=[opened.id])

    def as_student(student_id, url=home):
        page = open_page(campus.user(student_id), phone=True)
        page.goto(url)
        return page

    def press(page, name, role="button"):
        page.get_by_role(role, name=name).first.click()

    def start(student_id):
        page = as_student(student_id)
        press(page, "Groups and sharing", "link")
        press(page, "Start a group")
        return page

    def rank(page, name):
        page.goto(reverse("student:rank", args=[campus.id]))
        press(page, f"Add {name}")
        page.get_by_label("No, only those ranked").check()
        check_page(page, "groups-rank")
        press(page, "Save ranking")
        expect(page.get_by_role("heading", name="Your group’s answer")).to_be_visible()

    jon = start("jon")
    jon.get_by_label("Or their email address").fill("dan@example.edu")
    press(jon, "Send an invitation")
    expect(jon.get_by_text("Invited, and not in the group: dan@example.edu")).to_be_visible()
    check_page(jon, "groups-invite")
    dan = as_student("dan")
    check_page(dan, "groups-invited")
    press(dan, "See the invitation", "link")
    expect(dan.get_by_text("You keep your bed in Ash 1, bed 1 if the group gets nothing")).to_be_visible()
    check_page(dan, "groups-join")
    press(dan, "Join the group")
    check_page(dan, "groups-pair")
    rank(dan, "Elm Double")
    check_page(dan, "groups-round")

    eve = start("eve")
    link = eve.locator("#link").inner_text()
    for friend in ("fay", "gia", "hui"):
        page = as_student(friend, link[link.index("/my/") :])
        press(page, "Join the group")
    expect(page.get_by_role("heading", name="Your group of 4")).to_be_visible()
    rank(page, "Oak Flat")

    for student_id in ("ida", "kai", "leo"):
        campus.submit(student_id, Answer([["Elm Double"]]))
    campus.submit("ann", Answer([["Ash Single"]]))
    office = open_page(campus.officer)
    for name, arguments in (("groups", []), ("form_group", []), ("edit_settings", []), ("settings", [])):
        office.goto(reverse(f"office:{name}", args=[campus.id, *arguments]))
        check_page(office, f"groups-office-{name}")
    campus.reach("published")
    office.goto(reverse("office:odds", args=[campus.id]))
    check_page(office, "groups-office-odds")
    press(office, "Uses of rooms", "link")
    expect(office.get_by_role("row", name="Oak Flat")).to_contain_text("Groups of 4")
    check_page(office, "groups-office-uses")

    found = rooms(api)
    assert {found[one] for one in ("eve", "fay", "gia", "hui")} == {"Oak 1"}
    assert (found["dan"], found["kai"], found["ann"]) == (found["jon"], found["leo"], "Ash 2")
    assert {found["dan"], found["kai"]} == {"Elm 3", "Elm 4"}
    assert found["ida"] in ("Elm 1", "Elm 2")
    for page, name in ((eve, "eve"), (dan, "dan")):
        page.goto(home)
        check_page(page, f"groups-result-{name}")
    expect(eve.locator(".result li")).to_have_text(["Fay", "Gia", "Hui"])
    assert campus.verifies()
