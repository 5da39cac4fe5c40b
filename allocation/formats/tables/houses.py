"""A table of houses, with their capacities and the rules of a round."""

from allocation.formats import limits
from allocation.formats.cells import (
    as_number,
    comparable,
    is_nothing,
    parse_name,
    parse_text,
    parse_whole_number,
    parse_yes_or_no,
)
from allocation.formats.errors import BadInput, quote
from allocation.formats.names import identifier_parser
from allocation.formats.options import Options, Role
from allocation.formats.records import HouseRecord
from allocation.formats.tables import features, rents, requirements
from allocation.formats.tables.table import Table, label
from allocation.formats.tables.vocabulary import is_aside

ANCHORS = (Role.HOUSE, Role.CAPACITY)
_DETAILS = (
    *(Role.CAPACITY, Role.BUILDING, Role.DESCRIPTION, Role.HELD, Role.REASON),
    *(Role.RETAINABLE, Role.CLOSED),
)
ROOM_ROLES = (Role.ROOM, Role.SUITE, Role.BED, Role.FLOOR, Role.TYPE, Role.STATUS)
ROLES = (
    Role.IGNORE,
    Role.HOUSE,
    *ROOM_ROLES,
    *_DETAILS,
    *rents.ROLES,
    *features.ROLES,
    Role.ELIGIBILITY,
    Role.REQUIRES,
)


def lay_out(table: Table, options: Options) -> int:
    """Find the columns that make up the houses, and say how much the table looks like one of houses."""
    table.correct(options.roles, ROLES)
    has_people = is_of_people(table)
    # In "Hall, Room, Beds" it is the room that tells one row from another.
    table.recognise(Role.HOUSE, lambda column: len(table.counts(column)) == table.counts(column).total())
    table.recognise(Role.HOUSE)
    is_named = table.one(Role.HOUSE) is not None
    for role in _DETAILS:
        table.recognise(role)
    requirements.lay_out(table)
    if not is_named:
        if not table.open_columns() or len(table.columns) == 1:
            raise BadInput(
                'no column names the room types. Head it "House", or say which it is (--column HEADER=house)'
            )
        table.give(first := table.open_columns()[0], Role.HOUSE)
        table.reading.warn(f"column {label(first)} was taken for the names of the room types")
    has_capacity = table.one(Role.CAPACITY) is not None
    if has_people and not has_capacity and not options.roles:
        raise BadInput("this looks like a table of people, not of rooms")
    if not has_capacity:
        ask_about_numbers(table, options)
    return 1 + is_named + 2 * has_capacity


def is_of_people(table: Table) -> bool:
    return any(level == 0 for role in (Role.ID, Role.EMAIL) for level, _ in table.named(role))


def ask_about_numbers(table: Table, options: Options) -> None:
    """Where no column gives the capacity, any column of numbers might."""
    for column in table.open_columns() if options.capacity is None else ():
        if not is_aside(column.header) and table.share(column, lambda text: as_number(text) is not None) > 0.5:
            table.ask(column, 'holds numbers, and no column is headed "Capacity"', Role.CAPACITY)


def read_rows(table: Table, options: Options) -> None:
    limits.require_at_most(len(table.rows), limits.HOUSES, "room types")
    reading, columns = table.reading, {column.role: column for column in table.columns}
    requires = table.all(Role.REQUIRES)
    name_parser = identifier_parser(table.counts(columns[Role.HOUSE]))
    rows_by_name: dict[str, int] = {}

    def capacity(text: str) -> int:
        if text:
            return parse_whole_number(text)
        if options.capacity is None:
            raise BadInput("the capacity is missing. Fill it in, or state one for all such room types (--capacity)")
        return options.capacity

    for row in table.rows:
        if not (name := table.parse(row, columns[Role.HOUSE], name_parser)):
            if name is not None:
                reading.fault(row.number, "the room type has no name")
            continue
        if (first := rows_by_name.setdefault(comparable(name), row.number)) != row.number:
            reading.fault(row.number, f"{quote(name)} is listed in row {first} too. Each room type needs its own name")
            continue
        house = HouseRecord(
            row.number,
            name,
            capacity=table.parse(row, columns.get(Role.CAPACITY), capacity),
            building=table.parse(row, columns.get(Role.BUILDING), parse_name),
            description=table.parse(row, columns.get(Role.DESCRIPTION), parse_text),
            held_beds=table.parse(row, columns.get(Role.HELD), _held_beds),
            reason=table.parse(row, columns.get(Role.REASON), parse_text),
            is_retainable=table.parse(row, columns.get(Role.RETAINABLE), lambda text: parse_yes_or_no(text or "yes")),
            is_closed=table.parse(row, columns.get(Role.CLOSED), lambda text: parse_yes_or_no(text or "no")),
            requires=requirements.read(table, row, columns.get(Role.ELIGIBILITY), requires),
            states_every_rule=Role.ELIGIBILITY in columns,
        )
        if house.capacity is not None and (house.held_beds or 0) > house.capacity:
            reading.fault(row.number, f"{house.held_beds} beds are held, but the capacity is only {house.capacity}")
        reading.houses.append(house)


def _held_beds(text: str) -> int:
    return 0 if is_nothing(text) else parse_whole_number(text)
