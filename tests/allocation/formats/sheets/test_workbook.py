"""What a workbook can hold that plain text cannot."""

import io
import zipfile

import pytest

from allocation.formats import limits
from tests.allocation.formats.files import as_ods, as_xlsx, complaint, ods_cell, rankings, read

GRID = [["id", "North", "South"], ["42", "1", "2"]]


def set_cell(place, **values):
    def edit(book):
        for name, value in values.items():
            setattr(book.active[place], name, value)

    return edit


def test_zeros_that_come_from_a_cells_format_are_kept():
    assert list(rankings(as_xlsx(GRID, set_cell("A2", number_format="00000")))) == ["00042"]
    assert list(rankings(as_ods([GRID[0], ["00042", "1", "2"]]))) == ["00042"]


def test_a_long_id_keeps_its_digits_or_is_refused():
    assert list(rankings(as_xlsx(GRID, set_cell("A2", value=202600012345678)))) == ["202600012345678"]
    assert "lost its digits" in complaint(read(as_xlsx(GRID, set_cell("A2", value=2026000123456789012))))


@pytest.mark.parametrize(("value", "cause"), [("#N/A", "spreadsheet error #N/A"), ("=B2+1", "no stored result")])
def test_an_error_or_an_uncalculated_formula_is_not_read_as_empty(value, cause):
    assert cause in complaint(read(as_xlsx(GRID, set_cell("C2", value=value))))


def test_a_rank_merged_over_two_houses_ties_them():
    assert rankings(as_xlsx(GRID, lambda book: book.active.merge_cells("B2:C2"))) == {"42": "North=South"}


def test_a_merged_title_is_no_header():
    book = as_xlsx([["Student choices"], *GRID], lambda book: book.active.merge_cells("A1:C1"))
    assert rankings(book) == {"42": "North>South"}


def test_a_hidden_sheet_is_read_only_by_name():
    book = as_xlsx(
        {"Now": GRID, "Old": [GRID[0], ["1", "1"]]}, lambda book: setattr(book["Old"], "sheet_state", "hidden")
    )
    assert (list(rankings(book)), list(rankings(book, sheet="old"))) == (["42"], ["1"])


def test_a_tiny_file_cannot_ask_for_billions_of_cells():
    assert "stray value" in complaint(read(as_xlsx(GRID, set_cell("XFD1048576", value=1))))
    repeated = as_ods([GRID[0], [ods_cell("1", numbercolumnsrepeated=2_000_000_000)]])
    assert "more than 20,000,000 cells" in complaint(read(repeated))


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2000)
    assert "the unpacked workbook is larger than the limit" in complaint(read(as_xlsx(GRID)))


def test_xml_entities_are_refused():
    source, content = zipfile.ZipFile(io.BytesIO(as_xlsx(GRID))), io.BytesIO()
    with zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            doctype = b'<!DOCTYPE x [<!ENTITY a "b">]>' * name.endswith("sheet1.xml")
            target.writestr(name, doctype + source.read(name))
    assert "XML entities" in complaint(read(content.getvalue()))


@pytest.mark.parametrize("save", [as_xlsx, as_ods])
def test_a_workbook_that_is_cut_off_is_refused(save):
    assert "damaged" in complaint(read(save(GRID)[:-200]))
