"""A chain is a round with its follow-up, that round's follow-up, and so on."""

from django.db.models import Q, QuerySet

from allocation.models import Holding, Participant, Round


def follow_up_of(round_: Round) -> Round | None:
    return round_.follow_ups.exclude(state=Round.State.CANCELLED).first()


def later_rounds(round_: Round) -> list[Round]:
    """Its follow-up, that round's follow-up, and so on."""
    follow_up = follow_up_of(round_)
    return [follow_up, *later_rounds(follow_up)] if follow_up else []


def in_chain(round_: Round, path: str = "round") -> Q:
    """Rows of any round of its chain. `path` leads from the row to its round."""
    return Q(**{path: round_.chain_id}) | Q(**{f"{path}__first_round": round_.chain_id})


def earlier(round_: Round, path: str = "round") -> Q:
    """Rows of the rounds that this follow-up comes after."""
    return in_chain(round_, path) & Q(**{f"{path}__lt": round_.pk, f"{path}__state": Round.State.PUBLISHED})


def holdings(round_: Round) -> QuerySet[Holding]:
    """The ledger of its chain."""
    return Holding.objects.filter(in_chain(round_, "offer__participant__round"))


def kept_outside(round_: Round) -> QuerySet[Holding]:
    """Beds that an unpublished follow-up cannot give. Whoever is on its roster brings their bed along."""
    if round_.follows_id is None:
        return Holding.objects.none()
    return holdings(round_).exclude(offer__participant__key__in=round_.participants.values("key"))


def later_entry(person: Participant) -> Participant | None:
    """The same person in the last follow-up that they are in."""
    entries = Participant.objects.filter(in_chain(person.round), key=person.key, round__gt=person.round_id)
    return entries.exclude(round__state=Round.State.CANCELLED).select_related("round").order_by("round").last()
