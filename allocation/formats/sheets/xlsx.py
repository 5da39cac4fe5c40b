"""The survey of an XLSX workbook."""

import re
from zipfile import ZipFile

from allocation.formats.cells import UNCALCULATED, Memo
from allocation.formats.sheets.survey import LocalNames, Place, Survey, parse_xml

_PADDING_FORMAT = re.compile(r"0{2,30}")
_DIGITS = "0123456789"


def survey_xlsx(archive: ZipFile) -> dict[str, Survey]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def elements(path: str) -> list[tuple[str, dict[str, str]]]:
        found: list[tuple[str, dict[str, str]]] = []
        local = LocalNames()
        if path in parts:
            parse_xml(
                archive.open(parts[path]),
                lambda name, values: found.append((local[name], {local[key]: values[key] for key in values})),
            )
        return found

    targets = {
        values["Id"]: "xl/" + values["Target"].lower().removeprefix("/").removeprefix("xl/")
        for name, values in elements("xl/_rels/workbook.xml.rels")
        if name == "Relationship"
    }
    paddings = _paddings(elements("xl/styles.xml"))
    lengths = _text_lengths(archive, parts.get("xl/sharedstrings.xml"))
    paths = {values["name"]: targets[values["id"]] for name, values in elements("xl/workbook.xml") if name == "sheet"}
    if len(set(paths.values())) < len(paths):
        raise ValueError("Two sheets share one part.")
    surveys = {}
    for name, path in paths.items():
        walk = _SheetWalk(paddings, lengths)
        parse_xml(archive.open(parts[path]), walk.start, text=walk.text)
        surveys[name] = walk.survey
    return surveys


def _paddings(styles: list[tuple[str, dict[str, str]]]) -> dict[str, int]:
    """For each cell style with a format such as 00000, the number of digits that it shows."""
    digits = {
        values["numFmtId"]: len(values["formatCode"])
        for name, values in styles
        if name == "numFmt" and _PADDING_FORMAT.fullmatch(values.get("formatCode", ""))
    }
    start = next((position for position, (name, _) in enumerate(styles) if name == "cellXfs"), 0)
    formats = [values.get("numFmtId") for name, values in styles[start:] if name == "xf"]
    return {str(style): digits[number] for style, number in enumerate(formats) if number in digits}


def _text_lengths(archive: ZipFile, part: str | None) -> list[int]:
    lengths: list[int] = []
    local = LocalNames()

    def start(name: str, _: dict[str, str]) -> None:
        if local[name] == "si":
            lengths.append(0)

    def text(letters: str) -> None:
        if lengths:
            lengths[-1] += len(letters)

    if part:
        parse_xml(archive.open(part), start, text=text)
    return lengths


def _column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


class _SheetWalk:
    def __init__(self, paddings: dict[str, int], lengths: list[int]) -> None:
        self.survey = Survey()
        self.paddings, self.lengths = paddings, lengths
        self.local, self.columns = LocalNames(), Memo(_column_index)
        self.row = self.column = -1
        self.cell: dict[str, str] = {}
        self.awaits_value = self.has_formula = False

    def start(self, name: str, values: dict[str, str]) -> None:
        name = self.local[name]
        self.awaits_value = name == "v"
        if name == "c":
            self.cell, self.has_formula = values, False
            self.row, self.column = self._place(values["r"]) if "r" in values else (self.row, self.column + 1)
        elif name in ("v", "is", "f"):
            survey = self.survey
            survey.height, survey.width = max(survey.height, self.row + 1), max(survey.width, self.column + 1)
            if name == "f":
                self.has_formula = True
                survey.shown[self.row, self.column] = UNCALCULATED
            elif self.has_formula and self.cell.get("t") in ("str", "inlineStr"):  # Its result may be empty text.
                survey.shown.pop((self.row, self.column), None)
        elif name == "row":
            self.row, self.column = int(values.get("r", self.row + 2)) - 1, -1
        elif name == "mergeCell":
            first, _, last = values["ref"].partition(":")
            self.survey.merged.append((self._place(first), self._place(last or first)))

    def text(self, value: str) -> None:
        if not self.awaits_value or value.isspace():
            return
        self.awaits_value = False
        if self.has_formula:
            self.survey.shown.pop((self.row, self.column), None)
        kind = self.cell.get("t", "n")
        if kind == "s":
            self.survey.letters += self.lengths[int(value)]
        elif kind == "e":
            self.survey.shown[self.row, self.column] = value
        elif kind == "n" and self.cell.get("s") in self.paddings and value.isdecimal():
            self.survey.shown[self.row, self.column] = value.zfill(self.paddings[self.cell["s"]])

    def _place(self, reference: str) -> Place:
        letters = reference.rstrip(_DIGITS)
        return int(reference[len(letters) :]) - 1, self.columns[letters]
