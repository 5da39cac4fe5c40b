import os
import signal

import pytest

from allocation.compute.steps import Failure
from allocation.compute.supervisor import Killed, Supervisor
from tests.allocation.compute import examples


def run(step, *arguments, tick=lambda percent: None):
    return Supervisor(seconds=120, megabytes=1000, tick=tick).run(step, *arguments)


def test_a_step_runs_in_another_process_and_its_result_comes_back():
    assert run(examples.power, 7, 9000) == (7**9000, os.getpid())


def test_progress_reaches_the_worker_which_can_stop_the_step():
    class Enough(Exception):
        pass

    def tick(percent):
        if percent == 42:
            raise Enough

    with pytest.raises(Enough):
        run(examples.stall_at, 0.42, tick=tick)


def test_a_failure_keeps_its_message_and_a_crash_goes_to_the_log(caplog):
    with pytest.raises(Failure, match="No good"):
        run(examples.throw, Failure("No good."))
    with pytest.raises(Failure, match="crashed"):
        run(examples.throw, ZeroDivisionError())
    assert "ZeroDivisionError" in caplog.text


def test_a_killed_step_is_told_apart_from_a_failed_one():
    with pytest.raises(Killed):
        run(examples.die, signal.SIGKILL)
