from decimal import Decimal

import pytest

from allocation.formats.options import Options, Role
from allocation.formats.reading import read_houses
from allocation.formats.rooms import Rent
from allocation.formats.tables.beds import beds_of_type
from tests.allocation.formats.files import as_bytes, as_xlsx, complaint

EXPORT = "Building,Room,Bed,Floor,Type,Rent,Currency,Rent period,Features,Description,Held,Closed,Reason,Retainable"


def read(content, **options):
    return read_houses(as_bytes(content), Options(**options))


def good(content, **options):
    reading = read(content, **options)
    assert reading.faults == []
    return reading


def capacities(content, **options):
    return {house.name: house.capacity for house in good(content, **options).houses}


def states(content, **options):
    return [[bed.state for bed in room.beds] for room in good(content, **options).rooms]


@pytest.mark.parametrize(
    "content",
    [
        "Building,Room Number,Beds\nElm,101,2\nElm,102,1\nOak,101,1",
        "Hall,Room,Room type\nElm,101,Double\nElm,102,Single en suite\nOak,101,SINGLE",
        "Residence Hall,Room,Sleeps\nElm,101,2\nelm,102.0,1\nOak,101,1",
        "Building,Number,Bed\nElm,101,2\nElm,102,1\nOak,101,1",
        "Building,Room,Beds\nElm,101,2\n,102,1\nOak,101,1",
        "Building,Room,Beds\nElm,,\n,101,2\n,102,1\nOak,,\n,101,1\nTotal,,4",
        "Building,Room,Bed\nElm,101,1\nElm,102,1\nOak,101,1\nElm,101,2",
        "Building,Room,Bed\nElm,101,A\n,,B\n,102,\nOak,101,A",
        "Building,Room,Bed space,Student ID\nElm,101,A,s1\nElm,101,B,\nElm,102,A,\nOak,101,A,",
        "Building,Room,Bed,Capacity\nElm,101,1,2\nElm,101,2,2\nElm,102,1,1\nOak,101,1,1",
    ],
)
def test_ways_to_list_rooms(content):
    assert capacities(content) == {"Elm 101": 2, "Elm 102": 1, "Oak 101": 1}


def test_a_building_may_be_a_merged_cell():
    rows = [["Building", "Room", "Beds"], ["Elm", "1", "2"], ["", "2", "1"], ["Oak", "1", "1"]]
    content = as_xlsx(rows, lambda book: book.active.merge_cells("A2:A3"))
    assert capacities(content) == {"Elm 1": 2, "Elm 2": 1, "Oak 1": 1}


@pytest.mark.parametrize("second", ["12", ""])
def test_suites_tell_their_rooms_apart(second):
    content = f"Building,Suite,Room,Beds\nElm,12,A,1\nElm,{second},B,2\nElm,14,A,1\nElm,{second and 14},B,1"
    assert capacities(content) == {"12 A": 1, "12 B": 2, "14 A": 1, "14 B": 1}


def test_kinds_gather_rooms_and_keep_what_they_share():
    double, single = good(
        "Building,Room,Type,Rent,Quiet,Sink,Status\nElm,1,Double,£90,yes,yes,Reserved\nElm,2,double,£90,yes,no,\n"
        "Elm,3,Double,£90,yes,no,Offline\nElm,4,Single,£95,no,no,closed",
        rank_by="kinds",
    ).houses
    assert (double.name, double.capacity, double.held_beds, double.is_closed) == ("Elm Double", 4, 2, False)
    assert (len(double.rooms), double.features, double.rent) == (3, ["Quiet"], Rent(Decimal(90), "", "GBP"))
    assert (single.capacity, single.is_closed) == (1, True)


def test_a_gender_column_is_a_requirement_only_if_the_officer_says_so():
    content = "Building,Room,Type,Gender\nElm,1,Single,F\nElm,2,Single,M\nElm,3,Single,"
    reading = good(content, rank_by="kinds")
    assert '"Gender" is not enforced' in reading.warnings[0]
    assert (reading.houses[0].requires, reading.houses[0].features) == (None, None)
    names = capacities(content, rank_by="kinds", roles={"Gender": Role.REQUIRES})
    assert list(names) == ["Elm Single (gender = F)", "Elm Single (gender = M)", "Elm Single"]


def test_holds_and_closures_mark_beds():
    assert states("Room,Beds\n1,2") == [[None, None]]
    assert states("Room,Beds,Held beds,Closed\n1,2,1,\n2,2,,yes") == [["open", "held"], ["closed", "closed"]]
    assert states("Room,Beds,Held\n1,2,yes\n2,1,no") == [["held", "held"], ["open"]]
    assert states("Room,Bed,Status\n1,A,Occupied\n1,B,On hold") == [["open", "held"]]


@pytest.mark.parametrize(
    ("content", "default", "as_rooms"),
    [
        ("Room,Type\n1,Double", {"1": None}, {"1": 2}),
        (
            "ID,Hall,Room,Beds\na,Elm,1,2\nb,Elm,2,1\nc,Oak,1,1",
            {"a": 2, "b": 1, "c": 1},
            {"Elm 1": 2, "Elm 2": 1, "Oak 1": 1},
        ),
    ],
)
def test_a_faultless_table_of_houses_changes_only_when_told(content, default, as_rooms):
    assert capacities(content) == default
    assert "--rank-by" in good(content).warnings[0]
    assert capacities(content, rank_by="rooms") == as_rooms


@pytest.mark.parametrize("content", ["House,Beds\nElm,2", "Room type,Beds\nDouble,2", "Room,Beds\nDouble,40"])
def test_other_tables_have_no_rooms(content):
    assert (good(content).form, good(content).rooms) == ("a table of room types", [])


def test_a_slip_in_a_further_column_does_not_refuse_a_faultless_table_of_houses():
    assert capacities("Room,Beds,Residence hall,Floor,Rent\n1,2,#REF!,#REF!,1-2") == {"1": 2}


def test_the_export_of_rooms_reads_back():
    reading = good(
        f"{EXPORT},Requires: year\n"
        'Elm,007,2,G,Double,152.50,$,week,"""Sink, small"" | ""Quiet""",Nice,yes,no,Staff,no,2 | 3\n'
        ",8,1,,,,,,,,no,yes,,yes,"
    )
    first, second = reading.rooms
    assert reading.form == "a list of beds"
    assert [(bed.name, bed.state) for bed in first.beds + second.beds] == [("2", "held"), ("1", "closed")]
    assert (first.number, first.floor, first.rent) == ("007", "G", Rent(Decimal("152.50"), "week", "$"))
    assert (first.features, first.reason, first.is_retainable) == (["Sink, small", "Quiet"], "Staff", False)
    assert (first.requires, second.requires) == ({"year": ["2", "3"]}, {"year": []})
    assert (second.building, second.type, second.rent, second.features) == ("", "", None, [])


def test_personal_columns_never_become_features():
    header = "Room,Beds,En suite,View,Occupant,RA,Notes,Medical need,Lives here,Key code,Paid\n"
    reading = good(header + "".join(f"{n},1,Y,Lake,Ann,Bo,leak,yes,Ann Lee,A1,yes\n" for n in range(4)))
    assert reading.rooms[0].features == ["En suite", "View: Lake"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Building,Room,Beds\nElm,1,2\nElm,1,2", '"Elm 1" is listed in row 2 too'),
        ("Room,Bed\n1,A\n1,a", 'bed "a" of "1" is listed in row 2 too'),
        ("Room,Bed,Rent\n1,A,10\n1,B,20", "another rent in row 2"),
        ("Room,Bed,Requires: sex\n1,A,f\n1,B,m", 'another requirement for "sex"'),
        ("Room,Beds\n1,101", "more than 100 beds"),
        ("Room,Beds\n,1\n2,1", "no name"),
        ("Room,Beds,Held\n1,1,2", "capacity is only 1"),
        ("Room,Size\n1,2", '"Size" holds numbers'),
        ("Room,Status\n1,open\n2,closed\n3,pending", "not one of open, held and closed"),
        ("Room,Type,Retainable\n1,Single,yes\n2,Single,no", 'differ in "Retainable"'),
    ],
)
def test_a_doubtful_list_is_refused(content, cause):
    assert cause in complaint(read(content, rank_by="kinds"))


@pytest.mark.parametrize(
    ("kind", "beds"),
    [("Twin", 2), ("3-bed room", 3), ("Single in 6-bed flat", 1), ("Double bed", None), ("Double as single", None)],
)
def test_a_type_tells_the_beds_only_if_it_is_clear(kind, beds):
    assert beds_of_type(kind) == beds
