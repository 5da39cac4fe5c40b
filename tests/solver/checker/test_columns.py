import pytest

from solver.checker.columns import Columns


@pytest.mark.parametrize("whole", [2, 127, 128, 255, 256, 2**64 - 1, 10**5000], ids=lambda whole: whole.bit_length())
def test_the_least_excess_shows_and_certainty_spills_into_no_neighbour(whole):
    columns = Columns([{0: whole}, {}, {0: 1, 1: whole - 1}, {1: whole - 1}], whole)
    assert columns.exceeding([((0,), 0)]) == [0, 2]
    assert columns.exceeding([((0,), 1), ((1,), whole)]) == [0]
    assert columns.exceeding([((0, 1), whole - 1)]) == [0, 2]
    assert columns.exceeding([((0, 1), whole)]) == []
