"""Every shape of table, saved in every way, is one and the same problem."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from allocation.formats.options import Options
from allocation.formats.problems import load_round
from allocation.formats.reading import read_houses, read_preferences, read_roster
from tests.allocation.formats.files import (
    FORMS,
    HOUSES,
    PROBLEM,
    SHAPES,
    as_csv,
    as_ods,
    as_xlsx,
    complaint,
    rankings,
    read,
    rows_of,
)


def with_title(rows):
    return [["Housing round 2026"], ["Exported on", "2026-03-05"], [], *rows]


def with_extra_columns(rows):
    return [[*rows[0], "Notes", "Year", ""], *([*row, "see me, please", "2", ""] for row in rows[1:])]


def with_extra_columns_first(rows):
    return [["No.", "Phone", *rows[0]], *([str(at), f"555010{at}", *row] for at, row in enumerate(rows[1:], 1))]


def with_commas_for_points(rows):
    return [[f"{cell},0" if cell.isdigit() else cell for cell in row] for row in rows]


SAVES = {
    "clean": as_csv,
    "byte-order mark": lambda rows: as_csv(rows, encoding="utf-8-sig"),
    "UTF-16 and tabs": lambda rows: as_csv(rows, "\t", "utf-16"),
    "UTF-16 unmarked": lambda rows: as_csv(rows, encoding="utf-16-be"),
    "code page and semicolons": lambda rows: as_csv(rows, ";", "cp1252"),
    "decimal commas": lambda rows: as_csv(with_commas_for_points(rows), ";"),
    "stated separator": lambda rows: b"sep=;\r\n" + as_csv(rows, ";"),
    "old Mac line ends": lambda rows: as_csv(rows, line_end="\r"),
    "stray spaces": lambda rows: as_csv([[f" {cell}\xa0 " for cell in row] for row in rows]),
    "empty rows": lambda rows: as_csv([line for row in rows for line in ([], [""] * len(row), row)]),
    "empty first column": lambda rows: as_csv([["", *row] for row in rows]),
    "title": lambda rows: as_csv(with_title(rows)),
    "title and semicolons": lambda rows: as_csv([["Halls, rooms, and flats"], *rows], ";"),
    "extra columns": lambda rows: as_csv(with_extra_columns(rows)),
    "extra columns first": lambda rows: as_csv(with_extra_columns_first(rows)),
    "XLSX": as_xlsx,
    "XLSX, a later sheet": lambda rows: as_xlsx({"Read me": [["Fill in the next sheet"]], "Data": with_title(rows)}),
    "ODS": as_ods,
    "ODS, a later sheet": lambda rows: as_ods({"Cover": [["Spring"], ["Housing office"]], "Empty": [], "Data": rows}),
}


def problem_from(preferences, houses):
    reading = read_houses(houses, Options())
    assert reading.faults == []
    return load_round(preferences, Options(), reading.houses).problem


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_saved_each_way_is_the_same_problem(shape, save):
    files = (SAVES[save](rows_of(FORMS / f"{name}.csv")) for name in (shape, "houses"))
    assert problem_from(*files) == solver.Problem.from_dict(PROBLEM)


@pytest.mark.parametrize("change", [str.upper, str.lower])
@pytest.mark.parametrize("shape", SHAPES)
def test_letter_case_makes_no_difference(shape, change):
    rows = [[change(cell) for cell in row] for row in rows_of(FORMS / f"{shape}.csv")]
    assert problem_from(as_csv(rows), (FORMS / "houses.csv").read_bytes()) == solver.Problem.from_dict(PROBLEM)


@pytest.mark.parametrize("save", ["clean", "title", "extra columns", "extra columns first", "XLSX"])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_reads_without_a_table_of_houses(shape, save):
    expected = {agent["id"]: ">".join(tie[0] for tie in agent["ranking"]) for agent in PROBLEM["agents"]}
    assert rankings(SAVES[save](rows_of(FORMS / f"{shape}.csv")), None) == expected


def test_one_workbook_can_hold_houses_roster_and_preferences():
    book = as_xlsx(
        {
            "A": [["Student ID", "Name", "Current room"], ["s1", "Ann Lee", "North"]],
            "B": [["House", "Beds"], ["North", "2"], ["South", "1"]],
            "C": [["Student ID", "North", "South"], ["s1", "2", "1"]],
        }
    )
    readings = read_roster(book, Options(), HOUSES), read_houses(book, Options()), read(book)
    assert [(reading.sheet, reading.faults) for reading in readings] == [("A", []), ("B", []), ("C", [])]


def test_two_sheets_that_fit_need_one_to_be_named():
    book = as_xlsx({"2025": [["id", "North"], ["old", "1"]], "2026": [["id", "North"], ["new", "1"]]})
    assert '"2025", "2026"' in complaint(read(book))
    assert read(book).sheets == ["2025", "2026"]
    assert rankings(book, sheet="2026") == {"new": "North"}
    assert 'no sheet "2027"' in complaint(read(book, sheet="2027"))


def test_a_faulty_sheet_is_not_passed_over_for_a_sound_older_one():
    book = as_xlsx({"Old": [["id", "North"], ["old", "1"]], "New": [["id", "North", "Suoth"], ["new", "1", "2"]]})
    assert '"Old", "New"' in complaint(read(book))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"id,North\n", "no rows below the header"),
        (b"%PDF-1.7\n", "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old Excel"),
        (b"PK\x03\x04" + bytes(100), "damaged"),
        (b"<html><table><tr><td>id", "web page"),
        (b'// Spring\n{"houses": []}', "not valid JSON"),
        (b'{"houses": [', "ends too early"),
    ],
)
def test_what_is_no_table_is_refused_by_name(content, cause):
    assert cause in complaint(read(content))


WORDS = ["id", "Email", "Name", "North", "South", "Choice 1", "Rank", "House", "Capacity", "Tier", "Home", "Timestamp"]
WORDS += ["", "1", "2", "0", "1.5", "1st", "a@b.c", "North;South", "Q [East]", "Total", "-", "Intent", "stay", '"', "²"]
WORDS += [
    "ResponseId",
    "Status",
    "Tenant",
    "yes",
    "Eligibility",
    "3/4/26 9:00",
    "Ranking",
    "[ ]",
    "Requires: x",
    "1e99",
]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=5), max_size=5), st.sampled_from([None, HOUSES]))
def test_any_table_gives_a_valid_problem_or_a_fault(rows, houses):
    content = as_csv(rows)
    read_houses(content, Options())
    read_roster(content, Options(), HOUSES)
    reading = read_preferences(content, Options(), houses)
    if not reading.faults:
        agents = [{"id": person.id, "ranking": person.ranking} for person in reading.people]
        solver.Problem.from_dict({"houses": [{"id": house.name} for house in reading.houses], "agents": agents})
