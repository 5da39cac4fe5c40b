import pytest

from allocation.formats.preflib import write_preflib
from tests.allocation.formats.files import HOUSES, complaint, rankings, read

HEAD = "# NUMBER ALTERNATIVES: 3\n" + "".join(f"# ALTERNATIVE NAME {n}: {name}\n" for n, name in enumerate(HOUSES, 1))


def test_voters_are_numbered_in_file_order():
    assert rankings(HEAD + "2: 3,{1, 2}\n1: {},{2},1\n1:\n", None) == {
        "1": "East>North=South",
        "2": "East>North=South",
        "3": "South>North",
        "4": "",
    }


def test_old_mac_line_ends_are_read():
    assert rankings(("# TITLE: Spring\n" + HEAD + "1: 2").replace("\n", "\r"), None) == {"1": "South"}


def test_listed_houses_are_matched_by_name_or_else_by_number():
    assert rankings(HEAD + "1: 2", ["EAST", "SOUTH", "NORTH"]) == {"1": "SOUTH"}
    assert rankings(HEAD + "1: 2", ["1", "2", "3"]) == {"1": "2"}
    assert 'do not include "East"' in complaint(read(HEAD + "1: 2", ["North", "South"]))


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("1: 1,4", "line 5: there is no alternative 4"),
        ("1: 1,{2,1}", 'line 5: "North" is ranked twice'),
        ("1: 1,{2", "line 5:"),
        ("1: 1 2", "line 5:"),
        ("# NUMBER VOTERS: 3\n1: 1", "cut off"),
        ("# DATA TYPE: wmd\n1,2,3", '"wmd"'),
        ("999999999999: 1", "more than 250,000 people"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(rest, cause):
    assert cause in complaint(read(HEAD + rest, None))


def test_what_is_written_reads_back_in_the_same_order():
    written = write_preflib("Spring\ndraw", HOUSES, [[[0], [1, 2]], [], [[0], [1, 2]]])
    assert rankings(written, None) == {"1": "North>South=East", "2": "", "3": "North>South=East"}
