"""CSV and its relatives, with whichever separator the file uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from allocation.formats import limits
from allocation.formats.cells import Memo, clean
from allocation.formats.errors import BadInput
from allocation.formats.sheets.sheet import Sheet, collect_rows
from allocation.formats.writing import unguard

# Where two fit equally well, the earlier wins: a comma is the likeliest to be part of a name.
_SEPARATORS = "\t;,|"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_STATED_SEPARATOR = re.compile(r'"?sep=([^\w\r\n" ])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SAMPLE_ROWS = 60
_SAMPLE_LETTERS = 2_000_000

# One cell may list every house. The module's default allows only 131,072 characters.
csv.field_size_limit(max(csv.field_size_limit(), 4_000_000))


def read_delimited(text: str) -> Sheet:
    limits.require_at_most(max(text.count("\n"), text.count("\r")), limits.ROWS, "rows")
    if text.startswith("```"):
        text = _CODE_FENCE.sub("", text)
    if stated := _STATED_SEPARATOR.match(text):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE_LETTERS], candidate))
    limits.require_at_most(text.count(separator), limits.CELLS, "cells")
    try:
        return Sheet(None, collect_rows(_records(text, separator)))
    except _BrokenQuotes:
        # A space after a closing quote is harmless. Any other slip could swallow whole rows, so it is refused.
        tidied = re.sub(rf'" ++(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
        return Sheet(None, collect_rows(_records(tidied, separator)))


class _BrokenQuotes(BadInput):
    pass


def _records(text: str, separator: str) -> Iterator[list[str]]:
    tidy = Memo(_tidy).__getitem__
    number = 0
    try:
        for cells in csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True):
            number += 1
            yield list(map(tidy, cells))
    except csv.Error as error:
        if "field limit" in str(error):
            raise BadInput(f"row {number + 1}: a cell is too long. Is a closing quotation mark missing?") from None
        raise _BrokenQuotes(
            f"row {number + 1}: a quotation mark opens a cell and is not closed where the cell ends"
        ) from None


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))


def _tidy(cell: str) -> str:
    """Also undo the two ways in which programs keep a spreadsheet from reinterpreting text."""
    text_formula = _TEXT_FORMULA.fullmatch(cell)
    return clean(text_formula[1] if text_formula else unguard(cell))


def _fit(text: str, separator: str) -> tuple[int, int, bool]:
    """The right separator splits the most rows, into rows of one length, and leaves no quotes inside cells."""
    rows: list[list[str]] = []
    with suppress(csv.Error):  # The rows so far are sample enough. The real pass reports the error.
        records = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
        rows.extend(islice((cells for cells in records if "".join(cells).strip()), _SAMPLE_ROWS))
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    stray_quotes = sum('"' in cell for cells in rows for cell in cells)
    return widths.total() + max(widths.values(), default=0), -stray_quotes, separator in text
