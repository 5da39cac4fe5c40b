"""The houses that a list's rooms form: one for each room, or one for each kind."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from allocation.formats.cells import comparable
from allocation.formats.errors import quote
from allocation.formats.options import Options
from allocation.formats.records import HouseRecord, Reading, RoomRecord
from allocation.formats.rooms import Sorting, house_names
from allocation.formats.tables.beds import make_beds
from allocation.formats.tables.features import distinct

Value = TypeVar("Value")


def form_houses(reading: Reading, options: Options) -> list[HouseRecord]:
    rank_by, default = options.rank_by or "rooms", 1 if options.capacity is None else options.capacity
    sortings = [
        Sorting(
            room.building,
            room.number,
            room.type or "",
            default if room.beds is None else len(room.beds),
            room.requires or {},
        )
        for room in reading.rooms
    ]
    named = defaultdict(list)
    for room, name in zip(reading.rooms, house_names(sortings, rank_by), strict=True):
        named[comparable(name)].append((name, room))
    houses = []
    for (name, first), *others in named.values():
        for _, room in others:
            if rank_by == "rooms":
                reading.fault(room.row, f"{quote(name)} is the name of the room in row {first.row} too")
            elif room.is_retainable != first.is_retainable:
                reading.fault(
                    room.row,
                    f'this room and the one in row {first.row} are both {quote(name)}, but differ in "Retainable". '
                    "Make them agree, or give one another type",
                )
        houses.append(_house(name, [first, *(room for _, room in others)], default))
    return houses


def _house(name: str, rooms: list[RoomRecord], default: int) -> HouseRecord:
    """A house whose beds are all closed is closed itself, and keeps its capacity as in a table of houses."""
    first = rooms[0]
    beds = (make_beds(default, one.held_beds, one.is_closed) if one.beds is None else one.beds for one in rooms)
    states = [bed.state for some in beds for bed in some]
    has_states, is_closed = any(states), set(states) == {"closed"}
    capacity = len(states) if is_closed else len(states) - states.count("closed")
    shared = set.intersection(*(set(map(comparable, room.features or ())) for room in rooms))
    return HouseRecord(
        first.row,
        name,
        capacity=None if first.beds is None and len(rooms) == 1 else capacity,
        building=first.building or None,
        description=_common(room.description for room in rooms),
        held_beds=states.count("held") if has_states else None,
        reason=None if first.reason is None else "; ".join(distinct([room.reason or "" for room in rooms])),
        is_retainable=first.is_retainable,
        is_closed=is_closed if has_states else None,
        requires=first.requires,
        states_every_rule=first.states_every_rule,
        rent=_common(room.rent for room in rooms),
        features=first.features and [feature for feature in first.features if comparable(feature) in shared],
        rooms=rooms,
    )


def _common(values: Iterable[Value]) -> Value | None:
    first, *rest = values
    return first if all(value == first for value in rest) else None
