"""Lets Django empty the append-only tables between tests that commit."""

from importlib import import_module

import pytest
from django.db import transaction
from django.db.backends.base.operations import BaseDatabaseOperations

triggers = import_module("allocation.migrations.0002_append_only")


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    flush = BaseDatabaseOperations.execute_sql_flush

    def flush_unguarded(operations, statements):
        vendor = operations.connection.vendor
        with transaction.atomic():
            flush(operations, [*triggers.unguarding_sql(vendor), *statements, *triggers.guarding_sql(vendor)])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", flush_unguarded)
        yield
