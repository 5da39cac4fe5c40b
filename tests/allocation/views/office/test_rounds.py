from datetime import UTC, datetime

import pytest

from allocation.models import Offer, Round
from allocation.services.setup.rounds import update_round


def test_times_are_read_on_the_clocks_of_the_chosen_zone(desk):
    page = desk.open("create").submit(
        name="Autumn", time_zone="Europe/Dublin", opens_at="2090-03-01T09:00", closes_at="2090-07-01T17:00"
    )
    made = Round.objects.get(name="Autumn")
    assert (made.opens_at, made.closes_at) == (
        datetime(2090, 3, 1, 9, tzinfo=UTC),
        datetime(2090, 7, 1, 16, tzinfo=UTC),
    )
    assert "1 Jul 2090, 17:00 IST" in page.text


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"closes_at": "2090-03-12T02:30"}, "The clocks change then"),
        ({"closes_at": "2020-01-01T12:00"}, "The deadline has passed"),
        ({"opens_at": "2090-02-01T12:00", "closes_at": "2090-01-01T12:00"}, "must come after the opening"),
        ({"time_zone": "../Mars"}, "Select a valid choice"),
    ],
)
def test_wrong_schedule_is_explained_and_keeps_what_was_typed(desk, typed, message):
    page = desk.open("create").submit(name="Autumn", **typed)
    assert message in page.text
    assert page.values["name"] == "Autumn"
    assert Round.objects.count() == 1


def test_copy_takes_houses_and_on_request_people(desk, ruled_campus):
    desk.open("copy").submit(name="Bare")
    desk.open("copy").submit(name="Whole", with_roster="on")
    sizes = {made.name: (made.houses.count(), made.participants.count()) for made in Round.objects.all()}
    assert sizes == {"Spring draw": (6, 8), "Bare": (6, 0), "Whole": (6, 7)}


def test_saving_untouched_settings_changes_nothing(desk, campus):
    closes_at = datetime(2090, 1, 1, 12, 0, 30, tzinfo=UTC)
    update_round(**campus.as_officer, closes_at=closes_at, description=" Two\nlines ", time_zone="Etc/GMT+3")
    entries = campus.round.audit_entries.count()
    assert desk.open("edit_settings").submit().name == "settings"
    assert campus.round.audit_entries.count() == entries


def test_old_form_keeps_a_colleagues_change_to_another_field(desk, other_desk, campus):
    old = desk.open("edit_settings")
    other_desk.open("edit_settings").submit(closes_at="2090-01-01T12:00", bundle_is_open="on")
    old.submit(offer_days="0").submit(offer_days="3")
    assert (campus.round.offer_days, campus.round.closes_at.year, campus.round.bundle_is_open) == (3, 2090, True)


def test_old_form_asks_before_replacing_a_colleagues_change_to_the_same_field(desk, other_desk, campus):
    old = desk.open("edit_settings")
    other_desk.open("edit_settings").submit(closes_at="2090-01-01T12:00")
    asked = old.submit(closes_at="2090-02-02T12:00")
    assert "Someone changed this to “1 Jan 2090, 12:00”" in asked.text
    assert campus.round.closes_at.month == 1
    asked.submit()
    assert campus.round.closes_at.month == 2


def test_new_zone_keeps_the_time_on_the_clock(desk, campus):
    desk.open("edit_settings").submit(closes_at="2090-01-01T12:00")
    desk.open("edit_settings").submit(time_zone="UTC")
    assert campus.round.closes_at == datetime(2090, 1, 1, 12, tzinfo=UTC)


def test_after_closing_only_the_bundle_can_be_opened(desk, campus):
    old = desk.open("edit_settings")
    campus.reach("closed")
    refused = old.submit(name="Too late")
    assert "Reopen it first" in refused.text
    assert refused.values["name"] == "Too late"
    desk.open("edit_settings").submit(bundle_is_open="on")
    assert (campus.round.name, campus.round.bundle_is_open) == ("Spring draw", True)


@pytest.mark.parametrize("include_placed", ["no", "yes"])
def test_follow_up_warns_of_open_offers_and_starts_from_the_result(desk, campus, include_placed):
    campus.reach("published")
    assert "still open" in desk.open("follow_up").text
    Offer.objects.filter(status="pending").update(status="accepted")
    housed = Offer.objects.filter(status__in=Offer.HOLDS_A_BED).count()
    page = desk.open("follow_up").submit(include_placed=include_placed)
    made = page.context["round"]
    assert made.follows == campus.round
    assert made.participants.filter(is_tenant=True).count() == (housed if include_placed == "yes" else 0)
    assert made.participants.filter(is_tenant=False).count() == 5 - housed
    assert f"Its free beds went on to {made.name}" in desk.open("round").text
