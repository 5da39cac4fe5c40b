"""An import's report as its page shows it."""

import re
from dataclasses import dataclass

from allocation.formats.decoding import CODE_PAGES
from allocation.formats.errors import RowFault
from allocation.formats.options import Role
from allocation.formats.records import Column
from allocation.formats.sheets.sheet import column_letters
from allocation.services.imports import ROLES, ImportFile, Report

_FAULTS_ON_THE_PAGE = 200
_COLUMNS_ON_THE_PAGE = 100
# The readers name the command line's options in brackets. On the page, the form offers them.
_OPTION = re.compile(r' \(--(?:"[^"]*"|[^")])*\)')
_ROLE_NAMES = {
    Role.IGNORE: "Not used",
    Role.ID: "Student ID",
    Role.HOUSE: "Name that students rank",
    Role.HOME: "Current room",
    Role.HOME_BUILDING: "Current building",
    Role.HOME_ROOM: "Current room's number",
    Role.HOME_BED: "Current bed",
    Role.PREPLACED_BUILDING: "Pre-placed building",
    Role.PREPLACED_ROOM: "Pre-placed room's number",
    Role.PREPLACED_BED: "Pre-placed bed",
    Role.TENANT: "Is a tenant (yes or no)",
    Role.PREPLACED: "Pre-placed in",
    Role.GROUP: "Name of their group",
    Role.ROOMMATES: "Roommate requests",
    Role.GRID: "Ranks for one room type",
    Role.CHOICE: "One choice",
    Role.LIST: "A whole ranking",
    Role.RANK: "Rank of the row's room type",
    Role.INTENT: "Move, stay or leave",
    Role.ANYTHING_ELSE: "Accepts any other room",
    Role.TIME: "Time of the answer",
    Role.HELD: "Held beds",
    Role.ELIGIBILITY: "Eligibility rules",
    Role.REQUIRES: "A required attribute",
}


@dataclass(frozen=True)
class ColumnChoice:
    column: Column
    letters: str
    guess: str
    chosen: str


def preview_context(report: Report, file: ImportFile) -> dict[str, object]:
    # Of a grid with thousands of houses, the columns about people and those in doubt matter most.
    by_need = sorted(
        report.columns, key=lambda one: (one.index not in file.options.roles, one.role in (Role.GRID, Role.CHOICE))
    )
    shown = sorted(by_need[: max(_COLUMNS_ON_THE_PAGE, len(file.options.roles))], key=lambda column: column.index)
    return {
        "report": report,
        "faults": [RowFault(fault.row, sentence(fault.message)) for fault in report.faults[:_FAULTS_ON_THE_PAGE]],
        "warnings": list(map(sentence, report.warnings)),
        "code_page": CODE_PAGES.get(report.encoding or ""),
        "columns": [_choice(column, file) for column in shown],
        "roles": [(role.value, _role_name(role)) for role in ROLES[file.kind]],
    }


def sentence(message: str) -> str:
    text = _OPTION.sub("", message)
    start = text[:1] if "@" in text.partition(" ")[0] else text[:1].upper()
    return start + text[1:] + ("" if text.endswith((".", "?")) else ".")


def _choice(column: Column, file: ImportFile) -> ColumnChoice:
    chosen = file.options.roles.get(column.index, "")
    guesses = {
        Role.GRID: f"Ranks for {column.subject}" if column.subject else "",
        Role.CHOICE: f"Choice {column.place}",
        Role.REQUIRES: f"Required {column.subject}",
    }
    guess = (
        "Unclear: choose" if column.is_in_doubt else f"{guesses.get(column.role) or _role_name(column.role)} (found)"
    )
    return ColumnChoice(column, column_letters(column.index), "Find out from the file" if chosen else guess, chosen)


def _role_name(role: Role) -> str:
    return _ROLE_NAMES.get(role) or role.replace("-", " ").capitalize()
