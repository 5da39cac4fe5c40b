"""Brings the database up to date for commands that must work on an empty folder."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from allocation.settings.environment import data_file

_MIGRATION_LOCK = 0x726F6F6D  # Any number that no other program on the server uses.


def prepare_database() -> None:
    """Migrate if that is needed. Of several processes that start together, one does it and the others wait."""
    with _alone():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def _alone() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
            try:
                yield
            finally:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
    else:
        # An empty SQLite file is a lock that works on every system, and that dies with its process.
        with closing(sqlite3.connect(data_file("migration.lock"), timeout=600, isolation_level=None)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
