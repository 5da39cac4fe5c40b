"""Counts requests a minute in the database, which every process shares and which is up whenever the API is."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from allocation.models import RequestCount

_KEPT_FOR = timedelta(minutes=5)  # Servers' clocks differ a little.


def seconds_to_wait(caller: str, limit: int) -> int:
    """Count one request and return 0, or return how long the caller must wait. A limit of 0 is no limit.

    The conditional update lets exactly `limit` requests through, however many come at once.
    """
    if limit <= 0:
        return 0
    now = timezone.now()
    minute = now.replace(second=0, microsecond=0)
    count = RequestCount.objects.filter(caller=caller, minute=minute)
    with_room = count.filter(requests__lt=limit)
    if with_room.update(requests=F("requests") + 1):
        return 0
    if not count.exists():
        RequestCount.objects.filter(minute__lt=minute - _KEPT_FOR).delete()
        RequestCount.objects.bulk_create([RequestCount(caller=caller, minute=minute)], ignore_conflicts=True)
    return 0 if with_room.update(requests=F("requests") + 1) else 60 - now.second
