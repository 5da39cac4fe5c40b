"""Who may live in a house or a room: the columns "Eligibility" and "Requires: …"."""

import re

from allocation.formats.cells import is_nothing, one_line, parse_text
from allocation.formats.errors import BadInput, quote
from allocation.formats.names import plain_identifier
from allocation.formats.options import Role
from allocation.formats.records import Column
from allocation.formats.sheets.sheet import Row
from allocation.formats.tables.lists import ANY, split_values
from allocation.formats.tables.table import Table
from allocation.formats.tables.vocabulary import labelled


def lay_out(table: Table) -> None:
    table.recognise(Role.ELIGIBILITY)
    for column in table.open_columns():
        if labelled(column.header, Role.REQUIRES):
            table.give(column, Role.REQUIRES)
    for column in table.all(Role.REQUIRES):
        column.subject = (labelled(column.header, Role.REQUIRES) or column.header).lower()


def read(table: Table, row: Row, whole: Column | None, each: list[Column]) -> dict[str, list[str]] | None:
    if whole is None and not each:
        return None
    requires = table.parse(row, whole, _eligibility) or {}
    for column in each:
        requires[column.subject] = table.parse(row, column, _allowed_values) or requires.get(column.subject, [])
    return requires


def _allowed_values(text: str) -> list[str]:
    if is_nothing(text) or text.lower() in ANY:
        return []
    return [plain_identifier(value) for value in split_values(parse_text(text))]


def _eligibility(text: str) -> dict[str, list[str]]:
    requires = {}
    for rule in filter(str.strip, re.split("[;\n]", text if _allowed_values(text) else "")):
        if not (match := re.fullmatch(r"([^=:<>!]*\w)\s*[=:]([^=]*\S)", rule.strip())):
            raise BadInput(f'{quote(rule.strip())} is not a rule such as "year = 2 | 3; step-free = yes"')
        name = one_line(match[1]).lower()
        if name in requires:
            raise BadInput(f"there are two rules for {quote(name)}. Write one, with | between the allowed values")
        requires[name] = _allowed_values(match[2].strip())
    return {name: allowed for name, allowed in requires.items() if allowed}
