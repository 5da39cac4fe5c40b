"""What an officer had typed comes back after an expired sign-in, and does nothing until it is sent again."""

import pytest

from allocation.models import AuditEntry
from allocation.services.draw.lifecycle import close_round, reopen_round
from allocation.services.setup.answers import Answer


def lapse(desk, page, **typed):
    """Send the form after the session has gone, sign in, and return the page that sign-in leads back to."""
    desk.client.logout()
    sign_in = page.submit(**typed)
    assert "Sign in again to get back what you typed" in sign_in.text
    desk.client.force_login(desk.campus.officer)
    return desk.visit(sign_in.response.wsgi_request.GET["next"])


@pytest.mark.parametrize(
    ("state", "name", "about", "typed"),
    [
        ("draft", "create", None, {"name": "Typed", "closes_at": "2090-01-01T17:00", "time_zone": "Asia/Tokyo"}),
        ("draft", "copy", None, {"name": "Typed"}),
        ("draft", "edit_settings", None, {"description": "Typed", "silent_applicants": "served_last"}),
        ("draft", "add_house", None, {"name": "Typed", "requires": "year = 2 | 3", "is_retainable": None}),
        ("open", "edit_participant", "bo", {"tier": "4", "home": "South Court", "attributes": "year = 2"}),
        ("open", "withdraw", "bo", {"reason": "Typed"}),
        ("open", "rank", "bo", {"reason": "Typed", "anything_else": "on"}),
        ("open", "cancel", None, {"reason": "Typed"}),
        ("solved", "commit", None, {"source": "ceremony", "description": "Typed", "digits": "8"}),
        ("committed", "enter_ceremony", None, {"value": "123456", "reason": "Typed"}),
        ("published", "correct", "ann", {"action": "release", "reason": "Typed"}),
        ("published", "correct_contact", "bo", {"email": "typed@example.edu", "reason": "Typed"}),
    ],
)
def test_draft_comes_back_unsaved_and_can_be_sent(desk, campus, state, name, about, typed):
    campus.reach(state)
    ids = [campus.person(about)] if about else []
    before = AuditEntry.objects.count()
    page = lapse(desk, desk.open(name, *ids), **typed)
    assert "Not saved yet" in page.text
    assert {field: page.values.get(field) for field in typed} == typed
    assert AuditEntry.objects.count() == before
    assert "Not saved yet" not in desk.open(name, *ids).text
    page.submit()
    assert AuditEntry.objects.count() > before


def test_draft_returns_to_a_page_that_needs_its_query(desk, campus):
    campus.reach("published")
    page = desk.open("exchange", campus.person("ann"), **{"with": campus.person("di").pk})
    assert lapse(desk, page, reason="Typed").values["reason"] == "Typed"


def test_draft_does_not_undo_what_a_colleague_did_meanwhile(desk, other_desk, campus):
    house = campus.house("South Court")
    page = desk.open("edit_house", house)
    other_desk.open("edit_house", house).submit(capacity="5")
    lapse(desk, page, description="Typed").submit()
    assert (campus.house("South Court").capacity, campus.house("South Court").description) == (5, "Typed")


def test_draft_does_not_replace_a_ranking_that_came_in_meanwhile(desk, campus):
    page = desk.open("rank", campus.reach("open").person("bo"))
    campus.submit("bo", Answer([["South Court"]]))
    assert "A new answer for Bo Student came in" in lapse(desk, page, reason="By phone").submit().text


def test_draft_does_not_commit_to_a_round_that_changed_meanwhile(desk, campus):
    campus.reach("solved")
    page = desk.open("commit")
    reopen_round(**campus.as_officer, reason="One more.")
    campus.submit("ed", Answer([["South Court"]]))
    close_round(**campus.as_officer)
    campus.reach("solved")
    assert "reopened and changed" in lapse(desk, page, source="ceremony", description="Dice").submit().text
