"""The worker and the clock of an installation without Redis, as threads of the process that needs them.

Both run until the process ends. A job that is cut short then is resumed by the next process, from its row.
"""

import logging
import threading
import time

from django.conf import settings
from django.db import close_old_connections

from allocation import tasks  # noqa: F401  # Registers them.
from allocation.celery import app

logger = logging.getLogger(__name__)


def start_worker() -> None:
    """A Celery worker for the compute queue, on the in-memory broker: jobs take the same path as in production."""
    worker = app.WorkController(
        pool="solo", queues=["compute"], without_mingle=True, without_gossip=True, without_heartbeat=True
    )
    threading.Thread(target=worker.start, name="worker", daemon=True).start()


def start_clock() -> None:
    """Stands in for beat and the routine workers. Each periodic task has a thread, so none holds up another."""
    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        threading.Thread(target=_repeat, args=[entry["task"]], name=entry["task"], daemon=True).start()


def _repeat(name: str) -> None:
    while True:
        try:
            if name in settings.CELERY_TASK_ROUTES:  # It is the compute worker's to run.
                app.send_task(name)
            else:
                close_old_connections()
                app.tasks[name]()
        except Exception:
            logger.exception("%s failed, and will run again.", name)
        time.sleep(settings.ROOMDRAW_SWEEP_SECONDS)
