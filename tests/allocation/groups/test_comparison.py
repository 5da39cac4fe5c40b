"""The comparison tells the committee what a false ranking can gain, with groups and without."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from allocation.models import Comparison
from allocation.services.draw.solving import request_comparison
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.allocation.groups.conftest import form
from tests.support.browser import check_page
from tests.support.rounds import work


def compared(campus):
    request_comparison(**campus.reach("solved").as_officer)
    work()
    return reverse("office:comparison", args=[campus.id])


@pytest.fixture
def popular_home(empty_campus):
    """Three applicants want Ash, four want the tenant's Elm, and nobody else wants Birch."""
    campus = empty_campus
    campus.save_houses(HouseChange("Ash", capacity=2), HouseChange("Birch", capacity=1), HouseChange("Elm", capacity=1))
    lists = {"tia": [["Ash"], ["Birch"]]} | {f"s{number}": [["Ash" if number < 3 else "Elm"]] for number in range(7)}
    campus.save_people(
        *(
            ParticipantChange(id_, name=id_.title(), email=f"{id_}@example.edu", home="Elm" if id_ == "tia" else "")
            for id_ in lists
        )
    )
    return campus.reach("open", {id_: Answer(ranking) for id_, ranking in lists.items()})


def test_the_api_gives_the_gains_and_each_methods_verdict(api, popular_home):
    compared(popular_home)
    found = api.read("comparison/")["misreporting"]
    assert (found["tenants"]["gained"], found["tenants"]["largest_gain"], found["applicants"]["gained"]) == (1, 0.5, 0)
    assert [one["key"] for one in found["methods"] if one["strategy_proof"]] == ["lottery_keep", "top_trading_cycles"]


def test_a_comparison_from_an_earlier_version_still_shows(api, client, officer, popular_home):
    address = compared(popular_home)
    stored = Comparison.objects.get()
    del stored.report["misreporting"]
    stored.save()
    assert api.read("comparison/") == stored.report | {"misreporting": None}
    client.force_login(officer)
    page = client.get(address).text
    assert "Get their first choice" in page
    assert "An earlier version made this report" in page


@pytest.mark.browser
def test_the_page_sets_the_gains_beside_the_methods_that_cannot_be_gamed(open_page, officer, popular_home):
    page = open_page(officer)
    page.goto(compared(popular_home))
    expect(page.get_by_role("row", name="Largest gain at no loss")).to_contain_text("50.0 points")
    for words in "Roomdraw (GPS): can be gamed", "Top trading cycles: cannot be gamed", "a lower bound":
        expect(page.get_by_text(words)).to_be_visible()
    check_page(page, "comparison-gains")


@pytest.mark.browser
def test_the_page_of_a_round_with_groups_says_that_uses_were_held_fixed(open_page, officer, opened):
    form(opened, "eve fay", "jon kai", "ann bea", "dan leo")
    for student_id in "eve", "jon", "ann", "dan":
        opened.submit(student_id, Answer([["Oak Flat"], ["Elm Double"]]))
    for student_id in "cat", "gia", "hui", "ida":
        opened.submit(student_id, Answer([["Ash Single"], ["Oak Flat", "Elm Double"]]))
    page = open_page(officer)
    page.goto(compared(opened))
    expect(page.get_by_text("tenants hold their beds: cannot be gamed")).to_be_visible()
    expect(page.get_by_text("Every room kept the use")).to_be_visible()
    assert "house" not in page.locator("main").inner_text()
    check_page(page, "comparison-groups")
