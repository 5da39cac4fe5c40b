"""Adding, changing and removing houses, also after people have ranked them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from allocation.errors import Conflict, NotFound
from allocation.formats.canonical import Document
from allocation.formats.rules import is_guaranteed
from allocation.models import House, Participant, RankedHouse, Round, Tenant
from allocation.models.limits import LONGEST_DESCRIPTION, LONGEST_NAME, LONGEST_REASON
from allocation.services.common.access import Actor, lock_for_editing
from allocation.services.common.audit import record, record_many
from allocation.services.common.bulk import Saved, having
from allocation.services.common.notices import tell_of_changes
from allocation.services.common.validation import Faults, assign, checked_reason, given
from allocation.services.setup.guarantees import lost_guarantee_sentence, overpromised, roster_line, shortage_sentence

Before = dict[House, dict[str, Any]]
_THE_REST = "Whatever else you ranked still counts. If that is nothing, rank again."
Sentences = defaultdict[int, list[str]]


@dataclass(frozen=True, slots=True)
class HouseChange:
    """The house is found by `id` if that is given, else by `name`. None leaves a field as it is."""

    name: str
    building: str | None = None
    description: str | None = None
    capacity: int | None = None
    held_beds: int | None = None
    hold_reason: str | None = None
    is_closed: bool | None = None
    is_retainable: bool | None = None
    requires: dict[str, list[str]] | None = None
    id: int | None = None


HOUSE_FIELDS = tuple(field for field in HouseChange.__slots__ if field != "id")


@transaction.atomic
def save_houses(
    *, actor: Actor, round_id: int, houses: Sequence[HouseChange], reason: str = "", displace: Collection[int] = ()
) -> Saved[House]:
    """Add or change houses, all or none, and tell those whom it affects.

    A house cannot shrink below its tenants unless `displace` names those who lose their guarantee, with a reason.
    """
    round_ = lock_for_editing(actor, round_id)
    reason = checked_reason(reason, required=bool(displace))
    saved, before = _prepare(round_, houses, reason)
    for house in saved.updated:
        house.save(update_fields=before[house])
    House.objects.bulk_create(saved.created, batch_size=1000)
    sentences = _sentences_for_rankers(before)
    tenants = _change_tenancies(round_, before, displace, sentences)
    _refuse_shortages(round_, saved.items)
    _refuse_misplacements(round_, saved.items)
    changed = map(_for_the_trail, saved.created + saved.updated)
    occasion = record_many(round_, "houses.saved", changed, actor=actor, reason=reason)
    roster_lines = ((roster_line(tenant), None) for tenant in tenants)
    occasion = record_many(round_, "participants.saved", roster_lines, actor=actor, reason=reason) or occasion
    tell_of_changes(round_, sentences, occasion=occasion)
    return saved


@transaction.atomic
def remove_house(*, actor: Actor, round_id: int, house_id: int) -> None:
    round_ = lock_for_editing(actor, round_id)
    house = round_.houses.filter(pk=house_id).first()
    if house is None:
        raise NotFound("There is no such house in this round.")
    if house.ranked.exists() or house.residents.exists() or house.preplaced.exists():
        raise Conflict(f"Someone has ranked {house.name}, lives there or is placed there. Close it instead.")
    record(round_, "houses.removed", actor=actor, details={"houses": [{"id": house.pk, "name": house.name}]})
    house.delete()


def _prepare(round_: Round, changes: Sequence[HouseChange], reason: str) -> tuple[Saved[House], Before]:
    by_id = round_.houses.in_bulk()
    by_name = {house.name: house for house in by_id.values()}
    saved: Saved[House] = Saved()
    before: Before = {}
    seen: set[str] = set()
    faults = Faults()
    for faults.row, change in enumerate(changes):
        if change.id is not None and change.id not in by_id:
            raise NotFound("There is no such house in this round.")
        house = by_name.get(change.name) or House(round=round_) if change.id is None else by_id[change.id]
        if by_name.get(change.name, house) is not house:
            faults.add("name", f"There is a house called {change.name} already.")
        elif seen & {change.name, house.name}:
            faults.add("name", f"{change.name} is listed twice.")
        seen |= {change.name, house.name or change.name}
        former = assign(house, _values(change, house, reason))
        if house.pk and "name" in former and house.ranked.exists():
            faults.add("name", "A house cannot be renamed once it is ranked, because receipts hold its name.")
        _validate(house, faults)
        saved.items.append(house)
        if house.pk is None:
            saved.created.append(house)
        elif former:
            saved.updated.append(house)
            before[house] = former
    faults.refuse()
    return saved, before


def _values(change: HouseChange, house: House, reason: str) -> dict[str, Any]:
    values = given(change, HOUSE_FIELDS)
    held = values.get("held_beds", house.held_beds)
    values["hold_reason"] = (change.hold_reason or house.hold_reason or reason).strip() if held else ""
    if change.requires is not None:
        values["requires"] = {
            name.strip().lower(): [value.strip() for value in allowed] for name, allowed in change.requires.items()
        }
    return values


def _validate(house: House, faults: Faults) -> None:
    faults.text("name", house.name, LONGEST_NAME, required=True)
    faults.text("building", house.building, LONGEST_NAME)
    faults.text("description", house.description, LONGEST_DESCRIPTION)
    faults.text("hold_reason", house.hold_reason, LONGEST_REASON)
    faults.number("capacity", house.capacity, 0)
    if not 0 <= house.held_beds <= max(house.capacity, 0):
        faults.add("held_beds", f"{house.name} cannot hold back {house.held_beds} of its {house.capacity} beds.")
    elif house.held_beds and not house.hold_reason:
        faults.add("hold_reason", f"Say why beds in {house.name} are held. Only officers see the reason.")
    for name, allowed in house.requires.items():
        if not name or not allowed:
            faults.add("requires", "A requirement needs an attribute and at least one allowed value.")
        for text in (name, *allowed):
            faults.text("requires", text, LONGEST_NAME)


def _sentences_for_rankers(before: Before) -> Sentences:
    sentences: Sentences = defaultdict(list)
    for house, former in before.items():
        if not former.keys() & {"capacity", "held_beds", "is_closed", "requires"}:
            continue
        was = House(**{field: former.get(field, getattr(house, field)) for field in HOUSE_FIELDS})
        listings = RankedHouse.objects.filter(house=house).values("ranking")
        for person in Participant.objects.in_pool().filter(ranking__in=listings):
            if house.is_closed and not was.is_closed:
                sentences[person.pk].append(f"{house.name} has closed. {_THE_REST}")
            elif was.admits(person.attributes) and not person.may_have(house) and not house.is_closed:
                sentences[person.pk].append(barred_sentence(house))
            elif house.beds < was.beds:
                sentences[person.pk].append(f"The number of beds in {house.name} fell from {was.beds} to {house.beds}.")
    return sentences


def barred_sentence(house: House) -> str:
    return f"{house.name} is no longer open to you. {_THE_REST}"


def _change_tenancies(
    round_: Round, before: Before, displace: Collection[int], sentences: Sentences
) -> list[Participant]:
    residents = round_.participants.select_related("home")
    switched = [house.pk for house, former in before.items() if "is_retainable" in former or former.get("is_closed")]
    displaced = set(having(Tenant.objects.filter(round=round_).select_related("home"), "pk", displace))
    if len(displaced) != len(set(displace)):
        raise NotFound("Only tenants of this round can be displaced.")
    changed = []
    for person in displaced.union(having(residents, "home", switched)):
        assert person.home is not None
        cannot_stay = person.cannot_stay or person in displaced
        keeps = is_guaranteed(is_retainable=person.home.is_retainable, cannot_stay=cannot_stay)
        keeps = keeps and not person.home.is_closed
        if former := assign(person, {"is_tenant": keeps, "cannot_stay": cannot_stay}):
            person.save(update_fields=former)
            changed.append(person)
            if person.is_in_pool:
                regained = f"You can now keep your room in {person.home.name}."
                sentences[person.pk].append(regained if keeps else lost_guarantee_sentence(person.home))
    return changed


def _refuse_shortages(round_: Round, houses: list[House]) -> None:
    faults = Faults()
    rows = {house: row for row, house in enumerate(houses)}
    for house, promised in overpromised(round_).items():
        faults.row = rows.get(house)
        remedy = "Move them first, or name the tenants who lose their guarantee."
        faults.add("is_closed" if house.is_closed else "capacity", f"{shortage_sentence(house, promised)} {remedy}")
    faults.refuse()


def _refuse_misplacements(round_: Round, houses: list[House]) -> None:
    faults = Faults()
    rows = {house.pk: row for row, house in enumerate(houses)}
    for person in round_.participants.filter(is_withdrawn=False).exclude(preplaced_in=None):
        faults.row = rows.get(person.preplaced_in_id or 0)
        if faults.row is not None and not person.may_have(house := houses[faults.row]):
            problem = f"{person} is pre-placed in {house.name} and would not meet its requirements."
            faults.add("requires", f"{problem} Change their placement or their attributes first.")
    faults.refuse()


def _for_the_trail(house: House) -> tuple[Document, Document]:
    public = {
        "id": house.pk,
        "name": house.name,
        "capacity": house.capacity,
        "held": house.held_beds,
        "closed": house.is_closed,
        "retainable": house.is_retainable,
        "restricted": bool(house.requires),
    }
    hidden = ("building", "description", "hold_reason", "requires")
    return public, {field: getattr(house, field) for field in hidden if getattr(house, field)}
