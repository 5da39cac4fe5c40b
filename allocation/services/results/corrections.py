"""An officer's changes to a published result. They stand beside the draw and never rewrite it."""

from collections import Counter
from collections.abc import Mapping

from django.db import transaction
from django.db.models import QuerySet

from allocation.errors import Conflict, Invalid, NotFound
from allocation.models import Correction, House, Offer, Participant, Round
from allocation.services.common.access import Actor, lock_for_officer
from allocation.services.common.audit import record
from allocation.services.common.chains import follow_up_of
from allocation.services.common.notices import tell_of_changes
from allocation.services.common.validation import checked_reason
from allocation.services.results.follow_ups import round_that_took_the_placed
from allocation.services.results.offers import announce, expire_offers, occupancy, offers_of, require_published
from allocation.services.results.outcomes import Result, results_of


@transaction.atomic
def correct_results(
    *,
    actor: Actor,
    round_id: int,
    moves: Mapping[int, int | None],
    reason: str,
    use_held_beds: bool = False,
    waive_requirements: bool = False,
    shown: Mapping[int, str] | None = None,
) -> list[Correction]:
    """Move each participant to a house, or out of housing with None. Several moves at once can exchange full rooms.

    `shown` is as for `offers_of`.
    """
    round_ = lock_for_officer(actor, round_id)
    require_published(round_)
    reason = checked_reason(reason, required=True)
    if later := round_that_took_the_placed(round_):
        raise Conflict(f"The rooms now belong to the follow-up round, {later.name}. Make the change there.")
    expire_offers(round_)
    houses = round_.houses.in_bulk()
    taken = Counter(occupancy(round_))
    corrections = []
    for offer in offers_of(round_, moves.keys(), shown):
        if (house_id := moves[offer.participant_id]) is not None and house_id not in houses:
            raise NotFound("There is no such house in this round.")
        if house_id != offer.held_house_id:
            if house := houses.get(house_id or 0):
                _admit(round_, offer.participant, house, actor, waiver=reason if waive_requirements else "")
            corrections.append(move(round_, offer, house, actor, reason))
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


def _admit(round_: Round, person: Participant, house: House, actor: Actor, waiver: str) -> None:
    if house.is_closed:
        raise Invalid(f"{house.name} has closed.", "house")
    if person.is_withdrawn:
        if person.out != "withdrawn":
            raise Conflict(f"{person} has been withdrawn. Bring them back first.")
        # They were withdrawn before the draw, and a correction is how such a student returns.
        Participant.objects.filter(pk=person.pk).update(is_withdrawn=False)
        record(round_, "participant.reinstated", actor=actor, details={"participant": person.pseudonym})
    if person.may_have(house):
        return
    if not waiver:
        raise Invalid(f"{house.name} is not open to {person}. To move them anyway, waive its requirements.", "house")
    record(
        round_,
        "requirement.waived",
        actor=actor,
        details={"participant": person.pseudonym, "house": house.name},
        reason=waiver,
    )


def move(round_: Round, offer: Offer, house: House | None, actor: Actor, reason: str) -> Correction:
    """Make and record one move. The caller holds the lock, and checks that the bed is free."""
    person, before = offer.participant, offer.house if offer.held_house_id else None
    details = {"participant": person.pseudonym, "from": before and before.name, "to": house and house.name}
    entry = record(round_, "result.corrected", actor=actor, details=details, reason=reason)
    offer.house, offer.notice = house, None
    if house is None:
        offer.status, offer.due_at = Offer.Status.UNASSIGNED, None
    elif offer.status not in (Offer.Status.ACCEPTED, Offer.Status.BINDING):
        offer.status, offer.answered_at = Offer.Status.PENDING, None
    if offer.status == Offer.Status.PENDING:
        announce(offer, occasion=entry.digest)
    else:
        offer.save()
        result = f"a place in {house.name}" if house else "no room"
        told = f"The housing office has changed your result: you now have {result}."
        tell_of_changes(round_, {person.pk: [told]}, occasion=entry.digest)
    return Correction.objects.create(participant=person, from_house=before, to_house=house, entry=entry)


def exchange_partners(offer: Offer) -> QuerySet[Result]:
    """Those in another house with whom this person could exchange places, with no requirement broken."""
    person, house = offer.participant, offer.house if offer.held_house_id else None
    barred = [other.pk for other in person.round.houses.exclude(requires={}) if not person.may_have(other)]
    partners = results_of(person.round).filter(offer_status__in=Offer.HOLDS_A_BED)
    partners = partners.exclude(offer__house__in=[*barred, offer.held_house_id or 0])
    if house is None or not house.requires:
        return partners
    people = person.round.participants.only("attributes", "is_tenant", "home", "round")
    return partners.filter(pk__in=[other.pk for other in people if other.may_have(house)])
