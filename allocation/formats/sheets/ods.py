"""The survey of an OpenDocument workbook."""

import re
from itertools import product
from zipfile import ZipFile

from allocation.formats.cells import UNCALCULATED
from allocation.formats.sheets.survey import Survey, parse_xml, require_readable_size

_CELLS = ("table:table-cell", "table:covered-table-cell")
_PADDED = re.compile(r"0[0-9]+")


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    walk = _Walk()
    parse_xml(archive.open("content.xml"), walk.start, walk.end, walk.text)
    return walk.surveys


class _Walk:
    """ODS writes a run of equal rows or cells once, with a count."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self.survey = Survey()
        self.row = self.column = self.spaces = 0
        self.repeats = 1
        self.cell: dict[str, str] = {}
        self.pieces: list[str] = []

    def start(self, name: str, values: dict[str, str]) -> None:
        if name in _CELLS:
            self.cell, self.pieces, self.spaces = values, [], 0
        elif name == "table:table-row":
            self.column, self.repeats = 0, _count(values, "table:number-rows-repeated")
        elif name == "text:s":
            self.spaces += _count(values, "text:c")
        elif name == "table:table":
            if values["table:name"] in self.surveys:
                raise ValueError("Two sheets share one name.")
            self.row = 0
            self.survey = self.surveys[values["table:name"]] = Survey()

    def text(self, letters: str) -> None:
        self.pieces.append(letters)

    def end(self, name: str) -> None:
        if name in _CELLS:
            copies = _count(self.cell, "table:number-columns-repeated")
            if any(key.startswith("office:") or key == "table:formula" for key in self.cell):
                self._note(copies)
            self.column += copies
        elif name == "table:table-row":
            self.row += self.repeats

    def _note(self, copies: int) -> None:
        survey, cell, shown = self.survey, self.cell, "".join(self.pieces).strip()
        survey.height = max(survey.height, self.row + self.repeats)
        survey.width = max(survey.width, self.column + copies)
        letters = len(shown) + self.spaces + len(cell.get("office:string-value", ""))
        survey.letters += letters * copies * self.repeats
        down, across = _count(cell, "table:number-rows-spanned"), _count(cell, "table:number-columns-spanned")
        if down * across > 1:
            survey.merged.append(((self.row, self.column), (self.row + down - 1, self.column + across - 1)))
        if "table:formula" in cell and "office:value-type" not in cell and not self.pieces:
            shown = UNCALCULATED
        elif cell.get("calcext:value-type") != "error" and not ("office:value" in cell and _PADDED.fullmatch(shown)):
            return
        require_readable_size(list(self.surveys.values()))
        places = product(range(self.row, self.row + self.repeats), range(self.column, self.column + copies))
        survey.shown.update(dict.fromkeys(places, shown))


def _count(values: dict[str, str], name: str) -> int:
    return max(int(values[name]), 1) if name in values else 1
