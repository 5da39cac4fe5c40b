from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from allocation.models import Job, Notice, Upload
from allocation.services.draw.solving import request_solve
from allocation.services.jobs import leases, schedule
from allocation.services.jobs.schedule import sweep
from allocation.services.results.follow_ups import copy_round
from allocation.services.setup.rounds import update_round

NEW_YORK = ZoneInfo("America/New_York")


def utc(day, hour, minute=0):
    return datetime(2023, 11, day, hour, minute, tzinfo=UTC)


def test_a_round_opens_reminds_and_closes_by_its_own_clock_across_a_change_of_clocks(clock, campus):
    # New York's clocks went back on 5 November, so nine in the morning is 13:00 UTC before and 14:00 after.
    opens, reminds, closes = (datetime(2023, 11, day, 9, tzinfo=NEW_YORK) for day in (4, 5, 6))
    update_round(**campus.as_officer, opens_at=opens, remind_at=reminds, closes_at=closes)
    seen = []
    for moment in (utc(4, 12, 59), utc(4, 13), utc(5, 13, 59), utc(5, 14), utc(6, 13, 59), utc(6, 14)):
        clock.move_to(moment)
        sweep()
        sweep()
        seen.append((campus.round.state, Notice.objects.filter(kind="reminder").count()))
    assert seen == [("draft", 0), ("open", 0), ("open", 0), ("open", 5), ("open", 5), ("closed", 5)]
    assert Job.objects.get().kind == "solve"
    assert campus.round.audit_entries.get(action="round.closed").actor == "system"


def test_an_offer_runs_to_the_same_local_time_across_a_change_of_clocks(clock, campus):
    clock.move_to(utc(1, 16), tick=False)
    assert campus.round.offer_deadline() == utc(8, 17)


def test_a_round_that_is_not_ready_stays_a_draft(clock, empty_campus):
    update_round(**empty_campus.as_officer, opens_at=utc(4, 13))
    clock.move_to(utc(5, 0))
    sweep()
    assert empty_campus.round.state == "draft"


def test_trouble_in_one_round_does_not_hold_up_another(clock, campus, monkeypatch):
    update_round(**campus.as_officer, opens_at=utc(4, 13))
    other = copy_round(**campus.as_officer, with_roster=True, opens_at=utc(4, 13))
    real = schedule.open_round
    monkeypatch.setattr(
        schedule, "open_round", lambda **given: 1 / 0 if given["round_id"] == other.pk else real(**given)
    )
    clock.move_to(utc(5, 0))
    sweep()
    other.refresh_from_db()
    assert (other.state, campus.round.state) == ("draft", "open")


def test_the_sweep_rings_again_for_a_lost_message_and_clears_old_uploads(clock, campus, monkeypatch):
    job = request_solve(**campus.reach("closed").as_officer)
    Upload.objects.create(round=campus.round, user=campus.officer, kind="roster", name="a.csv", content=b"id")
    woken = []
    monkeypatch.setattr(leases, "wake_worker", woken.append)
    sweep()
    assert (woken, Upload.objects.count()) == ([job.pk], 1)
    clock.shift(timedelta(hours=25))
    sweep()
    assert not Upload.objects.exists()
