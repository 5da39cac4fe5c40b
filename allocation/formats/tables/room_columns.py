"""Which columns of a list of rooms or of beds hold what."""

import re

from allocation.formats.cells import as_number, comparable, is_broken
from allocation.formats.options import Options, Role
from allocation.formats.records import Column
from allocation.formats.tables import features, houses, rents, requirements
from allocation.formats.tables.beds import beds_of_type, is_a_bed_size, state_in
from allocation.formats.tables.table import Table
from allocation.formats.tables.vocabulary import doubt

MOST_BEDS_UNASKED = 12

_BUILDING = re.compile(
    "(?:building|bldg|block|(?:residence|res)?hall|residence|dorm|dormitory|property|house)(?:name|code|id)?"
    "|gebaude|haus|wohnheim|batiment"
)
_CAPACITY = re.compile("sleeps|(?:standard|design|room)occupancy|(?:max|numberof)?(?:occupants|persons|people)|maxbeds")
# Levels of doubt in the vocabulary, at which a header alone no longer tells.
_A_NUMBER, _A_SIZE = 3, 2
_OWN_EXPORT = {"building", "room", "bed", "rentperiod", "held", "closed"}


def is_own_export(table: Table) -> bool:
    """Our export states everything in every row, so nothing in it is left to be inferred."""
    return _OWN_EXPORT.issubset(table.keys)


def is_word_for_a_room(table: Table, column: Column) -> bool:
    return doubt("", table.keys[column.index], Role.ROOM) in range(_A_NUMBER)


def lay_out(table: Table, options: Options, naming: int | None) -> bool:
    """Give each column its role, and say whether the table is a list of rooms.

    `naming` is the index of the column that would name the rows if they were houses.
    """
    table.correct(options.roles, houses.ROLES)
    is_chosen = bool(table.one(Role.ROOM))
    is_told = bool(options.rank_by) or any(map(table.one, houses.ROOM_ROLES))
    if (room := _find_room(table, naming)) is None:
        return False
    table.give(room, Role.ROOM)
    table.recognise(Role.SUITE)
    lay_out_details(table)
    table.recognise(Role.BED, lambda column: _names_beds(table, column, room))
    table.recognise(Role.STATUS, lambda column: holds_states(table, column))
    for role in (Role.CAPACITY, Role.HELD, Role.CLOSED, Role.REASON, Role.RETAINABLE, Role.DESCRIPTION):
        table.recognise(role)
    _recognise_by(table, Role.CAPACITY, _CAPACITY, of_numbers=True)
    requirements.lay_out(table)
    if not (is_chosen or _is_a_list(table, room, is_told=is_told)):
        return False
    rents.lay_out(table)
    kind = table.one(Role.TYPE)
    if not (table.one(Role.BED) or table.one(Role.CAPACITY) or (kind and table.share(kind, beds_of_type) > 0.5)):
        houses.ask_about_numbers(
            table,
            options,
        )
    features.warn_of_restrictions(table)
    features.lay_out(table)
    return True


def lay_out_details(table: Table) -> None:
    table.recognise(Role.BUILDING)
    _recognise_by(table, Role.BUILDING, _BUILDING)
    table.recognise(Role.FLOOR)
    table.recognise(
        Role.TYPE,
        lambda column: (
            doubt("", table.keys[column.index], Role.TYPE) != _A_SIZE or table.share(column, beds_of_type) > 0.5
        ),
    )


def holds_states(table: Table, column: Column) -> bool:
    """Under "Available", numbers are counts of beds."""
    return table.share(column, lambda text: as_number(text) is None and state_in(text)) > 0.5


def _recognise_by(table: Table, role: Role, words: re.Pattern[str], *, of_numbers: bool = False) -> None:
    for column in table.open_columns():
        if (
            table.one(role)
            or not words.fullmatch(table.keys[column.index])
            or any(map(is_broken, table.counts(column)))
        ):
            continue
        if not of_numbers or table.share(column, lambda text: as_number(text) is not None) > 0.5:
            table.give(column, role)


def _find_room(table: Table, naming: int | None) -> Column | None:
    room, house = table.one(Role.ROOM), table.one(Role.HOUSE)
    if room and house:
        table.give(house, Role.IGNORE if table.one(Role.BUILDING) else Role.BUILDING)
    if room or house:
        return room or house
    named = [column for _, column in table.named(Role.ROOM) if table.counts(column)]
    rooms = [column for column in named if is_word_for_a_room(table, column)]
    # A column that tells all rows apart names the rooms as it would name houses, so that the names stay the same.
    unique = [column for column in rooms if column.index == naming and len(table.counts(column)) == len(table.rows)]
    return next(iter(unique or named), None)


def _names_beds(table: Table, column: Column, room: Column) -> bool:
    """Under "Bed", 1 and 2 are names if a room has several rows, and counts if not."""
    if not table.counts(column) or table.share(column, is_a_bed_size) > 0.5:
        return False
    if table.keys[column.index] != "bed" or is_own_export(table):
        return True
    if table.one(Role.CAPACITY) or len(table.named(Role.CAPACITY)) > 1:
        return True
    if table.share(column, lambda text: as_number(text) is None) > 0.5:
        return True
    outer = [one.index for role in (Role.BUILDING, Role.SUITE) for one in table.all(role)]
    place, seen = [""] * len(outer), set()
    for row in table.rows:
        place = [comparable(row.cells[at]) or above for at, above in zip(outer, place, strict=True)]
        key = (*place, comparable(row.cells[room.index]))
        if row.cells[column.index] and (key in seen or (not key[-1] and row.cells[column.index] == "2")):
            return True
        seen.add(key)
    return False


def _is_a_list(table: Table, room: Column, *, is_told: bool) -> bool:
    if table.one(Role.BED):
        return True
    counts, is_a_room = table.one(Role.CAPACITY), is_word_for_a_room(table, room)
    is_small = not counts or all((as_number(text) or 0) <= MOST_BEDS_UNASKED for text in table.counts(counts))
    if is_a_room:
        return is_told or (is_small and bool(counts or table.one(Role.TYPE) or not houses.is_of_people(table)))
    # "Number" and "Name" could be anything's, so the other columns have to tell.
    is_a_number = doubt("", table.keys[room.index], Role.ROOM) == _A_NUMBER
    return is_small and bool((is_a_number and table.one(Role.BUILDING)) or (is_told and table.one(Role.TYPE)))
