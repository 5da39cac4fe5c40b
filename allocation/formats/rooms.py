"""Rooms and beds: how they form the houses that students rank, and finding one by what a roster calls it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Protocol

from allocation.formats.cells import comparable
from allocation.formats.errors import BadInput, quote, quote_some
from allocation.formats.names import without_leading_zeros

RankBy = Literal["rooms", "kinds"]
RENT_PERIODS = ("night", "week", "month", "term", "semester", "year")
_SIZES = {1: "Single", 2: "Double", 3: "Triple", 4: "Quad"}


@dataclass(frozen=True, slots=True)
class Rent:
    """For one bed. An empty period or currency was not stated."""

    amount: Decimal
    period: str = ""
    currency: str = ""


@dataclass(frozen=True, slots=True)
class Spot:
    """A room, and perhaps one bed in it, by the names in the office's list. An empty `room` is none."""

    building: str = ""
    room: str = ""
    bed: str = ""

    @property
    def label(self) -> str:
        return room_label(self.building, self.room) + (f", bed {self.bed}" if self.bed else "")


class ListedRoom(Protocol):
    @property
    def building(self) -> str: ...
    @property
    def number(self) -> str: ...


@dataclass(frozen=True, slots=True)
class Sorting:
    """What decides the house of a room."""

    building: str
    number: str
    type: str
    beds: int
    requires: Mapping[str, Sequence[str]]


def room_key(building: str, number: str) -> tuple[str, str]:
    """Equal for two spellings of one room, such as "101" and "Elm 101" in Elm."""
    building = comparable(building)
    return building, comparable(number).removeprefix(f"{building} ").removeprefix(f"{building}-")


def room_label(building: str, number: str) -> str:
    """The room's name with its building, unless the name starts with that already."""
    return number if not building or _starts_with_building(building, number) else f"{building} {number}"


def type_name(stated: str, beds: int) -> str:
    return stated or _SIZES.get(beds, f"{beds}-bed")


def house_names(rooms: Sequence[Sorting], rank_by: str) -> list[str]:
    """The house of each room. Rooms of one kind with different requirements become different houses."""
    if rank_by == "rooms":
        repeats = len({comparable(room.number) for room in rooms}) < len(rooms)
        return [room_label(room.building, room.number) if repeats else room.number for room in rooms]
    spelling: dict[str, str] = {}
    kinds = (f"{room.building} {type_name(room.type, room.beds)}".strip() for room in rooms)
    named = [
        (spelling.setdefault(comparable(kind), kind), _rule(room)) for kind, room in zip(kinds, rooms, strict=True)
    ]
    rules = Counter(kind for kind, _ in {(kind, comparable(rule)) for kind, rule in named})
    names = (f"{kind} ({rule})" if rule and rules[kind] > 1 else kind for kind, rule in named)
    return [spelling.setdefault(comparable(name), name) for name in names]


class Directory:
    """Finds rooms and beds however a roster spells them. Each room is given with its house and its beds' names."""

    def __init__(self, rooms: Iterable[tuple[ListedRoom, str, Sequence[str]]]) -> None:
        self._rooms: dict[tuple[str, str], tuple[str, Sequence[str]]] = {}
        self._by_name: defaultdict[str, set[tuple[str, str]]] = defaultdict(set)
        self._by_bed: defaultdict[str, set[tuple[str, str, str]]] = defaultdict(set)
        for room, house, beds in rooms:
            self._rooms[where := (room.building, room.number)] = house, beds
            short = room_key(*where)[1]
            for name in (room.number, short, f"{room.building} {short}"):
                self._by_name[_loosely(name)].add(where)
            for bed in beds:
                self._by_bed[_loosely(bed)].add((*where, bed))

    def __bool__(self) -> bool:
        return bool(self._rooms)

    def knows(self, name: str) -> bool:
        """Whether any room goes by the name."""
        return _loosely(name) in self._by_name

    def find(self, wanted: Spot) -> tuple[str, Spot] | None:
        """The house and the list's own names. None for no such room; `BadInput` if unsure, or for no such bed."""

        def is_there(building: str) -> bool:
            return not wanted.building or comparable(building) == comparable(wanted.building)

        rooms = sorted(where for where in self._by_name.get(_loosely(wanted.room), ()) if is_there(where[0]))
        rooms = [where for where in rooms if where[1] == wanted.room] or rooms
        if len(rooms) > 1:
            buildings = quote_some([building for building, _ in rooms])
            raise BadInput(f"there is a room {quote(wanted.room)} in {buildings}. Give the building too")
        if rooms:
            house, beds = self._rooms[rooms[0]]
            return house, Spot(*rooms[0], wanted.bed and _bed(wanted.bed, beds, Spot(*rooms[0])))
        if wanted.room and wanted.bed:
            return None
        # A bed's name may hold its room's, as "Elm 101-2" does.
        found = [spot for spot in self._by_bed.get(_loosely(wanted.room or wanted.bed), ()) if is_there(spot[0])]
        is_own_name = len(found) == 1 and (not wanted.room or room_key(*found[0][:2])[1] in comparable(wanted.room))
        return (self._rooms[found[0][:2]][0], Spot(*found[0])) if is_own_name else None


def _bed(wanted: str, beds: Sequence[str], room: Spot) -> str:
    fitting = [bed for bed in beds if _loosely(bed) == _loosely(wanted)]
    fitting = fitting or [
        bed for bed in beds if comparable(bed).endswith((f"-{comparable(wanted)}", f" {comparable(wanted)}"))
    ]
    if len(fitting) != 1:
        raise BadInput(f"{quote(room.label)} has no bed {quote(wanted)}. Its beds are {quote_some(beds)}")
    return fitting[0]


def _loosely(name: str) -> str:
    return without_leading_zeros(comparable(name))


def _starts_with_building(building: str, number: str) -> bool:
    return room_key(building, number)[1] != comparable(number)


def _rule(room: Sorting) -> str:
    rules = ((name, sorted(allowed, key=comparable)) for name, allowed in sorted(room.requires.items()) if allowed)
    return "; ".join(f"{name} = {' or '.join(allowed)}" for name, allowed in rules)
