import pytest

from allocation.models import Natural, natural_order
from allocation.services.setup.houses import HouseChange

IN_ORDER = ["2 Elm", "10 Elm", "room 1", "Room 02", "Room 9", "Room 9b", "Room 10", "Room 10.2", "Room 10.11", "Zed"]


@pytest.mark.parametrize("direction", [1, -1])
def test_database_and_python_sort_numbers_by_value(empty_campus, direction):
    mixed = sorted(IN_ORDER)[::direction]
    empty_campus.save_houses(*(HouseChange(name, capacity=1) for name in mixed))
    assert [house.name for house in empty_campus.round.houses.order_by(Natural("name"))] == IN_ORDER
    assert sorted(mixed, key=natural_order) == IN_ORDER


def test_accented_letter_sorts_with_its_plain_one():
    assert sorted(["Zoe", "Émile", "Dan"], key=natural_order) == ["Dan", "Émile", "Zoe"]
