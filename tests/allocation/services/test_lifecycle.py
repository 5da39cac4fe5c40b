import json
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from allocation.errors import Conflict, Invalid, NotAllowed, NotFound
from allocation.models import Notice, Odds, Round, Snapshot
from allocation.services.common import audit
from allocation.services.draw import lifecycle
from allocation.services.draw.commitments import commit_round
from allocation.services.draw.drawing import publish_round, request_draw
from allocation.services.draw.lifecycle import cancel_round, close_round, open_round, remind, reopen_round
from allocation.services.draw.readiness import next_step
from allocation.services.draw.solving import request_solve
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rankings import enter_rankings
from allocation.services.setup.rounds import create_round, update_round
from tests.support.bundles import bundle_of, failure_of
from tests.support.rounds import DICE, STATES

STEPS = {
    "open": (open_round, {}, {"draft", "open"}),
    "close": (close_round, {}, {"open", "closed", "solved"}),
    "reopen": (reopen_round, {"reason": "A late house."}, {"open", "closed", "solved"}),
    "solve": (request_solve, {}, {"closed", "solved"}),
    "commit": (commit_round, {"source": DICE}, {"solved", "committed", "drawn", "published"}),
    "draw": (request_draw, {}, {"drawn", "published"}),
    "publish": (publish_round, {}, {"drawn", "published"}),
    "cancel": (cancel_round, {"reason": "A flood."}, set(STATES) - {"published"}),
}


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("step", STEPS)
def test_a_step_is_safe_to_repeat_and_refused_out_of_order(campus, state, step):
    service, options, allowed = STEPS[step]
    campus.reach(state)
    if state in allowed:
        service(**campus.as_officer, **options)
    before = audit.head(campus.round), campus.round.state, Notice.objects.count()
    if state in allowed:
        service(**campus.as_officer, **options)
    else:
        with pytest.raises(Conflict):
            service(**campus.as_officer, **options)
    assert (audit.head(campus.round), campus.round.state, Notice.objects.count()) == before


@pytest.mark.parametrize("step", STEPS)
def test_only_officers_take_steps(campus, auditor, step):
    service, options, _ = STEPS[step]
    campus.colleague.is_active = False
    for actor in (auditor, campus.user("ann"), campus.colleague):
        with pytest.raises(NotAllowed):
            service(actor=actor, round_id=campus.id, **options)
    with pytest.raises(NotFound):
        service(actor=campus.officer, round_id=10**30, **options)


def test_the_next_step_follows_the_round(campus):
    steps = [next_step(campus.reach(state).round).key for state in STATES]
    assert steps == ["open", "close", "solve", "commit", "enter_ceremony", "publish", "follow_up"]


def test_an_empty_round_says_what_it_lacks(empty_campus):
    assert [blocker.key for blocker in next_step(empty_campus.round).blockers] == ["houses", "participants"]
    with pytest.raises(Conflict, match="Add or import rooms"):
        open_round(**empty_campus.as_officer)


def test_a_change_is_undone_if_its_entry_cannot_be_written(campus, monkeypatch):
    campus.reach("open")
    monkeypatch.setattr(lifecycle, "record", lambda *arguments, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        close_round(**campus.as_officer)
    assert campus.round.state == "open"
    assert not Snapshot.objects.exists()


@pytest.mark.parametrize("state", ["closed", "committed", "published"])
def test_nothing_in_the_snapshot_changes_after_closing(campus, state):
    campus.reach(state)
    for change in (
        lambda: campus.save_houses(HouseChange("North Hall", capacity=9)),
        lambda: campus.save_people(ParticipantChange("bo", tier=2)),
        lambda: campus.submit("bo", Answer([["South Court"]])),
        lambda: enter_rankings(**campus.as_officer, answers=[("bo", Answer([["South Court"]]))]),
        lambda: update_round(**campus.as_officer, silent_applicants="served_last"),
    ):
        with pytest.raises(Conflict):
            change()
    assert update_round(**campus.as_officer, bundle_is_open=True).bundle_is_open


def test_reopening_discards_the_odds_and_keeps_the_answers(campus):
    campus.reach("solved")
    with pytest.raises(Invalid, match="reason"):
        reopen_round(**campus.as_officer, reason=" ")
    reopen_round(**campus.as_officer, reason="Ed was in hospital.", closes_at=timezone.now() + timedelta(days=1))
    assert not Odds.objects.exists()
    campus.submit("ed", Answer([["South Court"]]))
    bundle = bundle_of(campus.reach("published"))
    assert len(bundle["draw"]["outcome"]) == 5
    assert failure_of(bundle) is None
    assert "hospital" not in json.dumps(bundle)


@pytest.mark.parametrize(("state", "public"), [("solved", ""), ("committed", "A flood."), ("drawn", "A flood.")])
def test_a_cancellation_is_public_once_the_round_is_committed(campus, state, public):
    with pytest.raises(Invalid, match="reason"):
        cancel_round(**campus.reach(state).as_officer, reason="")
    assert cancel_round(**campus.as_officer, reason="A flood.").cancel_reason == public
    assert Notice.objects.filter(text__contains="cancelled").count() == 5


def test_a_reminder_goes_once_a_day_to_those_who_have_not_answered(clock, campus):
    campus.reach("open")
    assert [remind(**campus.as_officer), remind(**campus.as_officer)] == [2, 0]
    campus.submit("ed", Answer([["South Court"]]))
    clock.shift(timedelta(days=1))
    assert remind(**campus.as_officer) == 1
    reminded = Notice.objects.filter(kind="reminder").values_list("participant__student_id", flat=True)
    assert list(reminded) == ["di", "ed", "di"]


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"name": " "}, "name"),
        ({"name": "a\nBcc: b"}, "name"),
        ({"name": "a\0"}, "name"),
        ({"time_zone": "../etc/passwd"}, "time_zone"),
        ({"offer_days": 0}, "offer_days"),
        ({"silent_applicants": "first"}, "silent_applicants"),
        ({"closes_at": datetime(2020, 1, 1, tzinfo=UTC)}, "closes_at"),
        ({"closes_at": datetime(9999, 12, 31, tzinfo=UTC)}, "closes_at"),
        ({"opens_at": datetime(2101, 1, 1, tzinfo=UTC), "closes_at": datetime(2100, 1, 1, tzinfo=UTC)}, "closes_at"),
        ({"remind_at": datetime(2101, 1, 1, tzinfo=UTC), "closes_at": datetime(2100, 1, 1, tzinfo=UTC)}, "remind_at"),
    ],
)
def test_wrong_settings_name_their_field(officer, settings, field):
    with pytest.raises(Invalid) as refusal:
        create_round(actor=officer, **{"name": "Spring", **settings})
    assert [fault.field for fault in refusal.value.faults] == [field]
    assert not Round.objects.exists()


def test_a_moved_deadline_is_announced_in_the_rounds_zone(campus):
    update_round(**campus.reach("open").as_officer, closes_at=datetime(2100, 7, 1, 21, tzinfo=UTC))
    assert Notice.objects.filter(text__contains="1 July 2100 at 17:00 EDT").count() == 5
