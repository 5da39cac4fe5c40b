"""Solving open rounds as they stand. It takes no lock, records nothing, and gives way to every real job."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from allocation.compute.forecast import in_the_background
from allocation.compute.steps import Failure
from allocation.compute.supervisor import Killed, Supervisor
from allocation.formats.canonical import canonical
from allocation.models import Forecast, ForecastRow, Job, Participant, Round
from allocation.services.common.audit import head
from allocation.services.common.bulk import insert_rows
from allocation.services.draw.snapshots import snapshot_document
from allocation.services.jobs import leases
from allocation.services.setup.sharing import sharing_value

logger = logging.getLogger(__name__)

PERIOD = timedelta(hours=1)  # A shorter one would make it a tool for trying out lists.
FEWEST_ANSWERS = 20  # And a quarter of those who are asked.
FEWEST_ALIKE = 5  # With fewer such tenants, a chance of their beds would tell what they have answered.


class _GivingWay(Exception):
    pass


def refresh_forecasts() -> None:
    wanted = Round.objects.filter(state=Round.State.OPEN, shows_forecast=True)
    for ended in Forecast.objects.exclude(round__in=wanted):
        ended.delete()
    is_due = Q(forecast__tried_at=None) | Q(forecast__tried_at__lte=timezone.now() - PERIOD)
    for round_ in wanted.filter(is_due):
        if not _is_needed_elsewhere() and has_enough_answers(round_):
            _refresh(round_)


def has_enough_answers(round_: Round) -> bool:
    asked = round_.participants.in_pool().count()
    return asked - round_.participants.unanswered().count() >= max(FEWEST_ANSWERS, asked / 4)


def forecast_for(person: Participant) -> tuple[Forecast | None, list[int | None] | None]:
    """The round's last forecast, and the bands of their present answer if it covers that."""
    forecast = Forecast.objects.filter(round=person.round_id, as_of__isnull=False).first()
    rows = forecast.rows.filter(receipt=person.ranking.receipt) if forecast and person.ranking else ()
    return forecast, next((row.bands for row in rows), None)


def _refresh(round_: Round) -> None:
    forecast, _ = Forecast.objects.get_or_create(round=round_)
    started, latest = timezone.now(), head(round_)
    mine = Forecast.objects.filter(pk=forecast.pk)
    is_due = Q(tried_at=None) | Q(tried_at__lte=started - PERIOD)
    if not mine.filter(is_due).update(tried_at=started) or latest == forecast.head:
        return  # Another worker has it, or nothing has changed.
    supervisor = Supervisor(settings.ROOMDRAW_SOLVE_SECONDS, settings.ROOMDRAW_SOLVE_MEGABYTES, _watchman())
    try:
        shielded = _tenants_who_stand_out(round_)
        outlook = supervisor.run(
            in_the_background, canonical(snapshot_document(round_, shielded)), round_.key, shielded
        )
    except _GivingWay:
        mine.update(tried_at=forecast.tried_at)
        return
    except (Failure, Killed, LookupError) as error:  # Read without a lock, a round may change half-way through.
        logger.warning("The forecast for round %s waits for its next turn: %r", round_.pk, error)
        return
    with transaction.atomic():
        if mine.update(as_of=started, head=latest, demand=outlook.demand):
            forecast.rows.all().delete()
            insert_rows(ForecastRow, ("receipt", "bands"), outlook.bands.items(), forecast_id=forecast.pk)


def _tenants_who_stand_out(round_: Round) -> set[str]:
    """Those with few others like them: in one house, with one sharing value, and with as many roommates."""
    tenants = list(round_.participants.in_pool().filter(is_tenant=True).select_related("home_bed"))
    rooms = defaultdict(list)
    for person in tenants:
        rooms[person.home_bed.room_id if person.home_bed else -person.pk].append(person)
    alike = defaultdict(list)
    for people in rooms.values():
        for person in people:
            alike[person.home_id, sharing_value(round_, person, people), len(people)].append(person.pseudonym)
    return {pseudonym for people in alike.values() if len(people) < FEWEST_ALIKE for pseudonym in people}


def _is_needed_elsewhere() -> bool:
    return leases.stopping.is_set() or Job.objects.filter(status__in=Job.ACTIVE).exists()


def _watchman() -> Callable[[int], None]:
    due = 0.0

    def tick(_: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            if _is_needed_elsewhere():
                raise _GivingWay
            leases.note_pulse("compute")
            due = time.monotonic() + 0.5

    return tick
