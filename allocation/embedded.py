"""The worker and the clock as threads of one process, for installations that do not run Celery's own commands.

A job that is cut short when the process ends is resumed by the next process, from its row.
"""

import logging
import threading
import time

from django.conf import settings
from django.db import close_old_connections

from allocation import tasks
from allocation.celery import app
from allocation.services.jobs.leases import stopping

logger = logging.getLogger(__name__)


def start_worker() -> threading.Thread:
    """A Celery worker for the compute queue. On the in-memory broker too, jobs take the same path as in production."""
    worker = app.WorkController(
        pool="solo", queues=["compute"], without_mingle=True, without_gossip=True, without_heartbeat=True
    )
    thread = threading.Thread(target=worker.start, name="worker", daemon=True)
    thread.start()
    return thread


def start_clock() -> None:
    """Stands in for beat and the routine workers. Each periodic task has a thread, so none holds up another."""
    for name in settings.CELERY_BEAT_SCHEDULE:
        threading.Thread(target=_repeat, args=[name], name=name, daemon=True).start()


def stop() -> None:
    """Give a mail in flight a moment to be noted as sent, and a job to be handed back."""
    stopping.set()
    deadline = time.monotonic() + 2
    while any(lock.locked() for lock in tasks.running.values()) and time.monotonic() < deadline:
        time.sleep(0.02)


def _repeat(name: str) -> None:
    while not stopping.is_set():
        due = time.monotonic() + settings.ROOMDRAW_SWEEP_SECONDS
        try:
            if name in settings.CELERY_TASK_ROUTES:  # It is the compute worker's to run.
                _send(name)
            else:
                close_old_connections()
                app.tasks[name]()
        except Exception:
            logger.exception("%s failed, and will run again.", name)
        stopping.wait(due - time.monotonic())


def _send(name: str) -> None:
    try:
        with app.connection_for_write() as broker:
            app.send_task(name, connection=broker, expires=30)
    except Exception as error:  # Each transport has errors of its own.
        logger.warning("The broker is not answering: %s", error)
