"""The odds of an applicant, a tenant and two groups, and the public account of tactics, on a phone."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.services.setup.answers import Answer
from tests.allocation.groups.conftest import college, form, opened  # noqa: F401
from tests.support.browser import check_page

pytestmark = pytest.mark.browser
SINGLE, DOUBLE, FLAT = "Ash Single", "Elm Double", "Oak Flat"


def test_each_kind_of_student_reads_their_own_reasons(open_page, opened):  # noqa: F811
    form(opened, "ann bea", "cat eve fay gia")
    opened.submit("ann", Answer([[FLAT], [DOUBLE]]))
    opened.submit("cat", Answer([[FLAT]]))
    opened.submit("dan", Answer([[SINGLE, DOUBLE]]))
    for student_id in ("hui", "ida", "jon", "kai", "leo"):
        opened.submit(student_id, Answer([[SINGLE], [FLAT]], anything_else=True))
    opened.reach("committed")
    first_bars = {
        "hui": "5 people, you included, competed for 2 beds.",
        "dan": "You ranked another room equal to it, and the draw will move you.",
        "ann": f"Staying in your group’s own room: {DOUBLE}",
        "cat": "Staying in your own bed",
    }
    for student_id, words in first_bars.items():
        page = open_page(opened.user(student_id), phone=True)
        page.goto(reverse("student:round", args=[opened.id]))
        page.get_by_text("How to read these reasons").click()
        check_page(page, f"odds-{student_id}")
        expect(page.locator(".bars li").first).to_contain_text(words)
        expect(page.locator("main")).not_to_contain_text("clock")


def test_the_public_page_says_that_a_tenant_can_gain_by_listing_less(open_page):
    page = open_page(phone=True)
    page.goto(reverse("public:how"))
    expect(page.get_by_role("listitem").filter(has_text="gain by listing less")).to_contain_text("A for certain")
    check_page(page, "how")
