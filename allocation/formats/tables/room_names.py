"""The building and number of each row's room, however they are spread over columns and rows."""

from collections import defaultdict
from itertools import pairwise

from allocation.formats.cells import comparable, is_nothing, parse_name
from allocation.formats.names import identifier_parser
from allocation.formats.options import Role
from allocation.formats.sheets.sheet import Row
from allocation.formats.tables.room_columns import is_own_export
from allocation.formats.tables.table import Table, label


def name_rooms(table: Table) -> list[tuple[Row, str, str]]:
    """Each row that is about a room, with the room's building and number."""
    column = table.one(Role.BUILDING)
    buildings = complete_buildings(table, [table.parse(row, column, parse_name) or "" for row in table.rows])
    kept = [(row, building) for row, building in zip(table.rows, buildings, strict=True) if not _is_heading(table, row)]
    rows, buildings = [row for row, _ in kept], [building for _, building in kept]
    numbers, suites, beds = (identifiers(table, rows, role) for role in (Role.ROOM, Role.SUITE, Role.BED))
    if len(set(zip(buildings, suites, numbers, beds, strict=True))) < len(rows):
        suites = _carry_down(suites, buildings)
    if table.one(Role.BED):
        carried = _carry_down(numbers, buildings)
        numbers = [above if bed else own for own, above, bed in zip(numbers, carried, beds, strict=True)]
    if _needs_suites(buildings, suites, numbers):
        numbers = [_within(suite, number) for suite, number in zip(suites, numbers, strict=True)]
    for row, number in zip(rows, numbers, strict=True):
        if is_nothing(number):
            table.reading.fault(row.number, "the room has no name or number")
    return [named for named in zip(rows, buildings, numbers, strict=True) if not is_nothing(named[2])]


def complete_buildings(table: Table, names: list[str]) -> list[str]:
    """A building that is written only on the first row of its block counts for the rows below."""
    column = table.one(Role.BUILDING)
    spelling: dict[str, str] = {}
    names = [spelling.setdefault(comparable(name), name) for name in names]
    is_in_blocks = names[0] and not all(names) and not any(one and one == other for one, other in pairwise(names))
    if not column or not is_in_blocks or is_own_export(table):
        return names
    table.reading.warn(f"an empty cell in column {label(column)} was taken for the building above it")
    return _carry_down(names, [""] * len(names))


def identifiers(table: Table, rows: list[Row], role: Role) -> list[str]:
    if (column := table.one(role)) is None:
        return [""] * len(rows)
    parser = identifier_parser(table.counts(column))
    texts = (table.parse(row, column, parser) or "" for row in rows)
    return ["" if role != Role.ROOM and is_nothing(text) else text for text in texts]


def _is_heading(table: Table, row: Row) -> bool:
    """A row that only names the building, perhaps in a cell merged across the table."""
    first, *rest = filter(None, row.cells)
    if len(rest) == 1 or any(text != first for text in rest) or (rest and first.isdecimal()):
        return False
    building = table.one(Role.BUILDING)
    return building is not None and row.cells[building.index] == first


def _carry_down(texts: list[str], blocks: list[str]) -> list[str]:
    carried: list[str] = []
    for at, text in enumerate(texts):
        carried.append(text or (carried[-1] if at and blocks[at] == blocks[at - 1] else ""))
    return carried


def _needs_suites(buildings: list[str], suites: list[str], numbers: list[str]) -> bool:
    """Whether one building has rooms of the same name in several suites."""
    found = defaultdict(set)
    for building, suite, number in zip(buildings, suites, numbers, strict=True):
        found[building, comparable(number)].add(comparable(suite))
    return any(len(names - {""}) > 1 for names in found.values())


def _within(suite: str, number: str) -> str:
    has_suite = len(suite) > 1 and number != suite and number.startswith(suite)
    return number if has_suite or not number else f"{suite} {number}".strip()
