"""Several houses in a few words."""

from collections.abc import Collection

from allocation.models import House, Round, natural_order
from allocation.text.english import counted, listed


def is_one_room(house: House, round_: Round) -> bool:
    """Whether it is known to be. Two beds with no list of rooms may be a double, or two singles."""
    return house.total <= 1 or (house.has_rooms and round_.rank_by == Round.RankBy.ROOMS)


def counted_houses(houses: Collection[House], round_: Round) -> str:
    """Say "rooms" if each is one room, and otherwise "room types"."""
    return counted(len(houses), "room" if all(is_one_room(house, round_) for house in houses) else "room type")


def any_of(houses: Collection[House], round_: Round, most: int) -> str:
    """Such as "A or B". Beyond `most` houses, "Any of 24 rooms in Alder House"."""
    if len(houses) <= most:
        return listed(sorted((house.name for house in houses), key=natural_order), "or", most)
    buildings = sorted({house.building for house in houses}, key=natural_order)
    return f"Any of {counted_houses(houses, round_)}" + (f" in {listed(buildings)}" if all(buildings) else "")
