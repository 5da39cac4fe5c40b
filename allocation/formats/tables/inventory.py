"""What an office has to give out: a table of houses, a list of rooms or a list of beds, and telling them apart.

A table that is faultless as one of houses keeps those names, capacities and closures unless the user says that it lists
rooms. Rounds have been set up from such files, and importing one again must not change them.
"""

from dataclasses import replace

from allocation.formats.errors import BadInput
from allocation.formats.options import Options, Role
from allocation.formats.records import BEDS_FORM, HOUSES_FORM, ROOMS_FORM, Column, RoomRecord
from allocation.formats.rooms import room_key
from allocation.formats.tables import features, houses, rents, room_columns
from allocation.formats.tables.beds import beds_of_type, make_beds, state_in
from allocation.formats.tables.room_houses import form_houses
from allocation.formats.tables.room_names import complete_buildings
from allocation.formats.tables.room_rows import parse_label, read_rooms
from allocation.formats.tables.table import Table, label


def lay_out(table: Table, options: Options) -> int:
    """Give each column its role, and say how much the table looks like an inventory."""
    trial, fit = table.copy(), 0
    try:
        fit = houses.lay_out(trial, options)
        houses.read_rows(trial, options)
    except BadInput as error:
        trial.reading.fault(None, str(error))
    naming = trial.one(Role.HOUSE)
    at = naming.index if naming else None
    is_told = bool(options.rank_by) or any(role in houses.ROOM_ROLES for role in options.roles.values())
    if (is_told or trial.reading.faults) and room_columns.lay_out(table.copy(), options, at):
        room_columns.lay_out(table, options, at)
        table.reading.form = BEDS_FORM if table.one(Role.BED) else ROOMS_FORM
    else:
        could_be_rooms = room_columns.lay_out(as_rooms := table.copy(), replace(options, rank_by="rooms"), at)
        houses.lay_out(table, options)
        _lay_out_further_columns(table, is_of_rooms=_names_rooms(trial, options))
        if could_be_rooms and (column := _unheeded(trial, as_rooms)):
            table.reading.warnings.insert(
                0,
                f"each row was read as a room type, with no regard to what column {label(column)} says of rooms "
                "and beds. If this is a list of rooms, say how students rank them (--rank-by)",
            )
        if options.rank_by == "kinds":
            table.reading.warn("this is no list of rooms, so no room types were formed (--column HEADER=room)")
    table.ignore_the_rest()
    return fit


def read_rows(table: Table, options: Options) -> None:
    reading = table.reading
    if table.one(Role.HOUSE) is None:
        reading.rooms = read_rooms(table, options)
        reading.houses = form_houses(reading, options)
        return
    houses.read_rows(table, options)
    rows, prices = {row.number: row for row in table.rows}, rents.Rents(table, options, is_strict=False)
    described = [column for column in table.columns if column.role in features.ROLES]
    for house in reading.houses:
        row = rows[house.row or 0]
        house.rent, house.features = prices.read(row), features.read(table, row, described)
    prices.finish()
    if reading.form == ROOMS_FORM:
        _make_each_house_a_room(table)


def _names_rooms(trial: Table, options: Options) -> bool:
    """Whether each house that was read is one room."""
    naming, found = trial.one(Role.HOUSE), trial.reading.houses
    if not naming or trial.reading.faults or not room_columns.is_word_for_a_room(trial, naming):
        return False
    beds = ((options.capacity or 1) if house.capacity is None else house.capacity for house in found)
    keys = {room_key(house.building or "", house.name) for house in found}
    return max(beds, default=0) <= room_columns.MOST_BEDS_UNASKED and len(keys) == len(found)


def _lay_out_further_columns(table: Table, *, is_of_rooms: bool) -> None:
    table.reading.form = ROOMS_FORM if is_of_rooms else HOUSES_FORM
    rents.lay_out(table)
    if is_of_rooms:
        room_columns.lay_out_details(table)
    features.warn_of_restrictions(table)
    features.lay_out(table)


def _unheeded(trial: Table, as_rooms: Table) -> Column | None:
    """A column that would give other houses if the table were read as a list of rooms."""
    room, naming, bed = as_rooms.one(Role.ROOM), trial.one(Role.HOUSE), as_rooms.one(Role.BED)
    if room and naming and (room.index != naming.index or len(trial.counts(naming)) < len(trial.rows)):
        return room
    status, kind = as_rooms.one(Role.STATUS), as_rooms.one(Role.TYPE)
    if status and as_rooms.share(status, lambda text: state_in(text) != "open"):
        return status
    if kind and not trial.one(Role.CAPACITY) and as_rooms.share(kind, lambda text: (beds_of_type(text) or 1) > 1):
        return kind
    return bed


def _make_each_house_a_room(table: Table) -> None:
    floors, types, buildings = map(table.one, (Role.FLOOR, Role.TYPE, Role.BUILDING))

    def label_in(cells: list[str], column: Column | None) -> str | None:
        try:
            return parse_label(cells[column.index]) if column else None
        except BadInput:
            return None

    names = complete_buildings(table, [label_in(row.cells, buildings) or "" for row in table.rows])
    for house, row, building in zip(table.reading.houses, table.rows, names, strict=True):
        room = RoomRecord(
            house.row,
            building,
            house.name,
            beds=None if house.capacity is None else make_beds(house.capacity, house.held_beds, house.is_closed),
            floor=label_in(row.cells, floors),
            type=label_in(row.cells, types),
            rent=house.rent,
            features=house.features,
            description=house.description,
            reason=house.reason,
            is_retainable=house.is_retainable,
            requires=house.requires,
            states_every_rule=house.states_every_rule,
            held_beds=house.held_beds,
            is_closed=house.is_closed,
        )
        house.building, house.rooms = building or house.building, [room]
        table.reading.rooms.append(room)
