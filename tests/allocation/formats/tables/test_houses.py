import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.formats.options import Options, Role
from allocation.formats.reading import read_houses
from allocation.formats.tables.lists import join_values, split_values
from tests.allocation.formats.files import complaint


def read(content, **options):
    return read_houses(content.encode(), Options(**options))


def capacities(content, **options):
    reading = read(content, **options)
    assert reading.faults == []
    return {house.name: house.capacity for house in reading.houses}


@pytest.mark.parametrize(
    "content",
    [
        "House,Capacity\nNorth,2\nSouth,0",
        "BEDS;hall name\n2,0;North\n0;South",
        "id,capacity\nNorth,2.0\nSouth,0\nTotal,2",
        "Name,Spring draw\nHouse,Capacity\nNorth,2\nSouth,0",
        "ID,Hall,Type,Beds\n1,North,Flat,2\n2,South,Room,0",
        "Wohnheim;Plätze\nNorth;2\nSouth;0",
        "Hall,Room,Floor,Number of beds\nElm,North,1,2\nElm,South,3,0",
        "Spring halls\nName,Places (total),Rent\nNorth,2,500\nSouth,0,450",
    ],
)
def test_ways_to_write_houses(content):
    assert capacities(content) == {"North": 2, "South": 0}


def test_a_list_of_rooms_needs_no_capacities():
    assert capacities("Spring rooms\n\nRoom\n3.00\n3.01\n007") == {"3.00": None, "3.01": None, "007": None}
    assert capacities("Room,Floor\n101.0,1") == {"101": None}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("North,2\nSouth,1", "looks like data"),
        ("North\nSouth", "no column names the room types"),
        ("House,Capacity\nNorth,two", 'row 2: column "Capacity": "two" is not a whole number'),
        ("House,Capacity\nNorth,-1", "not a whole number from 0"),
        ("House,Capacity\nNorth,1.5", "not a whole number"),
        ("House,Capacity\nNorth,1.200", "thousands"),
        ("House,Capacity\nNorth,", "capacity is missing"),
        ("House,Capacity\n,3", "no name"),
        ("House,Capacity\nNorth,1\nNORTH,2", "listed in row 2 too"),
        ("House,Size\nNorth,12", '"Size" holds numbers'),
        ("House,Beds,Places\nNorth,12,10", "could each be the capacity"),
        ("House,Capacity,Held beds\nNorth,1,2", "capacity is only 1"),
        ("House,Closed\nNorth,perhaps", "neither yes nor no"),
        ("House,Eligibility\nNorth,seniors only", "not a rule"),
        ("Email,Name\nann@example.edu,Ann", "table of people"),
    ],
)
def test_a_doubtful_table_of_houses_is_refused(content, cause):
    assert cause in complaint(read(content))


def test_options_settle_what_the_table_leaves_open():
    assert capacities("House,Size\nNorth,12", roles={"Size": Role.CAPACITY}) == {"North": 12}
    assert capacities("House,Capacity\nNorth,\nSouth,1", capacity=4) == {"North": 4, "South": 1}


def test_a_rounds_rules_are_read():
    header = "House,Capacity,Held beds,Reason,Retainable,Closed,Requires: Year,Eligibility\n"
    north, south = read(
        header + 'North,5,2,Staff,no,yes,"2, 3",step-free = yes; gender: f | x\nSouth,1,,,,,any,'
    ).houses
    assert (north.held_beds, north.reason, north.is_retainable, north.is_closed) == (2, "Staff", False, True)
    assert north.requires == {"year": ["2", "3"], "step-free": ["yes"], "gender": ["f", "x"]}
    assert (south.held_beds, south.is_retainable, south.is_closed, south.requires) == (0, True, False, {"year": []})


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.text('a |;,="', max_size=5).map(str.strip), max_size=4))
def test_joined_values_split_into_the_same(values):
    assert split_values(join_values(values)) == values
