"""Unsaved work is kept, and never passes for the saved answer."""

import pytest
from django.conf import settings
from django.urls import reverse
from playwright.sync_api import expect

from allocation.services.setup.answers import Answer
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.houses import HouseChange
from tests.allocation.views.student.editing import YES, choice, press, save
from tests.allocation.views.student.pages import url
from tests.support.browser import check_page

pytestmark = pytest.mark.browser


def go(page, address=None):
    """Leave the page, whatever it asks, and load it again or another."""
    page.on("dialog", accept := lambda dialog: dialog.accept())
    page.goto(address or page.url)
    page.remove_listener("dialog", accept)


def sign_in(page, client):
    """Give the browser this client's session, without signing out."""
    name, site = settings.SESSION_COOKIE_NAME, page.url.split("/my/")[0]
    page.context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": site}])


def state(page):
    return page.locator("[data-state]")


def drafts(page):
    return page.evaluate("localStorage.length")


def test_work_outlasts_going_offline_and_is_dropped_once_saved(campus, editor, saved):
    page = editor("ed", phone=True)
    expect(state(page)).to_have_text("No answer saved yet")
    press(page, "Add North Hall", "Add East Lodge")
    page.get_by_label(YES).check()
    page.context.set_offline(True)
    press(page, "Save ranking")
    expect(page.get_by_role("alert")).to_contain_text("You are offline, so nothing was sent. Your draft is kept")
    with page.expect_event("requestfailed"):
        press(page, "Save ranking")
    tab = page.context.new_page()
    page.close()
    tab.context.set_offline(False)
    tab.goto(url("rank", campus))
    expect(tab.get_by_text("the draft that you left in this browser")).to_be_visible()
    expect(state(tab)).to_have_text("Not saved yet")
    assert saved("ed") is None
    save(tab)
    assert saved("ed") == Answer([["North Hall"], ["East Lodge"]], anything_else=True)
    tab.wait_for_load_state()
    assert drafts(tab) == 0


def test_a_draft_is_told_from_the_saved_answer_and_can_be_discarded(transactional_db, campus, editor):
    campus.save_houses(HouseChange("Mill"))
    page = editor("cy", phone=True)
    expect(state(page)).to_have_text("Saved")
    press(page, "Remove North Hall", "Add Mill")
    go(page, url("round", campus))
    expect(page.get_by_text("holds a draft that is not saved")).to_be_visible()
    check_page(page, "draft-note")
    campus.save_houses(HouseChange("Mill", is_closed=True), reason="A flood")
    page.get_by_role("link", name="Open the draft").click()
    expect(page.get_by_text("Rooms that you can no longer have are left out.")).to_be_visible()
    expect(page.locator("[data-choice]")).to_have_text(["1st choiceEast Lodge"])
    check_page(page, "draft-restored")
    press(page, "Discard the draft")
    expect(choice(page, 0)).to_contain_text("North Hall")
    expect(state(page)).to_have_text("Saved")
    assert drafts(page) == 0


def test_work_goes_to_the_boxes_and_back(transactional_db, campus, editor, saved):
    campus.save_houses(*(HouseChange(f"Mill {number}", building="Mill") for number in (1, 2)))
    page = editor("ed", phone=True)
    press(page, "Add South Court", "Use number boxes instead")
    expect(page.get_by_label("South Court")).to_have_value("1")
    page.get_by_label("All of Mill").fill("5")
    go(page, url("rank", campus))
    expect(choice(page, 1)).to_contain_text("Mill 2")
    press(page, "Use number boxes instead")
    page.get_by_label("North Hall").fill("1")
    press(page, "Use buttons and dragging instead")
    expect(choice(page, 0)).to_contain_text("North Hall")
    assert saved("ed") is None
    page.get_by_label(YES).check()
    save(page)
    assert saved("ed").ranking == [["North Hall", "South Court"], ["Mill 1", "Mill 2"]]


def test_the_editor_works_where_the_browser_stores_nothing(editor):
    page = editor("ed")
    page.context.add_init_script("Object.defineProperty(window, 'localStorage', {get() { throw new Error('No') }})")
    page.reload()
    press(page, "Add South Court", "Use number boxes instead")
    expect(page.get_by_label("South Court")).to_have_value("1")
    assert not page.complaints


@pytest.mark.parametrize("javascript", [True, False])
def test_saving_stay_keeps_the_ranking_ready(editor, as_student, saved, javascript):
    page = editor("ann", phone=True, javascript=javascript)
    if javascript:
        press(page, "Add South Court")
    else:
        page.get_by_label("South Court").fill("1")
    page.get_by_label("Keep this room").check()
    save(page, "Save answer")
    assert saved("ann") == Answer([], intent="stay")
    expect(page.get_by_text("holds a draft")).to_be_hidden()
    if javascript:
        sign_in(page, as_student("ann"))  # Only without the script does it rest on the session.
    page.get_by_role("link", name="Change your answer").click()
    expect(page.get_by_label("Keep this room")).to_be_checked()
    if javascript:
        check_page(page, "draft-staying")
    page.get_by_label("Rank the rooms that").check()
    save(page)
    assert {name for tie in saved("ann").ranking for name in tie} == {"North Hall", "South Court", "East Lodge"}


def test_a_draft_does_not_hide_what_another_member_saved(transactional_db, campus, editor, saved):
    campus.save_houses(HouseChange("Mill", capacity=2), HouseChange("Barn", capacity=2))
    campus.reach("open")
    form_groups(**campus.as_officer, groups=[NewGroup(["cy", "ed"])], reason="They asked")
    page = editor("ed", phone=True)
    press(page, "Add Mill")
    page.get_by_label(YES).check()
    campus.submit("cy", Answer([["Barn"]]))
    go(page)
    expect(page.locator("[data-overtaken]:visible")).to_contain_text("Cy Student saved it.")
    expect(choice(page, 0)).to_contain_text("Barn")
    expect(state(page)).to_have_text("Saved")
    check_page(page, "draft-overtaken")
    press(page, "Use number boxes instead")
    expect(page.get_by_label("Barn")).to_have_value("1")
    press(page, "Bring back my draft")
    expect(state(page)).to_have_text("Not saved yet")
    save(page)
    assert saved("cy") == Answer([["Mill"]], anything_else=True)


def test_the_next_person_at_the_computer_sees_no_draft_and_signing_out_erases_it(campus, editor, as_student):
    page = editor("ed")
    press(page, "Add North Hall")
    sign_in(page, as_student("di"))
    go(page)
    expect(page.locator("[data-tally]")).to_have_text("Nothing ranked yet")
    assert drafts(page) == 1
    press(page, "Sign out")
    expect(page.get_by_role("button", name="Sign out")).to_have_count(0)
    assert drafts(page) == 0


def test_the_office_can_switch_to_the_boxes_and_keeps_no_draft(campus, open_page, saved):
    page = open_page(campus.reach("open").officer)
    page.goto(reverse("office:rank", args=[campus.id, campus.person("ed").pk]))
    press(page, "Add North Hall", "Use number boxes instead")
    expect(page.get_by_label("North Hall")).to_have_value("1")
    check_page(page, "draft-office")
    assert (drafts(page), saved("ed")) == (0, None)
