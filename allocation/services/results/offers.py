"""After publication: applicants accept or decline, and offers expire. A tenant's move is binding."""

from datetime import UTC, datetime, timedelta

from django.db import connection, transaction
from django.db.models import Count
from django.utils import timezone

from allocation.errors import Conflict, TooLate
from allocation.models import Offer, Participant, Round, User
from allocation.services.common.access import SYSTEM, Actor, lock_for_officer, lock_round, own_entry, participant_in
from allocation.services.common.audit import record, record_many
from allocation.services.common.bulk import insert_rows
from allocation.services.common.notices import tell_of_changes
from allocation.services.common.obstacles import Obstacle
from allocation.services.common.validation import checked_reason
from allocation.text.english import counted
from allocation.text.times import local_time


def make_offers(round_: Round) -> None:
    due = connection.ops.adapt_datetimefield_value(offer_deadline(round_))
    rows: list[tuple[int, int | None, str, object]] = []
    people = round_.participants.values_list("pk", "is_withdrawn", "is_tenant", "preplaced_in", "placement__house")
    for key, is_withdrawn, is_tenant, preplaced_in, drawn in people:
        if is_withdrawn or not (preplaced_in or drawn):
            rows.append((key, None, Offer.Status.UNASSIGNED.value, None))
        elif preplaced_in or is_tenant:
            rows.append((key, preplaced_in or drawn, Offer.Status.BINDING.value, None))
        else:
            rows.append((key, drawn, Offer.Status.PENDING.value, due))
    insert_rows(Offer, ("participant_id", "house_id", "status", "due_at"), rows)


def offer_deadline(round_: Round) -> datetime:
    """The same time on the round's own clock, so many days on."""
    return (timezone.now().astimezone(round_.zone) + timedelta(days=round_.offer_days)).astimezone(UTC)


@transaction.atomic
def answer_own_offer(*, user: User, round_id: int, accept: bool, house_id: int | None = None) -> Offer:
    """`house_id` is the house that their page was showing, in case the office has moved them since."""
    round_ = lock_round(round_id)
    person = own_entry(user=user, round_id=round_id)
    offer = _offer_of(round_, person)
    if house_id not in (None, offer.house_id):
        raise Conflict("Your offer has changed since you opened this page. Please look at it again.")
    return _answer(round_, offer, accept, actor=person)


@transaction.atomic
def answer_offer(*, actor: Actor, round_id: int, participant_id: int, accept: bool, reason: str = "") -> Offer:
    """Record an answer that was given to the office."""
    round_ = lock_for_officer(actor, round_id)
    offer = _offer_of(round_, participant_in(round_, participant_id))
    return _answer(round_, offer, accept, actor=actor, reason=checked_reason(reason))


def expire_offers(round_: Round) -> None:
    """The caller holds the round's lock."""
    overdue = Offer.objects.filter(participant__round=round_, status=Offer.Status.PENDING, due_at__lte=timezone.now())
    expired = list(overdue.values_list("participant", "participant__pseudonym", "house__name"))
    if expired:
        overdue.update(status=Offer.Status.EXPIRED)
        occasion = record_many(round_, "offers.expired", (({"id": id_}, None) for _, id_, _ in expired), actor=SYSTEM)
        told = {
            key: [f"Your offer of {house} has expired, because you did not accept it."] for key, _, house in expired
        }
        tell_of_changes(round_, told, occasion=occasion)


def occupancy(round_: Round) -> dict[int, int]:
    """For each house, how many beds are taken or on offer."""
    holding = Offer.objects.filter(participant__round=round_, status__in=Offer.HOLDS_A_BED)
    return dict(holding.values_list("house").annotate(people=Count("pk")))


def require_published(round_: Round) -> None:
    if round_.state != Round.State.PUBLISHED:
        raise Conflict(f"The round is {round_.state}. This is possible only once its results are published.")
    if round_.erased_at:
        raise Conflict("The round's personal data has been erased.")


def _offer_of(round_: Round, person: Participant) -> Offer:
    require_published(round_)
    return Offer.objects.select_related("participant").get(participant=person)


def _answer(round_: Round, offer: Offer, accept: bool, *, actor: Actor | Participant, reason: str = "") -> Offer:
    status = Offer.Status.ACCEPTED if accept else Offer.Status.DECLINED
    if offer.status == status:
        return offer
    if offer.status == Offer.Status.UNASSIGNED:
        raise Conflict("There is no offer to answer.")
    if offer.status == Offer.Status.BINDING:
        raise Conflict("This placement is binding, so it needs no answer. Only the housing office can change it.")
    if offer.status in (Offer.Status.ACCEPTED, Offer.Status.DECLINED):
        raise Conflict(f"The offer has been {offer.status} already. Only the housing office can change that.")
    assert offer.due_at is not None
    if offer.status == Offer.Status.EXPIRED or offer.due_at <= timezone.now():
        raise TooLate(f"The offer expired on {local_time(round_, offer.due_at)}.")
    offer.status, offer.answered_at = status, timezone.now()
    offer.save(update_fields=["status", "answered_at"])
    record(round_, f"offer.{status}", actor=actor, details={"participant": offer.participant.pseudonym}, reason=reason)
    return offer


def follow_up_blockers(round_: Round) -> list[Obstacle]:
    waiting = Offer.objects.filter(participant__round=round_, status=Offer.Status.PENDING, due_at__gt=timezone.now())
    if (last := waiting.order_by("due_at").last()) is None or last.due_at is None:
        return []
    problem = f"{counted(waiting.count(), 'offer is', 'offers are')} still open, so the free beds are not known yet."
    return [Obstacle("offers", problem, f"Wait until {local_time(round_, last.due_at)}, or record the answers.")]
