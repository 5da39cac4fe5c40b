"""Each way of ranking, in Chromium."""

import pytest
from playwright.sync_api import expect

from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from tests.allocation.views.student.editing import NO, YES, button, centre, choice, press, save
from tests.support.browser import check_page

pytestmark = pytest.mark.browser

STRICT = Answer([["North Hall"], ["East Lodge"], ["South Court"]])


def add_rooms(campus, count, a_building):
    rooms = (divmod(number, a_building) for number in range(count))
    campus.save_houses(*(HouseChange(f"Room {b + 1}-{r + 1}", building=f"Émile {b + 1} Hall") for b, r in rooms))


def test_by_buttons_alone(editor, saved):
    page = editor("ed", phone=True)
    check_page(page, "rank-empty")
    press(page, "Add North Hall", "Tie South Court with the 1st choice", "Add East Lodge", "Move East Lodge up")
    check_page(page, "rank-filled")
    press(page, "Untie North Hall", "Tie these two: 1st choice and 2nd choice", "Remove North Hall", "Undo")
    page.get_by_label(YES).check()
    save(page)
    assert saved("ed") == Answer([["East Lodge", "South Court"], ["North Hall"]], anything_else=True)


def test_by_keyboard_with_announcements_and_kept_focus(editor, saved):
    page = editor("ed", STRICT)
    said = page.locator("[aria-live]")
    grip = button(page, "Reorder South Court")
    grip.focus()
    for key, words in [
        ("ArrowUp", "South Court: 2nd choice of 2, tied with East Lodge."),
        ("ArrowUp", "South Court: 2nd choice of 3."),
        ("ArrowUp", "South Court: 1st choice of 2, tied with North Hall."),
    ]:
        page.keyboard.press(key)
        expect(said).to_have_text(words)
        expect(grip).to_be_focused()
    button(page, "Move East Lodge up").press("Enter")
    expect(button(page, "Move East Lodge up")).to_be_focused()
    button(page, "Remove East Lodge").press("Space")
    expect(said).to_have_text("Removed East Lodge.")
    expect(button(page, "Remove North Hall")).to_be_focused()
    page.get_by_label("Search rooms").focus()
    page.keyboard.type("lodge\n")
    expect(said).to_have_text("1 room found")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(button(page, "2nd choice: take East Lodge out")).to_be_focused()
    button(page, "Save ranking").press("Enter")
    expect(page.locator("#receipt")).to_be_visible()
    assert saved("ed").ranking == [["North Hall", "South Court"], ["East Lodge"]]


def test_by_dragging_with_a_mouse(editor, saved):
    page = editor("ed", Answer([["North Hall"], ["East Lodge"]]))

    def drag(source, x, y, escape=False):
        page.mouse.move(*centre(source))
        page.mouse.down()
        page.mouse.move(x, y, steps=3)
        if escape:
            page.keyboard.press("Escape")
        page.mouse.up()

    x, _ = centre(choice(page, 0))
    drag(button(page, "Reorder East Lodge"), x, choice(page, 0).bounding_box()["y"])
    drag(page.locator(".pick-text", has_text="South Court"), *centre(choice(page, 1)))
    drag(button(page, "Reorder East Lodge"), *centre(choice(page, 1)), escape=True)
    drag(button(page, "Reorder East Lodge"), 20, 300)
    save(page)
    assert saved("ed").ranking == [["East Lodge"], ["North Hall", "South Court"]]


def test_by_dragging_with_a_finger_past_the_edge_of_the_screen(campus, editor, saved):
    add_rooms(campus, 12, 12)
    rooms = [[f"Room 1-{number}"] for number in range(1, 13)]
    page = editor("ed", Answer(rooms), phone=True, has_touch=True, is_mobile=True)
    screen = page.context.new_cdp_session(page)

    def touch(kind, *point):
        points = [{"x": point[0], "y": point[1]}] if point else []
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    grip = button(page, "Reorder Room 1-12")
    grip.evaluate("grip => grip.scrollIntoView({block: 'center'})")
    expect(choice(page, 0)).not_to_be_in_viewport()
    touch("Start", *centre(grip))
    touch("Move", 100, 200)
    touch("Move", 100, 10)
    expect(page.locator(".ghost")).to_contain_text("Becomes the 1st choice")
    touch("Move", 100, 100)
    touch("Move", *centre(choice(page, 1)))
    expect(page.locator(".ghost")).to_contain_text("Tie with the 2nd choice")
    touch("End")
    save(page)
    assert saved("ed").ranking == [rooms[0], ["Room 1-12", "Room 1-2"], *rooms[2:11]]


def test_without_javascript(campus, editor, saved):
    add_rooms(campus, 40, 20)
    page = editor("ed", phone=True, javascript=False)
    for building in ("North", "South", "Émile 2 Hall"):
        page.locator("summary", has_text=building).click()
    page.get_by_label("North Hall").fill("one")
    page.get_by_label("South Court").fill("1")
    page.get_by_label(NO).check()
    page.get_by_label("All of Émile 2 Hall").fill("2")
    page.get_by_label("South Court").press("Enter")
    expect(page.get_by_label("North Hall")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("North Hall").fill("1")
    save(page)
    assert saved("ed").ranking == [["North Hall", "South Court"], sorted(f"Room 2-{n}" for n in range(1, 21))]


def test_the_boxes_are_there_for_anyone_who_prefers_them(editor):
    page = editor("ann")
    press(page, "Use number boxes instead")
    expect(page.get_by_label("North Hall")).to_have_value("1")
    check_page(page, "rank-boxes")


def test_nothing_can_be_saved_while_the_script_has_not_loaded(campus, editor):
    page = editor("ann")
    page.route("**/editor.js", lambda route: route.abort())
    page.reload()
    expect(page.get_by_role("link", name="Use number boxes instead")).to_be_visible()
    expect(button(page, "Save ranking")).to_have_count(0)


def test_a_tenants_new_choices_go_above_his_room(editor, saved):
    page = editor("di", phone=True)
    press(page, "Add North Hall", "Add East Lodge", "Move East Lodge down")
    expect(choice(page, 2)).to_contain_text("Below your room, so it does not count.")
    expect(button(page, "Remove South Court")).to_have_count(0)
    check_page(page, "rank-tenant")
    save(page)
    assert saved("di").ranking == [["North Hall"], ["South Court"], ["East Lodge"]]
    page.get_by_role("link", name="Change your answer").click()
    page.get_by_label("Leave housing").check()
    expect(page.get_by_label("Search rooms")).to_be_hidden()
    check_page(page, "rank-leaving")
    press(page, "Save answer")
    save(page, "Yes, leave housing")
    assert saved("di") == Answer([], intent="leave")


def test_leaving_with_unsaved_changes_asks_first(editor):
    page = editor("bo")
    press(page, "Remove North Hall")
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.accept()


@pytest.mark.parametrize("rooms", [600, 5000])
def test_a_large_campus_is_searched_and_added_by_the_building(campus, editor, saved, rooms):
    add_rooms(campus, rooms, 50)
    page = editor("ed", phone=True)
    press(page, "Add all of Émile 3 Hall as one choice")
    page.get_by_label("Search rooms").fill("EMILE 12-50")
    press(page, "Add Room 12-50", "Move Room 12-50 up")
    page.get_by_label("Search rooms").fill("")
    page.get_by_role("button", name="Émile 2 Hall 50 rooms").click()
    press(page, "Add Room 2-1", "Show them", "Remove Room 3-7", "Hide them")
    expect(choice(page, 1)).to_contain_text("49 rooms in Émile 3 Hall")
    assert page.locator("main *").count() < 1000
    if rooms == 600:
        check_page(page, "rank-600")
    page.get_by_label(NO).check()
    save(page)
    assert [len(tie) for tie in saved("ed").ranking] == [1, 49, 1]
