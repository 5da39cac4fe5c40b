"""Whether the parts that a round depends on are working."""

from collections.abc import Callable

from django.db import Error

from allocation.celery import app
from allocation.models import WorkerPulse
from allocation.services.jobs.leases import has_live_worker


def _database() -> bool:
    WorkerPulse.objects.exists()  # A real table, so that a database with no migrations is not ready.
    return True


def _broker() -> bool:
    try:
        with app.connection_for_write() as broker:
            broker.connect()  # On Redis this sends a PING, within the time-outs of the settings.
    except Exception:  # Each transport has errors of its own.
        return False
    return True


PARTS: dict[str, Callable[[], bool]] = {
    "database": _database,
    "broker": _broker,
    "routine_worker": lambda: has_live_worker("routine"),
    "compute_worker": lambda: has_live_worker("compute"),
}


def is_working(part: str) -> bool:
    """A worker counts as alive while it keeps doing what beat asks, so this covers beat as well."""
    try:
        return PARTS[part]()
    except Error:
        return False


def working_parts() -> dict[str, bool]:
    database = is_working("database")  # Workers show their pulse there, and one wait for it is enough.
    others = [part for part in PARTS if part != "database"]
    return {"database": database} | {part: (database or part == "broker") and is_working(part) for part in others}
