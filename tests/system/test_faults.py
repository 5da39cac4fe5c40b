"""The production stack under faults. `finish` checks for one result, an unbroken trail and no ranking lost."""

import signal
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from celery import Celery
from redis import Redis

from benchmarks.stack.processes import wait_until
from tests.system.holding import await_end
from tests.system.people import ALDER, BIRCH, CEDAR, LiveRound

pytestmark = [pytest.mark.postgres, pytest.mark.redis]


@pytest.fixture
def round_(stack):
    return LiveRound(stack.site)


@contextmanager
def frozen(process):
    process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.popen.send_signal(signal.SIGCONT)


def hold_solve(stack, round_):
    stack.gate.close()
    return round_.start_solving(), stack.gate.next_arrival()


def attempts(stack, job):
    return stack.cluster.query("SELECT attempts FROM allocation_job WHERE id = %s", job)[0][0]


def is_ringing(stack):
    with Redis("127.0.0.1", stack.redis_port) as redis:
        return any(b"run_job" in message for message in redis.lrange("compute", 0, -1))


def test_job_resumes_when_its_worker_is_killed_in_mid_solve(stack, round_):
    job, computation = hold_solve(stack, round_)
    stack["compute"].stop(signal.SIGKILL)
    await_end(computation)  # It does not run on as an orphan.
    stack.site.await_readiness(compute_worker="down")
    stack.gate.open()
    stack.up("compute")
    round_.finish()
    assert attempts(stack, job) == 2


def test_worker_that_is_asked_to_stop_hands_its_job_back_untried(stack, round_):
    job, _ = hold_solve(stack, round_)
    assert stack["compute"].stop() == 0
    assert (round_.get(f"jobs/{job}")["status"], attempts(stack, job)) == ("queued", 0)
    stack.gate.open()
    stack.up("compute")
    round_.finish()


def test_job_that_keeps_killing_its_worker_is_given_up_and_says_so(stack, round_):
    job, _ = hold_solve(stack, round_)
    stack["compute"].kill()
    stack.up("compute")
    stack.gate.next_arrival().kill()  # The computation alone, as when the system is short of memory.
    stack.gate.next_arrival()
    stack["compute"].kill()
    stack.up("compute")
    assert "The worker stopped 3 times" in round_.await_job(job, "failed")["error"]
    stack.gate.open()
    round_.do("solve")
    round_.finish()


def test_long_solve_holds_up_neither_mail_nor_a_deadline(stack, round_):
    job, computation = hold_solve(stack, round_)
    other = LiveRound(stack.site)
    assert all(other.await_mail("invitation"))
    soon = datetime.now(UTC) + timedelta(seconds=3)
    stack.site.api(f"rounds/{other.id}/", {"closes_at": soon.isoformat()}, method="PATCH")
    other.await_state("closed")
    assert set(stack.site.readiness().values()) == {"ok"}
    assert (computation.is_running(), attempts(stack, job)) == (True, 1)
    stack.gate.open()
    other.finish()


@pytest.mark.parametrize("fault", ["down", "frozen"])
def test_without_redis_students_submit_and_work_starts_when_it_is_back(stack, round_, fault):
    @contextmanager
    def down(redis):
        redis.kill()
        yield
        redis.start()

    with (down if fault == "down" else frozen)(stack["redis"]):
        assert stack.site.readiness()["broker"] == "down"
        assert round_.submit("di", [[CEDAR], [BIRCH]])
        job = round_.start_solving()
        assert stack.site.student("di").get(f"/my/{round_.id}/").ok
        stack.site.await_readiness(broker="down", routine_worker="down", compute_worker="down")
        assert fault == "frozen" or round_.get(f"jobs/{job}")["status"] == "queued"
    round_.finish()


def test_job_whose_message_is_lost_when_redis_is_emptied_runs_all_the_same(stack, round_):
    assert stack["compute"].stop() == 0
    with frozen(stack["beat"]), frozen(stack["routine"]), Redis("127.0.0.1", stack.redis_port) as redis:
        round_.start_solving()
        assert is_ringing(stack)
        redis.flushall()
        assert not is_ringing(stack)
    stack.up("compute")
    round_.finish()


def test_database_crash_loses_no_acknowledged_ranking_and_no_job(stack, round_):
    def restart_database():
        stack.up("db")
        stack.await_health("db")

    assert round_.submit("di", [[BIRCH], [ALDER]])
    stack["db"].kill()
    assert not round_.submit("di", [[CEDAR]])
    assert stack.site.readiness()["database"] == "down"
    assert stack.site.browser().get("/healthz").ok
    restart_database()
    assert round_.submit("bo", [[BIRCH]])
    _, computation = hold_solve(stack, round_)
    stack["db"].kill()
    await_end(computation)
    stack.gate.open()
    restart_database()
    round_.finish()


def test_task_that_arrives_again_at_a_second_worker_changes_nothing(stack, round_):
    def deliver_again(job):
        with Celery(broker=stack.environment_of("web")["REDIS_URL"], set_as_current=False, fixups=[]) as celery:
            for _ in range(3):
                celery.send_task("roomdraw.run_job", [job], queue="compute")
        wait_until(lambda: not is_ringing(stack), "the copies to be taken")

    job, _ = hold_solve(stack, round_)
    second = stack.add_replica("compute")
    deliver_again(job)
    stack.gate.open()
    draw = round_.start_drawing()
    round_.await_state("drawn")
    deliver_again(job)
    deliver_again(draw)
    round_.finish()
    assert (attempts(stack, job), attempts(stack, draw), second.stop()) == (1, 1, 0)


def test_worker_that_wakes_after_another_took_over_saves_nothing(stack, round_):
    job, computation = hold_solve(stack, round_)
    with frozen(stack["compute"]):
        stack.gate.open()
        await_end(computation)
        second = stack.add_replica("compute")
        round_.await_state("solved")
    stack["compute"].await_log(f"Job {job} is no longer wanted")
    round_.finish()
    assert second.stop() == 0


def test_solve_that_finishes_after_the_round_was_reopened_is_thrown_away(stack, round_):
    stale, computation = hold_solve(stack, round_)
    with frozen(stack["compute"]):
        stack.gate.open()
        await_end(computation)
        round_.do("reopen", reason="One more student must answer.")
        assert round_.submit("di", [[ALDER]])
        fresh = round_.start_solving()  # Closed again, so the round's state alone would let the old odds in.
    round_.finish()
    assert [round_.get(f"jobs/{job}")["status"] for job in (stale, fresh)] == ["abandoned", "done"]
