"""What keeps a student from saving something that they did not mean, in Chromium."""

import time

import pytest
from playwright.sync_api import expect

from allocation.services.setup.answers import Answer
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.allocation.views.student.editing import NO, YES, button, centre, choice, press, save
from tests.support.browser import check_page

pytestmark = pytest.mark.browser
with_and_without_script = pytest.mark.parametrize("javascript", [True, False])


def rank_first(page, name, javascript):
    if javascript:
        press(page, f"Add {name}")
    else:
        page.get_by_label(name).fill("1")


def test_a_tie_with_the_home_is_warned_of_at_once_and_when_read_back(editor):
    page = editor("ann", phone=True)
    expect(page.get_by_text("may be moved to in place of a higher choice")).to_be_visible()
    expect(page.locator(".choice .alert")).to_have_count(0)
    press(page, "Tie these two: 1st choice and 2nd choice")
    warning = "you may be moved to North Hall, and your chance of keeping your room may be nil"
    expect(choice(page, 0)).to_contain_text(warning)
    expect(page.locator("[data-announcer]")).to_contain_text(warning)
    expect(page.get_by_text("may have no chance to stay")).to_be_in_viewport()
    check_page(page, "trap-tie")
    save(page)
    expect(page.locator(".alert", has_text="You may be moved to North Hall.")).to_contain_text("may be nil")
    check_page(page, "trap-tie-saved")


@with_and_without_script
def test_a_tie_with_the_home_is_warned_of_in_the_boxes(editor, javascript):
    page = editor("ann", phone=True, javascript=javascript)
    warning = page.locator("[data-tie-warning]")
    if javascript:
        press(page, "Use number boxes instead")
    expect(warning).to_be_hidden()
    page.get_by_label("East Lodge").fill("1")
    if javascript:
        check_page(page, "trap-tie-boxes")
    else:
        save(page)
        page.get_by_role("link", name="Change your answer").click()
    expect(warning).to_be_visible()


def test_a_group_that_is_sure_of_a_room_is_warned_and_can_stay(transactional_db, campus, editor):
    campus.save_people(ParticipantChange("ed", home="South Court"), ParticipantChange("cy", tier=2))
    campus.save_houses(HouseChange("Mill", capacity=2))
    form_groups(**campus.as_officer, groups=[NewGroup(["di", "ed"])])
    page = editor("di", phone=True)
    expect(page.get_by_text("Your group’s priority tier is 1.")).to_be_visible()
    expect(page.get_by_text("may be moved to in place of a higher choice")).to_be_visible()
    press(page, "Add Mill", "Tie these two: 1st choice and 2nd choice")
    expect(choice(page, 0)).to_contain_text("may be nil")
    check_page(page, "trap-group")
    page.get_by_label("Keep this room").check()
    save(page, "Save answer")
    expect(page.get_by_text("This means staying")).to_be_visible()
    page.get_by_role("link", name="Change your answer").click()
    expect(page.get_by_label("Keep this room")).to_be_checked()
    expect(page.locator("[data-state]")).to_have_text("Saved")
    page.get_by_label("Rank the rooms that").check()
    expect(choice(page, 0)).to_contain_text("Mill")


@with_and_without_script
def test_the_first_save_waits_for_a_yes_or_a_no(editor, saved, javascript):
    page = editor("ed", phone=True, javascript=javascript)
    rank_first(page, "North Hall", javascript)
    press(page, "Save ranking")
    expect(page.get_by_label(YES)).to_be_focused()
    expect(page.get_by_label(YES)).to_be_in_viewport()
    assert saved("ed") is None
    page.get_by_label(NO).check()
    save(page)
    assert saved("ed") == Answer([["North Hall"]])
    page.get_by_role("link", name="Change your answer").click()
    expect(page.get_by_label(NO)).to_be_checked()


@with_and_without_script
def test_trying_with_nothing_ranked_is_said_to_mean_staying(editor, javascript):
    page = editor("di", phone=True, javascript=javascript)
    expect(page.get_by_text("With nothing ranked, this means staying.")).to_be_visible()
    if javascript:
        expect(page.get_by_text("so this means staying")).to_be_in_viewport()
    press(page, "Save ranking")
    expect(page.get_by_text("This means staying:" if javascript else "you would stay where you are")).to_be_visible()


@with_and_without_script
@pytest.mark.parametrize(("student_id", "what"), [("di", "housing"), ("ed", "the draw")])
def test_leaving_asks_first_and_going_back_loses_nothing(editor, saved, student_id, what, javascript):
    page = editor(student_id, phone=True, javascript=javascript)

    def leave():
        if what == "housing":
            page.get_by_label("Leave housing").check()
            press(page, "Save answer")
        else:
            page.get_by_text("No longer need a room?").click()
            press(page, "Leave the draw")
        expect(page.get_by_role("heading", name=f"Leave {what}?")).to_be_visible()
        assert saved(student_id) is None

    rank_first(page, "North Hall", javascript)
    leave()
    if javascript:
        check_page(page, f"trap-leave-{student_id}")
    press(page, "No, go back")
    if javascript:
        expect(choice(page, 0)).to_contain_text("North Hall")
    else:
        expect(page.get_by_label("North Hall")).to_have_value("1")
    leave()
    save(page, f"Yes, leave {what}")
    assert saved(student_id) == Answer([], intent="leave")


def double_tap(page, name, by_finger):
    """The events carry their own times, so a slow machine does not part them."""
    button(page, name).evaluate("button => button.scrollIntoView({block: 'center'})")
    x, y = centre(button(page, name))
    if not by_finger:
        page.mouse.dblclick(x, y)
        return
    screen, now = page.context.new_cdp_session(page), time.time()
    for step, points in enumerate([[{"x": x, "y": y}], []] * 2):
        event = {"type": "touchStart" if points else "touchEnd", "touchPoints": points, "timestamp": now + step / 20}
        screen.send("Input.dispatchTouchEvent", event)


@pytest.mark.parametrize("by_finger", [True, False])
@pytest.mark.parametrize(
    ("name", "after"),
    [
        ("Remove Room 1", [["Room 2"], ["Room 3", "Room 4"], ["Room 5"]]),
        ("Move Room 1 down", [["Room 2"], ["Room 1"], ["Room 3", "Room 4"], ["Room 5"]]),
        ("Move Room 3 and Room 4 up", [["Room 1"], ["Room 3", "Room 4"], ["Room 2"], ["Room 5"]]),
    ],
)
def test_a_double_tap_acts_once(transactional_db, campus, editor, saved, name, after, by_finger):
    campus.save_houses(*(HouseChange(f"Room {number}") for number in range(1, 6)))
    before = Answer([["Room 1"], ["Room 2"], ["Room 3", "Room 4"], ["Room 5"]])
    page = editor("ed", before, phone=True, has_touch=by_finger)
    double_tap(page, name, by_finger)
    expect(page.locator("[data-state]")).to_have_text("Not saved yet")
    save(page)
    assert saved("ed").ranking == after


@with_and_without_script
@pytest.mark.parametrize("student_id", ["di", "ed"])
def test_save_is_whole_with_text_twice_the_size(editor, student_id, javascript):
    page = editor(student_id, phone=True, javascript=javascript)
    page.context.new_cdp_session(page).send("Page.setFontSizes", {"fontSizes": {"standard": 32, "fixed": 26}})
    page.reload()
    save_button = button(page, "Save ranking")
    expect(save_button).to_have_css("font-size", "32px")
    save_button.scroll_into_view_if_needed()
    expect(save_button).to_be_in_viewport(ratio=1)
    outer, words = save_button.bounding_box(), save_button.get_by_text("Save ranking").bounding_box()
    assert outer["x"] <= words["x"] <= words["x"] + words["width"] <= outer["x"] + outer["width"] <= 360
    assert page.locator(".save-bar:visible").bounding_box()["height"] < 740 / 3
