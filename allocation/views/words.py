"""Small pieces of English that several pages share."""

from collections.abc import Collection, Sequence

from allocation.models import House, natural_order
from allocation.services.words import counted, joined


def choice_label(rank: int) -> str:
    suffix = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank}{suffix} choice"


def counted_houses(houses: Collection[House]) -> str:
    """Nobody calls the single rooms of a corridor houses."""
    return counted(len(houses), "room" if all(house.capacity == 1 for house in houses) else "house")


def listed(names: Sequence[str], conjunction: str = "and", most: int = 4) -> str:
    """Such as "A, B and C". Beyond `most` names, "A, B, C and 9 others"."""
    if len(names) > most:
        names = [*names[: most - 1], counted(len(names) - most + 1, "other")]
    return joined(names, conjunction)


def any_of(houses: Collection[House], most: int) -> str:
    """Such as "A or B". Beyond `most` houses, "Any of 24 rooms in Alder House"."""
    if len(houses) <= most:
        return listed(sorted((house.name for house in houses), key=natural_order), "or", most)
    buildings = sorted({house.building for house in houses}, key=natural_order)
    return f"Any of {counted_houses(houses)}" + (f" in {listed(buildings)}" if all(buildings) else "")
