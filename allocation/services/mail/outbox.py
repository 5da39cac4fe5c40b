"""A round's mail as the office sees it."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from allocation.errors import NotFound
from allocation.models import Notice, Round
from allocation.services.common.access import Actor, lock_for_officer

# A sender clears the error when it claims a notice, so a retry never makes one due that is on its way out.
_DELAYED = Q(status=Notice.Status.PENDING) & ~Q(error="")
_FAILED = Q(status=Notice.Status.FAILED)


@dataclass(frozen=True)
class Outbox:
    """`delayed` counts those of the `waiting` that have met an error. `problem` is the newest error, in words."""

    waiting: int
    sent: int
    failed: int
    dropped: int
    delayed: int
    problem: str


def outbox_of(round_: Round) -> Outbox:
    counts = round_.notices.aggregate(
        waiting=Count("pk", filter=Q(status=Notice.Status.PENDING)),
        sent=Count("pk", filter=Q(status=Notice.Status.SENT)),
        failed=Count("pk", filter=_FAILED),
        dropped=Count("pk", filter=Q(status=Notice.Status.DROPPED)),
        delayed=Count("pk", filter=_DELAYED),
    )
    problem = troubled_notices(round_).order_by("next_attempt_at", "pk").values_list("error", flat=True).last()
    return Outbox(**counts, problem=problem or "")


def troubled_notices(round_: Round) -> QuerySet[Notice]:
    return round_.notices.filter(_FAILED | _DELAYED)


@transaction.atomic
def retry_mail(*, actor: Actor, round_id: int, notice_id: int | None = None) -> int:
    """Have failed and delayed notices, or just one, go out at the next sweep. Return how many that makes."""
    round_ = lock_for_officer(actor, round_id)
    notices = troubled_notices(round_)
    if notice_id is not None:
        if not round_.notices.filter(pk=notice_id).exists():
            raise NotFound("There is no such mail in this round.")
        notices = notices.filter(pk=notice_id)
    return notices.update(status=Notice.Status.PENDING, attempts=0, error="", next_attempt_at=timezone.now())
