"""Several houses in a few words."""

from collections.abc import Collection

from allocation.models import House, natural_order
from allocation.text.english import counted, listed


def counted_houses(houses: Collection[House]) -> str:
    """Say "rooms" if each has one bed, and otherwise "houses"."""
    return counted(len(houses), "room" if all(house.capacity == 1 for house in houses) else "house")


def any_of(houses: Collection[House], most: int) -> str:
    """Such as "A or B". Beyond `most` houses, "Any of 24 rooms in Alder House"."""
    if len(houses) <= most:
        return listed(sorted((house.name for house in houses), key=natural_order), "or", most)
    buildings = sorted({house.building for house in houses}, key=natural_order)
    return f"Any of {counted_houses(houses)}" + (f" in {listed(buildings)}" if all(buildings) else "")
