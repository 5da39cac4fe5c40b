"""Adding, changing and removing rooms and their beds. The houses follow from them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal

from django.db import transaction

from allocation.errors import Conflict, Invalid, NotFound
from allocation.formats import limits
from allocation.formats.canonical import Document
from allocation.formats.cells import comparable
from allocation.formats.records import BedRecord
from allocation.formats.rooms import Rent, room_key
from allocation.models import Bed, Room, Round
from allocation.models.limits import LONGEST_DESCRIPTION, LONGEST_NAME, LONGEST_REASON
from allocation.services.common.access import Actor, lock_for_editing
from allocation.services.common.audit import record, record_many
from allocation.services.common.bulk import Saved, batches
from allocation.services.common.chains import earlier, holdings
from allocation.services.common.validation import Faults, assign, checked_reason, given
from allocation.services.setup.forming import Forming, Wish
from allocation.services.setup.houses import check_requirements, tidy_requirements
from allocation.services.setup.inventory import beds_of, check_listing, listing_values
from allocation.text.money import rent_text

_TEXTS = {"building": LONGEST_NAME, "number": LONGEST_NAME, "floor": LONGEST_NAME, "type": LONGEST_NAME}
_TEXTS |= {"description": LONGEST_DESCRIPTION, "hold_reason": LONGEST_REASON}


@dataclass(frozen=True, slots=True)
class RoomChange:
    """The room is found by `id` if that is given, else by its building and number. None leaves a field as it is.

    `beds` lists them all. `requires` and `is_retainable` belong to the room's house.
    """

    building: str
    number: str
    beds: Sequence[BedRecord] | None = None
    floor: str | None = None
    type: str | None = None
    description: str | None = None
    hold_reason: str | None = None
    rent: Rent | Literal[""] | None = None
    features: list[str] | None = None
    requires: dict[str, list[str]] | None = None
    is_retainable: bool | None = None
    id: int | None = None


@dataclass
class _Edit:
    """One room on its way to the database."""

    room: Room
    beds: list[Bed]
    former: dict[str, Any] = field(default_factory=dict)
    changed_beds: list[Bed] = field(default_factory=list)
    dropped_beds: list[Bed] = field(default_factory=list)


@transaction.atomic
def save_rooms(
    *, actor: Actor, round_id: int, rooms: Sequence[RoomChange], rank_by: str | None = None, reason: str = ""
) -> Saved[Room]:
    """Add or change rooms, all or none, and form the houses from them. With `rank_by`, all are formed afresh."""
    round_ = lock_for_editing(actor, round_id)
    reason = checked_reason(reason)
    if rank_by not in (None, *Round.RankBy.values):
        raise Invalid("Students rank by rooms or by kinds.", "rank_by")
    beds = defaultdict(list)
    for bed in beds_of(round_):
        beds[bed.room].append(bed)
    stored = [_Edit(room, its_beds) for room, its_beds in beds.items()]
    edits = _prepare(round_, rooms, stored, reason)
    is_new = {id(edit) for edit in edits if edit.room.pk is None}
    asked = {id(edit): (row, change) for row, (edit, change) in enumerate(zip(edits, rooms, strict=True))}
    everything = stored + [edit for edit in edits if id(edit) in is_new]
    wishes = [_wish(edit, *asked.get(id(edit), (None, None))) for edit in everything]
    forming = Forming(round_, actor, reason)
    moved = forming.sort(wishes, rank_by or round_.rank_by)
    saved: Saved[Room] = Saved([edit.room for edit in edits])
    for edit in everything:
        if id(edit) in is_new:
            saved.created.append(edit.room)
        elif edit.former or edit.changed_beds or edit.dropped_beds or edit.room in moved:
            edit.room.save()
            saved.updated += [edit.room] * (id(edit) in asked)
    Room.objects.bulk_create(saved.created, batch_size=500)
    _write_beds(edits)
    written = {room.pk for room in saved.created + saved.updated}
    record_many(
        round_,
        "rooms.saved",
        (_for_the_trail(edit) for edit in edits if edit.room.pk in written),
        actor=actor,
        reason=reason,
    )
    forming.finish()
    return saved


@transaction.atomic
def remove_room(*, actor: Actor, round_id: int, room_id: int) -> None:
    round_ = lock_for_editing(actor, round_id)
    room = room_in(round_, room_id)
    if room.beds.exclude(residents=None, preplaced=None).exists():
        raise Conflict(f"Someone lives in {room} or is placed there. Move them first, or close its beds.")
    record(round_, "rooms.removed", actor=actor, details={"rooms": [{"id": room.pk, "name": str(room)}]})
    forming = Forming(round_, actor, "")
    room.delete()
    forming.finish()


def room_in(round_: Round, room_id: int) -> Room:
    if (room := round_.rooms.select_related("house").filter(pk=room_id).first()) is None:
        raise NotFound("There is no such room in this round.")
    return room


def _prepare(round_: Round, changes: Sequence[RoomChange], stored: list[_Edit], reason: str) -> list[_Edit]:
    by_id = {edit.room.pk: edit for edit in stored}
    by_name = {room_key(edit.room.building, edit.room.number): edit for edit in stored}
    keys = {edit.room.key: edit.room for edit in stored}
    rooms_before = Room.objects.filter(earlier(round_)).order_by("round", "pk") if round_.follows_id else ()
    known = {room_key(room.building, room.number): room for room in rooms_before}
    in_use = set(holdings(round_).values_list("space", "slot"))
    claimed = {person.guaranteed_bed_id for person in round_.participants.defer("attributes")} if stored else set()
    edits, seen, faults = [], set(), Faults()
    for faults.row, change in enumerate(changes):
        name = room_key(change.building, change.number)
        if change.id is not None and change.id not in by_id:
            raise NotFound("There is no such room in this round.")
        edit = by_id[change.id] if change.id is not None else by_name.get(name) or _Edit(Room(round=round_), [])
        room = edit.room
        if room.pk is None and (before := known.get(name)):
            room.key, edit.beds = before.key, [Bed(position=bed.position, name=bed.name) for bed in before.beds.all()]
            edit.changed_beds = list(edit.beds)
        is_another = by_name.get(name, edit) is not edit or (name in known and known[name].key != room.key)
        if name in seen or (room.pk and room.pk in seen) or is_another or keys.get(room.key, room) is not room:
            faults.add("number", f"There is a room {f'{change.building} {change.number}'.strip()} already.")
        seen |= {name, room.pk}
        values = {key: text.strip() for key, text in given(change, _TEXTS).items()}
        if room.pk and change.id is None:  # Another spelling of the same name is no change.
            del values["building"], values["number"]
        edit.former = assign(room, values | listing_values(change.rent, change.features))
        if change.beds is not None or not edit.beds:
            _change_beds(edit, [BedRecord()] if change.beds is None else change.beds)
        is_held = any(bed.state == Bed.State.HELD for bed in edit.beds)
        edit.former |= assign(
            room, {"hold_reason": (room.hold_reason or edit.former.get("hold_reason") or reason) * is_held}
        )
        _validate(edit, change, faults)
        for bed in edit.dropped_beds:
            if (bed.pk and bed.pk in claimed) or (room.key, bed.position) in in_use:
                faults.add("beds", f"Someone has bed {bed.name} of {room}, so the room cannot lose it.")
        edits.append(edit)
    faults.refuse()
    return edits


def _change_beds(edit: _Edit, wanted: Sequence[BedRecord]) -> None:
    """A stored bed is matched by its name, or else by its place, so that renaming beds never makes new ones."""
    by_name = {comparable(bed.name): bed for bed in edit.beds}
    matches = [by_name.pop(comparable(one.name), None) for one in wanted]
    others = iter(list(by_name.values()))
    positions = count(max((bed.position for bed in edit.beds), default=0) + 1)
    edit.beds = [match or next(others, None) or Bed(position=next(positions)) for match in matches]
    edit.dropped_beds = list(others)
    names = {comparable(one.name or bed.name) for one, bed in zip(wanted, edit.beds, strict=True)}
    numbers = (str(number) for number in count(1) if str(number) not in names)
    for one, bed, match in zip(wanted, edit.beds, matches, strict=True):
        name = bed.name if match else one.name.strip() or bed.name or next(numbers)
        if assign(bed, {"name": name, "state": one.state or bed.state}) or bed.pk is None:
            edit.changed_beds.append(bed)


def _validate(edit: _Edit, change: RoomChange, faults: Faults) -> None:
    room = edit.room
    for name, longest in _TEXTS.items():
        faults.text(name, getattr(room, name), longest, required=name == "number")
    check_listing(room, faults)
    check_requirements(tidy_requirements(change.requires or {}), faults)
    if not 1 <= len(edit.beds) <= limits.BEDS_A_ROOM:
        faults.add("beds", f"A room has from 1 to {limits.BEDS_A_ROOM} beds.")
    if len({comparable(bed.name) for bed in edit.beds}) < len(edit.beds):
        faults.add("beds", f"Two beds of {room} have the same name.")
    for bed in edit.beds:
        faults.text("beds", bed.name, LONGEST_NAME)
        if bed.state not in Bed.State.values:
            faults.add("beds", "A bed is open, held or closed.")
    if not room.hold_reason and any(bed.state == Bed.State.HELD for bed in edit.beds):
        faults.add("hold_reason", f"Say why beds in {room} are held. Only officers see the reason.")


def _wish(edit: _Edit, row: int | None, change: RoomChange | None) -> Wish:
    requires = tidy_requirements(change.requires) if change and change.requires is not None else None
    return Wish(edit.room, len(edit.beds), row, requires, change.is_retainable if change else None)


def _write_beds(edits: list[_Edit]) -> None:
    for batch in batches((bed.pk for edit in edits for bed in edit.dropped_beds if bed.pk), 400):
        Bed.objects.filter(pk__in=batch).delete()
    Bed.objects.bulk_update([bed for edit in edits for bed in edit.changed_beds if bed.pk], ["name", "state"], 200)
    new = [(edit.room, bed) for edit in edits for bed in edit.beds if bed.pk is None]
    for room, bed in new:
        bed.room = room
    Bed.objects.bulk_create([bed for _, bed in new], batch_size=1000)


def _for_the_trail(edit: _Edit) -> tuple[Document, Document]:
    room = edit.room
    public = {"id": room.pk, "name": str(room), "beds": [[bed.name, str(bed.state)] for bed in edit.beds]}
    private = {name: getattr(room, name) for name in ("floor", "type", "features", "description", "hold_reason")}
    return public, {name: value for name, value in (private | {"rent": rent_text(room.rent)}).items() if value}
