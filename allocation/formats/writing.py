"""Tables out, as CSV and XLSX, such that no spreadsheet program runs a user's text as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain

from allocation.formats.errors import BadInput

Cell = str | int | float | None

# Text that already starts with apostrophes gets one more, so that `unguard` undoes the guard exactly.
_FORMULA_START = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_LETTERS = 32_767
_LARGEST_EXACT_NUMBER = 10**15


def unguard(text: str) -> str:
    """Remove the apostrophe that `write_csv` puts before text that starts like a formula."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]], *, bom: bool = True) -> bytes:
    """UTF-8 CSV. Excel needs the byte-order mark to see that; other programs take it for part of the first name."""
    content = io.BytesIO()
    with io.TextIOWrapper(content, encoding="utf-8-sig" if bom else "utf-8", newline="") as text:
        csv.writer(text).writerows(map(_guard, row) for row in chain([header], rows))
        text.flush()
        return content.getvalue()


def write_xlsx(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """A workbook of one sheet, in which text is stored as text: ids keep their leading zeros."""
    import xlsxwriter  # Slow to import, and most commands write no workbook.

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(header):
            sheet.set_column(column, column, min(max(len(name) + 2, 18), 50))
        bold = workbook.add_format({"bold": True})
        for number, row in enumerate(chain([header], rows)):
            if number >= _SHEET_ROWS or len(row) > _SHEET_COLUMNS:
                raise BadInput("The table has more rows or columns than a workbook can hold. Export it as CSV.")
            for column, cell in enumerate(row):
                if isinstance(cell, int | float) and abs(cell) < _LARGEST_EXACT_NUMBER:
                    sheet.write_number(number, column, cell)
                elif cell:
                    _require_fit(text := str(cell))
                    style = None if number else bold
                    if text.startswith("<r>") and text.endswith("</r>"):
                        # XlsxWriter would take this for markup of its own and store it unescaped.
                        sheet.write_rich_string(number, column, text[0], text[1], text[2:])
                    else:
                        sheet.write_string(number, column, text, style)
    return content.getvalue()


def _guard(cell: Cell) -> Cell:
    return "'" + cell if isinstance(cell, str) and _FORMULA_START.match(cell) else cell


def _require_fit(text: str) -> None:
    if len(text) > _CELL_LETTERS:
        raise BadInput(f"A workbook's cell holds {_CELL_LETTERS:,} characters and one here has more. Export it as CSV.")
