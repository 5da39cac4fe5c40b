import csv
import io

import openpyxl
import pytest

from allocation.formats.errors import BadInput
from allocation.formats.sheets.delimited import read_delimited
from allocation.formats.writing import write_csv, write_xlsx

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "＝1", '=HYPERLINK("x")', '="007"']


def test_csv_is_marked_as_utf8_and_starts_no_formula():
    content = write_csv(["=head"], [[text] for text in [*FORMULAS, "\t=1", " =1"]])
    assert content.startswith(b"\xef\xbb\xbf")
    assert {cell[0] for [cell] in csv.reader(io.StringIO(content.decode("utf-8-sig")))} == {"'"}


def test_guarded_text_reads_back_as_it_was():
    texts = [*FORMULAS, "'=1", "'tis", 'a "b", c', "two\nlines"]
    sheet = read_delimited(write_csv(["a", "b"], [[text, "x"] for text in texts], bom=False).decode())
    assert [row.cells[0] for row in sheet.rows[1:]] == texts


def test_a_workbook_stores_text_as_text_and_numbers_as_numbers():
    texts = [*FORMULAS, "007", "https://example.edu", "<r>x</r>"]
    sheet = openpyxl.load_workbook(io.BytesIO(write_xlsx(["a", "b"], [[text, 0] for text in texts]))).active
    assert [(a.value, a.data_type, b.value) for a, b in sheet.iter_rows(min_row=2)] == [
        (text, "s", 0) for text in texts
    ]


def test_what_a_workbook_cannot_hold_is_refused_and_not_cut_short():
    with pytest.raises(BadInput, match="as CSV"):
        write_xlsx(["a"], [["x" * 40_000]])
