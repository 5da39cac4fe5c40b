"""Where a person lives or is pre-placed: a house, or a building, room and bed in columns of their own."""

import re
from typing import NamedTuple

from allocation.formats.cells import comparable, is_nothing
from allocation.formats.errors import BadInput, quote
from allocation.formats.names import Houses, identifier_parser
from allocation.formats.options import Role
from allocation.formats.records import Column
from allocation.formats.rooms import Directory, Spot, room_label
from allocation.formats.sheets.sheet import Row
from allocation.formats.tables.table import Table, label
from allocation.formats.tables.vocabulary import doubt


class Parts(NamedTuple):
    """The first column holds a house's name or a room's number. `room` is for a number beside such a name."""

    house: Role
    building: Role
    room: Role
    bed: Role


HOME = Parts(Role.HOME, Role.HOME_BUILDING, Role.HOME_ROOM, Role.HOME_BED)
PREPLACED = Parts(Role.PREPLACED, Role.PREPLACED_BUILDING, Role.PREPLACED_ROOM, Role.PREPLACED_BED)

Place = tuple[str | None, Spot | None]


def lay_out(table: Table, parts: Parts, houses: Houses, rooms: Directory | None) -> None:
    def has_company(column: Column) -> bool:
        """Whether a column under another header is left to name the house or the room."""
        others = [other for level, other in table.named(parts.house) if level == 0] + table.all(parts.house)
        return any(table.keys[other.index] != table.keys[column.index] for other in others)

    def names_houses(column: Column) -> bool:
        return not houses.is_listed or table.share(column, houses.find) > 0.5

    table.recognise(
        parts.building,
        lambda column: (
            doubt("", table.keys[column.index], parts.building) == 1
            and has_company(column)
            and bool(table.counts(column))
            and not names_houses(column)
        ),
    )
    for _, column in [] if table.one(parts.room) else table.named(parts.room)[:1]:
        could_name_the_house = doubt("", table.keys[column.index], parts.house) is not None
        if not could_name_the_house or (has_company(column) and (rooms or not names_houses(column))):
            table.give(column, parts.room)
    table.recognise(parts.house)
    if rooms:
        table.recognise(parts.bed)
    if is_given(table, parts):
        table.recognise(parts.building, lambda column: doubt("", table.keys[column.index], parts.building) == 0)


def is_given(table: Table, parts: Parts) -> bool:
    return any(map(table.one, (parts.house, parts.room, parts.bed)))


def lay_out_bare_building(table: Table, houses: Houses, rooms: Directory | None) -> None:
    """A column headed just "Building" may be about anything, so it counts only if current rooms need it."""
    home = table.one(Role.HOME_ROOM) or table.one(Role.HOME)
    if not home or table.one(Role.HOME_BUILDING) or not houses.is_listed:
        return
    if unsure := {text for text in table.counts(home) if not houses.find(text) and not _is_one_room(text, rooms)}:
        for _, column in table.named(Role.BUILDING):
            pairs = {(row.cells[column.index], row.cells[home.index]) for row in table.rows}
            names = (room_label(*pair) for pair in pairs if pair[1] in unsure)
            if any(houses.find(name) or _is_one_room(name, rooms) for name in names):
                table.give(column, Role.HOME_BUILDING)
                return


def _is_one_room(text: str, rooms: Directory | None) -> bool:
    try:
        return bool(rooms and rooms.find(Spot(room=re.sub(r"(?<=[0-9])[.,]0$", "", text))))
    except BadInput:
        return False


class Places:
    """Reads one place from each row: the house, and the room and bed as far as the row tells them."""

    def __init__(self, table: Table, parts: Parts, houses: Houses, rooms: Directory | None) -> None:
        self.table, self.houses, self.rooms = table, houses, rooms
        self.columns = [table.one(role) for role in parts]
        self._parsers = [identifier_parser(table.counts(column) if column else ()) for column in self.columns]
        self._named = next(filter(None, (table.one(role) for role in (parts.house, parts.room, parts.bed))), None)
        self._no_bed = Spot() if table.one(parts.room) or table.one(parts.bed) else None
        self._known: dict[tuple[str, ...], Place] = {}
        # With no list of houses, only the rankings tell whether houses are named with their buildings.
        ranked = table.all(Role.CHOICE) + table.all(Role.LIST) + table.all(Role.HOUSE)
        texts = (
            text for one in ranked if table.one(parts.building) and not houses.is_listed for text in table.counts(one)
        )
        self._ranked = {comparable(name) for text in texts for name in re.split("[;>|=]", text)}

    def read(self, row: Row) -> Place:
        """Two Nones if the table does not say, or if the row is at fault, which is then on record."""
        if self._named is None:
            return None, None
        texts = tuple([row.cells[column.index] if column else "" for column in self.columns])
        if texts not in self._known:
            try:
                self._known[texts] = self._resolve(texts)
            except BadInput as error:
                self.table.reading.fault(row.number, f"column {label(self._named)}: {error}")
                return None, None
        return self._known[texts]

    def _resolve(self, texts: tuple[str, ...]) -> Place:
        if not texts[0] and self.houses.find(texts[2]):
            texts = (texts[2], texts[1], "", texts[3])
        house = self.houses.find(texts[0])
        if not any(texts[1:]) and (house or not self.rooms):
            return ("" if not house and is_nothing(texts[0]) else self.houses.resolve(texts[0])), self._no_bed
        name, building, room, bed = (
            "" if is_nothing(text) else parse(text) for parse, text in zip(self._parsers, texts, strict=True)
        )
        if not (name or room or bed):
            if building and self.rooms and not house:
                raise BadInput(f"the building is {quote(building)}, but no room is given")
            return house or "", self._no_bed
        if found := self._in_the_list(Spot(building, room or name, bed), is_house=bool(house and not room)):
            if house and (room or bed) and house != found[0] and (room or not self._is_room(name)):
                raise BadInput(f"{quote(found[1].label)} belongs to {quote(found[0])}, not to {quote(house)}")
            return found
        if self.rooms and bed and not room and (house or not name):
            raise BadInput(f"no one bed is called {quote(bed)}. Give the room too")
        if self.rooms and (room or bed):
            raise BadInput(f"{quote(room_label(building, room or name))} is not in the list of rooms")
        if house and room:
            return house, self._no_bed
        whole = room_label(building, room or name)
        if self.houses.find(whole) or comparable(whole) in self._ranked:
            return self.houses.resolve(whole), self._no_bed
        is_unknown = self.houses.is_listed and not self.houses.find(name or room)
        return self.houses.resolve(whole if is_unknown else name or room), self._no_bed

    def _is_room(self, name: str) -> bool:
        return bool(self.rooms and self.rooms.knows(name))

    def _in_the_list(self, wanted: Spot, *, is_house: bool) -> tuple[str, Spot] | None:
        if not self.rooms:
            return None
        if is_house and not self._is_room(wanted.room):  # A kind of room, perhaps beside a bed's own name.
            return self.rooms.find(Spot(wanted.building, "", wanted.bed)) if wanted.bed else None
        if (found := self.rooms.find(wanted)) or not wanted.building:
            return found
        if self._is_room(wanted.room) and not _is_one_room(wanted.room, self.rooms):
            found = None
        elif not (found := self.rooms.find(Spot("", wanted.room, wanted.bed))) or not found[1].building:
            return found  # The list may name no buildings.
        hint = f". It is in {quote(found[1].building)}" if found else ""
        raise BadInput(f"the list of rooms has no {quote(wanted.room or wanted.bed)} in {quote(wanted.building)}{hint}")
