from datetime import date

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.formats.rooms import Spot
from allocation.services.demo import drawings
from allocation.services.setup.answers import Answer, answer_of
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.listings import Subject, set_link
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rooms import save_rooms
from allocation.services.setup.rounds import update_round
from tests.allocation.listings.conftest import illustrate, room
from tests.allocation.views.student.pages import url
from tests.support.browser import check_page

pytestmark = pytest.mark.browser


@pytest.fixture
def editor(transactional_db, college, open_page):
    def editor(student_id, **options):
        page = open_page(college.reach("open", {}).user(student_id), phone=True, **options)
        page.goto(url("rank", college))
        return page

    return editor


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def names(page):
    return page.locator("[data-catalogue] .pick-name")


def test_filtering_sorting_and_adding_all_that_match(college, editor):
    page = editor("ann")
    button(page, "Filter and sort").click()
    page.get_by_label("Sort by").select_option("Lowest rent")
    everything = ["Oak Double", "Elm Single", "Oak Single", "Elm Studio Your room", "Søren-Café Garden suite"]
    expect(names(page)).to_have_text(everything)
    page.get_by_label("Rent up to (£ a week)").fill("130")
    page.keyboard.press("Enter")
    expect(names(page)).to_have_text(["Oak Double", "Oak Single"])  # An Elm single may cost 140.
    button(page, "Add all that match as one choice").click()
    check_page(page, "listings-filters")
    button(page, "En suite").click()
    expect(names(page)).to_have_text(["Oak Single"])
    filters = page.locator("[data-filters]")
    filters.get_by_role("combobox", name="Building").select_option("Elm")
    expect(page.locator("[data-catalogue]")).to_contain_text("No room matches.")
    button(page, "Clear the search and filters").click()
    filters.get_by_role("combobox", name="Type").select_option("Single")
    expect(names(page)).to_have_text(["Elm Single", "Oak Single"])
    button(page, "Save ranking").click()
    expect(page.locator("#receipt")).to_be_visible()
    assert answer_of(college.person("ann").ranking).ranking == [["Oak Double", "Oak Single"], ["Elm Studio"]]


def test_the_search_ignores_accents_hyphens_and_spaces(editor):
    page = editor("dan")
    for query, found in [
        ("ensuite", ["Elm Studio", "Oak Single"]),
        ("soren cafe", ["Søren-Café Garden suite"]),
        ("EN-SUITE oak", ["Oak Single"]),
        ("sorencafé", ["Søren-Café Garden suite"]),
        ("basin (", ["Elm Single"]),
    ]:
        page.get_by_label("Search rooms").fill(query)
        expect(names(page)).to_have_text(found)


def test_a_group_filters_by_enough_free_beds(college, editor):
    save_rooms(**college.as_officer, rooms=[room("Yew", 1, "Double", 80, beds=2)])
    college.save_people(ParticipantChange("fay", home_bed=Spot("Yew", "1")))
    form_groups(**college.as_officer, groups=[NewGroup(["ann", "dan"])])
    page = editor("dan")
    expect(names(page).filter(has_text="Yew")).to_be_visible()
    button(page, "Filter and sort").click()
    button(page, "2 or more beds free").click()
    expect(names(page)).to_have_text(["Elm Single", "Oak Double"])
    check_page(page, "listings-group")


@pytest.mark.parametrize("counts_taps", [True, False])
def test_a_double_tap_does_one_thing(college, editor, counts_taps):
    college.reach("open", {}).submit("dan", Answer([["Elm Single"], ["Elm Studio"], ["Oak Double"]]))
    page = editor("dan")
    cross = button(page, "1st choice: take Elm Single out")
    if counts_taps:
        cross.dblclick()
    else:
        cross.evaluate("""cross => {
            cross.scrollIntoView({block: "center"});
            const {x, y} = cross.querySelector("svg").getBoundingClientRect();
            const tap = () => new MouseEvent("click", {bubbles: true, detail: 1, clientX: x, clientY: y});
            for (const event of [tap(), tap()]) document.elementFromPoint(x, y).dispatchEvent(event);
        }""")
    expect(button(page, "Add Elm Single")).to_be_visible()
    expect(page.locator("[data-catalogue] .picked .pick-name")).to_have_text(["Elm Studio", "Oak Double"])


def test_an_officer_uploads_and_a_student_looks(college, editor, open_page):
    update_round(**college.as_officer, starts_on=date(2099, 9, 1), ends_on=date(2100, 5, 31))
    illustrate(college, Subject("Elm"), "Brick front", data=drawings.facade("Elm", 3))
    office = open_page(college.officer, phone=True)
    office.goto(reverse("office:houses", args=[college.id]))
    office.get_by_role("link", name="Photos and links").click()
    check_page(office, "listings-office")
    office.get_by_role("link", name="Elm Single").click()
    for kind, alt, data in [
        ("Photo", "A mistake", drawings.facade("Oak", 2)),
        ("Floor plan", "A bed by the wall", drawings.floor_plan(1, True)),
        ("Photo", "A bed and a desk", drawings.interior("Elm", 1)),
    ]:
        office.locator("[type=file]").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": data})
        office.get_by_label("It is a").select_option(label=kind)
        office.get_by_label("What it shows").fill(alt)
        button(office, "Add the picture").click()
        expect(office.get_by_alt_text(alt)).to_be_visible()
    office.get_by_role("button", name="A mistake").click()
    expect(office.get_by_text("The picture is removed.")).to_be_visible()
    office.get_by_label("Web address").fill("https://example.edu/elm-single")
    button(office, "Save the link").click()
    expect(office.get_by_text("The link is saved.")).to_be_visible()
    check_page(office, "listings-office-one")

    page = editor("dan")
    check_page(page, "listings-cards")
    button(page, "Details of Elm Single").click()
    dialog = page.get_by_role("dialog", name="Elm Single")
    for words in ("£120 to £140 a week", "2 beds free", "Basin (some rooms)", "Move in 1 Sep 2099"):
        expect(dialog).to_contain_text(words)
    alts = dialog.locator("img").evaluate_all("images => images.map(image => image.alt)")
    assert alts == ["A bed and a desk", "A bed by the wall", "Brick front"]
    expect(dialog.locator("img").first).to_have_js_property("naturalWidth", 960)
    expect(dialog.get_by_role("link", name="More at")).to_have_attribute("href", "https://example.edu/elm-single")
    check_page(page, "listings-details")
    button(page, "Add as the next choice").click()
    expect(button(page, "1st choice: take Elm Single out")).to_be_visible()
    expect(button(page, "Details of Elm Single")).to_be_focused()
    page.goto(f"{url('rank', college)}?boxes=1")
    check_page(page, "listings-boxes")


def test_600_rooms_draw_and_fetch_only_what_is_near(transactional_db, college, open_page):
    rooms = [
        room(f"Hall {number % 12 + 1}", number, ("Single", "Studio")[number % 5 == 0], 100 + number % 90, "Desk")
        for number in range(600)
    ]
    save_rooms(**college.as_officer, rooms=rooms, rank_by="rooms")
    for name in (f"Hall {number}" for number in range(1, 13)):
        illustrate(college, Subject(name), name, data=drawings.facade(name, 3))
        illustrate(college, Subject(name, "Studio"), f"A studio in {name}", data=drawings.interior(name, 1))
        set_link(**college.as_officer, subject=Subject(name), link="https://example.edu")
    page, fetched = open_page(college.reach("open", {}).user("dan"), phone=True), []
    page.on("request", lambda request: request.resource_type == "image" and fetched.append(request.url))
    page.goto(url("rank", college))
    expect(page.get_by_alt_text("Hall 1", exact=True)).to_have_js_property("naturalWidth", 640)
    expect(page.get_by_alt_text("Hall 12", exact=True)).to_have_attribute("loading", "lazy")
    assert not any("/pictures/" in address for address in fetched)
    check_page(page, "listings-600")
    page.get_by_label("Search rooms").fill("studio desk")
    expect(page.locator("[data-catalogue]")).to_contain_text("120 rooms found")
    expect(page.locator(".listing-thumb").first).to_have_attribute("alt", "A studio in Hall 1")
    expect(names(page)).to_have_count(20)
    assert page.locator("main *").count() < 1000
