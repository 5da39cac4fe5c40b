"""Files as people save them, and short ways to read them."""

import csv
import io
import json
from pathlib import Path

import openpyxl
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from allocation.formats.options import Options
from allocation.formats.reading import read_preferences

FORMS = Path(__file__).resolve().parents[2] / "fixtures" / "forms"
SHAPES = ["rank-grid", "column-per-choice", "google-forms", "microsoft-forms", "qualtrics"]
PROBLEM = json.loads((FORMS / "problem.json").read_text(encoding="utf-8"))
HOUSES = ("North", "South", "East")


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def as_csv(rows, separator=",", encoding="utf-8", line_end="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue().encode(encoding)


def typed(cell):
    """What a spreadsheet makes of a cell when it opens a CSV file."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell or None


def as_xlsx(sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    if edit:
        edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def as_ods(sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        table = Table(name=name)
        for row in rows:
            table.addElement(line := TableRow())
            for cell in row or [""]:
                line.addElement(cell if isinstance(cell, type(line)) else ods_cell(cell))
        book.spreadsheet.addElement(table)
    content = io.BytesIO()
    book.write(content)
    return content.getvalue()


def ods_cell(text, **attributes):
    value = typed(text)
    if value is None:
        return TableCell(**attributes)
    kind = {"valuetype": "float", "value": value} if isinstance(value, float) else {"valuetype": "string"}
    cell = TableCell(**kind, **attributes)
    cell.addElement(P(text=text))
    return cell


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read(content, houses=HOUSES, **options):
    return read_preferences(as_bytes(content), Options(**options), houses)


def rankings(content, houses=HOUSES, **options):
    """Each person's ranking as "North=South>East". The file must have no fault."""
    reading = read(content, houses, **options)
    assert reading.faults == []
    return {person.id: ">".join("=".join(tie) for tie in person.ranking) for person in reading.people}


def complaint(reading):
    assert reading.faults
    return "\n".join(map(str, reading.faults))
