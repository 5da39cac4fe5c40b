"""New rounds from earlier ones: a copy, or a follow-up that starts from its result."""

from collections import Counter
from dataclasses import replace
from typing import Unpack

from django.db import transaction

from allocation.errors import Conflict
from allocation.models import House, Offer, Participant, Round
from allocation.services.common.access import Actor, lock_for_officer, lock_round
from allocation.services.common.audit import record
from allocation.services.common.chains import follow_up_of, later_rounds
from allocation.services.results.offers import (
    expire_offers,
    occupancy,
    open_offers,
    require_published,
)
from allocation.services.setup.houses import HOUSE_FIELDS, HouseChange, save_houses
from allocation.services.setup.participants import ParticipantChange, save_participants
from allocation.services.setup.rounds import Settings, create_round


@transaction.atomic
def copy_round(*, actor: Actor, round_id: int, with_roster: bool = False, **settings: Unpack[Settings]) -> Round:
    """A draft with the same rules and houses, and on request the same roster. Dates and answers are not copied."""
    source = lock_for_officer(actor, round_id)
    if with_roster and source.erased_at:
        raise Conflict("The roster of that round has been erased.")
    copy = create_round(actor=actor, **(_inherited(source) | settings))
    houses = [_copy_of(house) for house in source.houses.all()]
    save_houses(actor=actor, round_id=copy.pk, houses=houses, reason=f"Copied from {source.name}.")
    if with_roster:
        roster = source.participants.filter(is_withdrawn=False).select_related("home", "preplaced_in")
        people = [
            replace(
                _entry_for(person),
                home=person.home.name if person.home else "",
                cannot_stay=person.cannot_stay,
                preplaced_in=person.preplaced_in.name if person.preplaced_in else "",
                preplacement_reason=person.preplacement_reason,
            )
            for person in roster
        ]
        save_participants(actor=actor, round_id=copy.pk, participants=people)
    return copy


@transaction.atomic
def start_follow_up(
    *, actor: Actor, round_id: int, include_placed: bool | None = None, **settings: Unpack[Settings]
) -> Round:
    """A draft in which those without a room apply for the free beds. If there is one already, return it.

    With `include_placed`, everyone who has a room enters too, as its tenant. Otherwise their beds are left out.
    That goes for those placed in earlier rounds too, if this one was only their waiting list.
    Those who declined, let an offer expire, left or withdrew do not enter, nor do those whose offer is still open.
    """
    source = lock_for_officer(actor, round_id)
    require_published(source)
    if existing := follow_up_of(source):
        asked = {"includes_placed": include_placed} | {
            name: value for name, value in settings.items() if name.endswith("_at")
        }
        if any(value is not None and value != getattr(existing, name) for name, value in asked.items()):
            raise Conflict(
                f"There is a follow-up already, {existing.name}, with other people or times. Change or cancel it."
            )
        return existing
    include_placed = bool(include_placed)
    expire_offers(source)
    defaults = _inherited(source) | Settings(name=f"{source.name[:188]}: follow-up")
    round_ = create_round(actor=actor, follows=source, includes_placed=include_placed, **(defaults | settings))
    taken = occupancy(source)
    outside = Counter(open_offers(source).values_list("house", flat=True)) if include_placed else taken
    houses = [_house_after(house, taken.get(house.pk, 0), outside.get(house.pk, 0)) for house in source.houses.all()]
    earlier = _placed_before_the_waiting_list(source) if include_placed else []
    save_houses(actor=actor, round_id=round_.pk, houses=_with_beds_of(earlier, houses))
    offers = Offer.objects.filter(participant__round=source).select_related("participant__ranking", "house")
    people = [entry for offer in offers.order_by("participant") if (entry := _entry_after(offer, include_placed))]
    save_participants(actor=actor, round_id=round_.pk, participants=_with_tenants(earlier, people))
    record(source, "round.followed", actor=actor, details={"round": round_.key, "include_placed": include_placed})
    return round_


def round_that_took_the_placed(round_: Round) -> Round | None:
    """The later round in which those whom this one placed are tenants. A waiting list takes only the free beds."""
    return next((later for later in later_rounds(round_) if later.includes_placed), None)


def _placed_before_the_waiting_list(round_: Round) -> list[tuple[Participant, House]]:
    """Who holds which bed in the rounds to which this one is a waiting list, the latest round first."""
    placed: list[tuple[Participant, House]] = []
    while round_.follows and not round_.includes_placed:
        round_ = lock_round(round_.follows.pk)
        if round_.erased_at:
            raise Conflict(f"Those placed in {round_.name} cannot enter, because their personal data has been erased.")
        offers = Offer.objects.filter(
            participant__round=round_, status__in=(Offer.Status.ACCEPTED, Offer.Status.BINDING)
        ).order_by("participant")
        placed += [
            (each.participant, each.house) for each in offers.select_related("participant", "house") if each.house
        ]
    return placed


def _with_beds_of(placed: list[tuple[Participant, House]], houses: list[HouseChange]) -> list[HouseChange]:
    by_name = {house.name: house for house in houses}
    for house, beds in Counter(house for _, house in placed).items():
        later = by_name.get(house.name)
        if later is None or later.is_closed:  # It was left out of the waiting list, but people live there.
            later = replace(_copy_of(house), capacity=0, held_beds=0, is_retainable=True)
        by_name[house.name] = replace(later, capacity=(later.capacity or 0) + beds)
    return list(by_name.values())


def _with_tenants(placed: list[tuple[Participant, House]], people: list[ParticipantChange]) -> list[ParticipantChange]:
    """Someone who is in several of the rounds has the room that they got last."""
    by_id = {person.student_id: person for person in people}
    for person, house in placed:
        later = by_id.get(person.student_id) or _entry_for(person)
        by_id[person.student_id] = replace(later, home=later.home or house.name)
    return list(by_id.values())


def _inherited(source: Round) -> Settings:
    return Settings(
        name=source.name,
        description=source.description,
        time_zone=source.time_zone,
        silent_applicants=source.silent_applicants,
        offer_days=source.offer_days,
        bundle_is_open=source.bundle_is_open,
    )


def _copy_of(house: House) -> HouseChange:
    return HouseChange(**{field: getattr(house, field) for field in HOUSE_FIELDS})


def _house_after(house: House, taken: int, outside: int) -> HouseChange:
    """Every house starts as retainable, so that a follow-up costs nobody the room that they have just won."""
    free = house.capacity - taken
    capacity = house.capacity - outside
    return replace(_copy_of(house), capacity=capacity, held_beds=min(house.held_beds, free), is_retainable=True)


def _entry_for(person: Participant) -> ParticipantChange:
    return ParticipantChange(person.student_id, person.name, person.email, person.tier, person.attributes)


def _entry_after(offer: Offer, include_placed: bool) -> ParticipantChange | None:
    person = offer.participant
    if offer.house and offer.held_house_id:
        return (
            replace(_entry_for(person), home=offer.house.name)
            if include_placed and offer.status != Offer.Status.PENDING
            else None
        )
    has_gone = person.is_withdrawn or person.out == "leaving"
    return _entry_for(person) if offer.status == Offer.Status.UNASSIGNED and not has_gone else None
