"""Closing holds the round's lock, so its queries must not grow with the roster."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from allocation.services.draw.snapshots import snapshot_document
from allocation.services.setup.answers import Answer


def test_the_snapshot_costs_no_query_for_each_tenant_who_answered(opened):
    def cost():
        round_ = opened.round
        with CaptureQueriesContext(connection) as queries:
            snapshot_document(round_)
        return len(queries)

    opened.submit("ann", Answer(intent="stay"))
    with_one = cost()
    for student_id in ("bea", "cat", "dan"):
        opened.submit(student_id, Answer(intent="stay"))
    assert cost() == with_one
