"""The pages of these situations, as an officer meets them."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.allocation.situations.conftest import SURE
from tests.support.browser import check_page

pytestmark = pytest.mark.browser


def test_warnings_open_offers_and_a_late_withdrawal(open_page, campus):
    campus.save_houses(HouseChange("Tower", capacity=4, requires={"class": ["2024"]}))
    campus.save_people(ParticipantChange("ed", tier=2, attributes={"year": "2", "needs": "Ground floor"}))
    page = open_page(campus.officer)

    def visit(name, *ids):
        page.goto(reverse(f"office:{name}", args=[campus.id, *ids]))
        check_page(page, f"situation-{name}-{campus.round.state}")

    visit("round")
    visit("participants")
    campus.reach("solved", SURE)
    visit("commit")
    campus.reach("published")
    for name in ("extend", "withdraw"):
        visit(name, campus.person("bo").pk)
    visit("offers")
    page.get_by_label("Tick everyone on this page").check()
    page.get_by_role("button", name="The ticked accept").click()
    expect(page.get_by_text("2 answers are recorded.")).to_be_visible()
