from datetime import timedelta

import pytest

import solver
from allocation.compute.supervisor import Killed, Supervisor
from allocation.models import Comparison, Draw, Job, Odds, OddsValue
from allocation.services.draw.drawing import request_draw
from allocation.services.draw.lifecycle import close_round, reopen_round
from allocation.services.draw.randomness import confirm_ceremony, enter_ceremony
from allocation.services.draw.readiness import next_step
from allocation.services.draw.solving import request_comparison, request_solve
from allocation.services.jobs import leases
from allocation.services.jobs.worker import run_job
from allocation.services.setup.answers import Answer
from tests.support.rounds import ROLL, work

REAL_RUN = Supervisor.run


@pytest.fixture
def job(campus):
    return request_solve(**campus.reach("closed").as_officer)


def after_running(job):
    run_job(job.pk)
    job.refresh_from_db()
    return job


def test_a_task_delivered_twice_solves_once(campus, job):
    assert request_solve(**campus.as_officer) == job
    run_job(job.pk)
    assert (after_running(job).status, job.attempts, job.progress) == ("done", 1, 100)
    assert campus.round.audit_entries.filter(action="round.solved").count() == 1


def test_odds_that_fail_the_check_are_never_saved(campus, job, monkeypatch):
    def nothing_for_anyone(problem, progress):
        return solver.Assignment(problem, 1, tuple({} for _ in problem.agents))

    with monkeypatch.context() as patch:
        patch.setattr(solver, "solve", nothing_for_anyone)
        assert "failed their check" in after_running(job).error
    assert not Odds.objects.exists()
    assert next_step(campus.round).job.status == "failed"
    assert after_running(request_solve(**campus.as_officer)).status == "done"


@pytest.mark.parametrize(
    ("setting", "value", "cause"),
    [
        ("ROOMDRAW_SOLVE_SECONDS", 0.001, "time limit of 0.001 seconds"),
        ("ROOMDRAW_SOLVE_MEGABYTES", 1, "limit of 1 MB"),
    ],
)
def test_a_solve_beyond_a_limit_fails_clearly_and_can_be_retried(
    campus, job, monkeypatch, settings, setting, value, cause
):
    monkeypatch.setattr(Supervisor, "run", REAL_RUN)
    usual = getattr(settings, setting)
    setattr(settings, setting, value)
    assert cause in after_running(job).error
    assert setting in job.error
    assert campus.round.state == "closed"
    setattr(settings, setting, usual)
    assert after_running(request_solve(**campus.as_officer)).status == "done"


def test_a_solve_that_outlives_a_reopening_saves_nothing(campus, job, monkeypatch):
    def overtaken(self, step, *arguments):
        result = step(lambda share: None, *arguments)
        reopen_round(**campus.as_officer, reason="One more.")
        campus.submit("ed", Answer([["North Hall"]]))
        close_round(**campus.as_officer)
        return result

    with monkeypatch.context() as patch:
        patch.setattr(Supervisor, "run", overtaken)
        assert after_running(job).status == "abandoned"
    assert (campus.round.state, next_step(campus.round).job) == ("closed", None)
    assert campus.reach("solved").round.odds.summary["people"] == 5


def test_a_job_passes_to_another_worker_only_when_its_lease_has_run_out(clock, campus, job):
    first = leases.claim(job.pk)
    clock.shift(timedelta(seconds=20))
    leases.renew(first, 50)
    clock.shift(timedelta(seconds=20))
    assert leases.claim(job.pk) is None
    clock.shift(timedelta(seconds=20))
    assert leases.claim(job.pk).attempts == 2
    with pytest.raises(leases.LeaseLost):
        leases.finish(first)


def test_a_job_that_keeps_being_killed_stops_and_says_so(job, monkeypatch):
    def killed(*arguments):
        raise Killed

    monkeypatch.setattr(Supervisor, "run", killed)
    assert [after_running(job).status for _ in range(4)] == ["queued", "queued", "queued", "failed"]
    assert "stopped 3 times" in job.error


def test_a_crash_fails_the_job_without_showing_its_innards(job, monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *arguments: {}["secret"])
    assert after_running(job).status == "failed"
    assert "secret" not in job.error


def test_odds_altered_in_the_database_are_not_drawn_on(campus):
    campus.reach("committed").mark_mail_sent()
    value = OddsValue.objects.first()
    OddsValue.objects.filter(pk=value.pk).update(numerator="ff")
    enter_ceremony(**campus.as_officer, value=ROLL)
    confirm_ceremony(actor=campus.colleague, round_id=campus.id, value=ROLL)
    work()
    assert "not those that were committed to" in Job.objects.last().error
    assert not Draw.objects.exists()
    value.save()
    assert after_running(request_draw(**campus.as_officer)).status == "done"


def test_the_comparison_is_computed_once(campus):
    job = after_running(request_comparison(**campus.reach("solved").as_officer))
    assert request_comparison(**campus.as_officer) == job
    assert Comparison.objects.get().report["students"] == 4
