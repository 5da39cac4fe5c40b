"""An officer's changes to a published result. They stand beside the draw and never rewrite it."""

from collections import Counter
from collections.abc import Mapping

from django.db import transaction

from allocation.errors import Conflict, Invalid, NotFound
from allocation.models import Correction, House, Offer, Round
from allocation.services.common.access import Actor, lock_for_officer, participant_in
from allocation.services.common.audit import record
from allocation.services.common.chains import follow_up_of
from allocation.services.common.notices import tell_of_changes
from allocation.services.common.validation import checked_reason
from allocation.services.results.follow_ups import round_that_took_the_placed
from allocation.services.results.offers import expire_offers, occupancy, offer_deadline, require_published
from allocation.text.times import local_time


@transaction.atomic
def correct_results(
    *, actor: Actor, round_id: int, moves: Mapping[int, int | None], reason: str, use_held_beds: bool = False
) -> list[Correction]:
    """Move each participant to a house, or out of housing with None. Several moves at once can exchange full rooms."""
    round_ = lock_for_officer(actor, round_id)
    require_published(round_)
    reason = checked_reason(reason, required=True)
    if later := round_that_took_the_placed(round_):
        raise Conflict(f"The rooms now belong to the follow-up round, {later.name}. Make the change there.")
    expire_offers(round_)
    houses = round_.houses.in_bulk()
    taken = Counter(occupancy(round_))
    corrections = []
    for participant_id, house_id in moves.items():
        offer = Offer.objects.get(participant=participant_in(round_, participant_id))
        if house_id is not None and house_id not in houses:
            raise NotFound("There is no such house in this round.")
        if house_id != offer.held_house_id:
            corrections.append(_move(round_, offer, houses.get(house_id or 0), actor, reason))
    if (waiting_list := follow_up_of(round_)) and not _only_exchanges_or_frees_beds(corrections):
        raise Conflict(
            f"The free beds and those who wait for them now belong to the follow-up round, {waiting_list.name}. "
            "Here, people can only exchange their rooms or give them up."
        )
    taken.subtract(correction.from_house_id for correction in corrections if correction.from_house_id)
    arrivals = Counter(correction.to_house for correction in corrections if correction.to_house)
    for house, arriving in arrivals.items():
        if taken[house.pk] + arriving > (house.capacity if use_held_beds else house.beds):
            held = ", apart from held ones" if taken[house.pk] + arriving <= house.capacity else ""
            raise Conflict(f"{house.name} has no free bed{held}.")
    return corrections


def _only_exchanges_or_frees_beds(corrections: list[Correction]) -> bool:
    left = Counter(correction.from_house for correction in corrections)
    entered = Counter(correction.to_house for correction in corrections if correction.to_house)
    return None not in left and entered <= left


def _move(round_: Round, offer: Offer, house: House | None, actor: Actor, reason: str) -> Correction:
    person, before = offer.participant, offer.house if offer.held_house_id else None
    if house and (house.is_closed or not person.may_have(house)):
        raise Invalid(
            f"{house.name} has closed." if house.is_closed else f"{house.name} is not open to {person}.", "house"
        )
    offer.house = house
    result = f"a place in {house.name}" if house else "no room"
    told = f"The housing office has changed your result: you now have {result}."
    if house is None:
        offer.status, offer.due_at = Offer.Status.UNASSIGNED, None
    elif offer.status not in (Offer.Status.ACCEPTED, Offer.Status.BINDING):
        offer.status, offer.due_at, offer.answered_at = Offer.Status.PENDING, offer_deadline(round_), None
        told += f" Accept it by {local_time(round_, offer.due_at)}, or the offer expires."
    offer.save()
    details = {"participant": person.pseudonym, "from": before and before.name, "to": house and house.name}
    entry = record(round_, "result.corrected", actor=actor, details=details, reason=reason)
    tell_of_changes(round_, {person.pk: [told]}, occasion=entry.digest)
    return Correction.objects.create(participant=person, from_house=before, to_house=house, entry=entry)
