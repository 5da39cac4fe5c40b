"""The rows of a list of rooms or of beds, as one record for each room."""

from allocation.formats import limits
from allocation.formats.cells import comparable, is_nothing, parse_name, parse_text, parse_whole_number, parse_yes_or_no
from allocation.formats.errors import BadInput, quote
from allocation.formats.names import plain_identifier
from allocation.formats.options import Options, Role
from allocation.formats.records import BedRecord, RoomRecord
from allocation.formats.rooms import room_key, room_label
from allocation.formats.sheets.sheet import Row
from allocation.formats.tables import features, requirements
from allocation.formats.tables.beds import beds_of_type, make_beds, parse_held, parse_state
from allocation.formats.tables.rents import Rents
from allocation.formats.tables.room_names import identifiers, name_rooms
from allocation.formats.tables.table import Table, row_list

# What all beds of a room have in common, each with its name in a message.
_SHARED = {"floor": "floor", "type": "type", "rent": "rent", "is_retainable": '"Retainable"'}


def read_rooms(table: Table, options: Options) -> list[RoomRecord]:
    named = name_rooms(table)
    bed_names = identifiers(table, [row for row, _, _ in named], Role.BED)
    reader = _Rows(table, options)
    rooms: dict[tuple[str, str], tuple[RoomRecord, list[tuple[Row, str]]]] = {}
    for (row, building, number), bed in zip(named, bed_names, strict=True):
        stated = reader.room(row, building, number)
        room, rows = rooms.setdefault(room_key(building, number), (stated, []))
        limits.require_at_most(len(rooms), limits.HOUSES, "rooms")
        if rows and Role.BED not in reader.columns:
            table.reading.fault(
                row.number,
                f"{_name(room)} is listed in row {room.row} too. Give each room its own number or building, or add a "
                'column "Bed" if each row is a bed',
            )
            continue
        if rows:
            _merge(table, room, stated)
        rows.append((row, bed))
    for room, rows in rooms.values():
        reader.add_beds(room, rows)
        if Role.RETAINABLE in reader.columns and room.is_retainable is None:
            room.is_retainable = True
    reader.finish()
    return [room for room, _ in rooms.values()]


def parse_label(text: str) -> str:
    """A floor or a type."""
    return "" if is_nothing(text) else plain_identifier(text) if text.endswith((".0", ",0")) else parse_name(text)


class _Rows:
    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.default = table, options.capacity
        self.columns = {column.role: column for column in table.columns}
        self.requires = table.all(Role.REQUIRES)
        self.features = [column for column in table.columns if column.role in features.ROLES]
        self.rents = Rents(table, options, is_strict=True)
        self._uncounted: list[int] = []
        self._miscounted: list[int] = []

    def room(self, row: Row, building: str, number: str) -> RoomRecord:
        table, parse, columns = self.table, self.table.parse, self.columns
        return RoomRecord(
            row.number,
            building,
            number,
            floor=parse(row, columns.get(Role.FLOOR), parse_label),
            type=parse(row, columns.get(Role.TYPE), parse_label),
            rent=self.rents.read(row),
            features=features.read(table, row, self.features),
            description=parse(row, columns.get(Role.DESCRIPTION), parse_text),
            reason=parse(row, columns.get(Role.REASON), parse_text),
            is_retainable=parse(
                row, columns.get(Role.RETAINABLE), lambda text: parse_yes_or_no(text) if text else None
            ),
            requires=requirements.read(table, row, columns.get(Role.ELIGIBILITY), self.requires),
            states_every_rule=Role.ELIGIBILITY in columns,
        )

    def add_beds(self, room: RoomRecord, rows: list[tuple[Row, str]]) -> None:
        row, name = rows[0]
        stated = self.table.parse(row, self.columns.get(Role.CAPACITY), lambda text: self._count(text, room))
        is_by_bed = bool(name or rows[1:])
        count = len(rows) if is_by_bed else stated if stated is not None else beds_of_type(room.type or "")
        if count is None and Role.BED in self.columns:
            count = 1
        if (count or 0) > limits.BEDS_A_ROOM:
            self.table.reading.fault(row.number, f"{_name(room)} has more than {limits.BEDS_A_ROOM} beds, the limit")
        elif is_by_bed:
            room.beds = self._named_beds(room, rows)
            self._miscounted += [row.number] * (stated not in (None, 1, count))
        else:
            room.held_beds, room.is_closed = self._state(row, count if count is not None else self.default)
            room.beds = None if count is None else make_beds(count, room.held_beds, room.is_closed)
            self._uncounted += [row.number] * (count is None)

    def finish(self) -> None:
        self.rents.finish()
        if self._miscounted:
            self.table.reading.warn(
                f"{row_list(self._miscounted)}: the room has another number of rows than of beds. The rows count"
            )
        if self._uncounted and self.default is None and Role.CAPACITY not in self.columns:
            self.table.reading.warn(
                f"{row_list(self._uncounted)}: nothing says how many beds the room has (--capacity)"
            )

    def _count(self, text: str, room: RoomRecord) -> int | None:
        if text or Role.BED in self.columns:
            return parse_whole_number(text) if text else None
        if (count := beds_of_type(room.type or "") or self.default) is None:
            raise BadInput("the capacity is missing. Fill it in, or state one for all such rooms (--capacity)")
        return count

    def _named_beds(self, room: RoomRecord, rows: list[tuple[Row, str]]) -> list[BedRecord]:
        beds, seen = [], dict[str, int]()
        for row, name in rows:
            if name and (first := seen.setdefault(comparable(name), row.number)) != row.number:
                self.table.reading.fault(row.number, f"bed {quote(name)} of {_name(room)} is listed in row {first} too")
            beds.append(BedRecord(name, make_beds(1, *self._state(row, 1))[0].state))
        return beds

    def _state(self, row: Row, count: int | None) -> tuple[int | None, bool | None]:
        """How many of the row's beds are held, and whether they are closed."""
        parse, columns = self.table.parse, self.columns
        held = parse(row, columns.get(Role.HELD), parse_held)
        is_closed = parse(row, columns.get(Role.CLOSED), lambda text: parse_yes_or_no(text or "no"))
        if status := parse(row, columns.get(Role.STATUS), parse_state):
            held, is_closed = status == "held" or held or 0, is_closed or status == "closed"
        if isinstance(held, bool):
            held = held * (1 if count is None else count)
        if count is not None and (held or 0) > count:
            self.table.reading.fault(row.number, f"{held} beds are held, but the capacity is only {count}")
        return held, is_closed


def _merge(table: Table, room: RoomRecord, bed: RoomRecord) -> None:
    """Add what another bed's row says. A cell may be left empty, but must not contradict the others."""

    def disagree(about: str) -> None:
        table.reading.fault(bed.row, f"{_name(room)} has another {about} in row {room.row}. Make its rows agree")

    for name, about in _SHARED.items():
        known, stated = getattr(room, name), getattr(bed, name)
        if known in (None, ""):
            setattr(room, name, known if stated is None else stated)
        elif stated not in (None, "", known) and comparable(str(stated)) != comparable(str(known)):
            disagree(about)
    for name, allowed in (bed.requires or {}).items():
        if room.requires is not None and not room.requires.get(name):
            room.requires[name] = allowed
        elif room.requires and allowed and set(map(comparable, allowed)) != set(map(comparable, room.requires[name])):
            disagree(f"requirement for {quote(name)}")
    if room.features is not None:
        room.features = features.distinct(room.features + (bed.features or []))
    room.description = room.description or bed.description
    if bed.reason and bed.reason not in (room.reason or ""):
        room.reason = f"{room.reason}; {bed.reason}" if room.reason else bed.reason


def _name(room: RoomRecord) -> str:
    return quote(room_label(room.building, room.number))
