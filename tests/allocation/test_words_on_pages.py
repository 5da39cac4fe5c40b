"""The code's word for what students rank stays off the pages."""

import html
import re

import pytest

from tests.allocation.route_table import RULE_OF
from tests.allocation.test_every_route import Site

UNSEEN = re.compile(r"<(script|style)\b.*?</\1>", re.S)
TAG = re.compile(r"<[^>]*>")
SPOKEN = re.compile(r'\b(?:aria-label|placeholder|title|alt|data-label)="([^"]*)"')
# An entry of the audit trail shows its action as the bundle has it, such as houses.saved.
THE_WORD = re.compile(r".{0,40}\bhouses?\b(?!\.\w).{0,40}", re.I)


def visible_text(page):
    page = UNSEEN.sub(" ", page)
    return html.unescape(" ".join([*TAG.sub(" ", page).split(), *SPOKEN.findall(page)]))


def test_visible_text_has_labels_but_no_addresses_or_scripts():
    page = '<a href="/houses/">Rooms</a><script>houses</script><input name="house" placeholder="Search">'
    assert visible_text(page) == "Rooms Search"


@pytest.mark.parametrize("state", ["open", "solved", "published"])
@pytest.mark.parametrize(("role", "one_page"), [("officer", "office:houses"), ("participant", "student:round")])
def test_no_page_says_house(campus, auditor, outsider, state, role, one_page):
    site = Site(campus, state, auditor, outsider)
    pages = {
        (name, method): visible_text(response.text)
        for name, method, response, _ in site.walk(site.credentials(role))
        if response.get("Content-Type", "").startswith("text/html")
        and RULE_OF[name] != "tokens"
        and name != "api:docs"  # The API keeps the word.
    }
    assert "room" in pages[one_page, "GET"]
    assert {page: found for page, text in pages.items() if (found := THE_WORD.findall(text))} == {}
