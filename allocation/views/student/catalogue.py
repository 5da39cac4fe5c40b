"""The houses that one person is offered, as the editor's script and its number boxes each need them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any

from allocation.models import House, natural_order
from allocation.services.setup.guarantees import preplaced_beds
from allocation.services.setup.parties import Party
from allocation.views.house_names import counted_houses, is_one_room

MOST_UNFOLDED = 30
MOST_BOXES_UNASKED = 1000  # Beyond this, a browser that runs the script is spared the boxes that it would not show.


def on_offer(party: Party, houses: Iterable[House], ranked: Collection[House] = ()) -> dict[House, int]:
    """The houses that they may have, with their beds in the draw. One without beds stays only if ranked."""
    taken = preplaced_beds(party.floorplan.round)
    beds = ((house, house.beds - taken.get(house.pk, 0)) for house in houses if party.may_have(house))
    return {house: count for house, count in beds if count > 0 or house in ranked}


@dataclass(frozen=True)
class Box:
    name: str
    value: str
    is_faulty: bool


@dataclass(frozen=True)
class Building:
    name: str
    box: Box | None
    rows: list[tuple[House, int, Box]]
    is_open: bool
    size: str


class Catalogue:
    def __init__(
        self,
        party: Party,
        classes: Sequence[Sequence[House]],
        typed: Mapping[str, Any] | None,
        faulty_boxes: Collection[str],
    ) -> None:
        self._round = party.floorplan.round
        houses = sorted(self._round.houses.all(), key=_by_building)
        self.beds = on_offer(party, houses, ranked=set(chain.from_iterable(classes)))
        barred = [house for house in houses if not house.is_closed and not party.may_have(house)]
        self.barred, self.barred_size = len(barred), counted_houses(barred, self._round)
        self.home_id = party.home.pk if party.home else None
        self.is_huge = len(self.beds) > MOST_BOXES_UNASKED
        kept = ([house.pk for house in tie if house in self.beds] for tie in classes)
        self.ranking = [tie for tie in kept if tie]
        stored = {f"rank-{key}": str(rank) for rank, tie in enumerate(self.ranking, 1) for key in tie}
        self._values = stored if typed is None else typed
        self._faulty_boxes = faulty_boxes
        # Closed houses count too, so that a building's field keeps its name when one closes.
        self._first_in = {house.building: house.pk for house in reversed(houses)}

    def for_script(self) -> dict[str, Any]:
        houses = [[house.pk, house.name, house.building, beds, house.description] for house, beds in self.beds.items()]
        types = [house.pk for house in self.beds if not is_one_room(house, self._round)]
        return {"houses": houses, "types": types, "ranking": self.ranking, "home": self.home_id}

    def buildings(self) -> list[Building]:
        groups = [(name, list(houses)) for name, houses in groupby(self.beds, key=lambda house: house.building)]
        buildings = []
        for name, houses in groups:
            rows = [(house, self.beds[house], self._box(f"rank-{house.pk}")) for house in houses]
            box = self._box(f"building-{self._first_in[name]}") if name and len(houses) > 1 else None
            is_used = any(own.value for *_, own in rows) or bool(box and box.value)
            has_home = any(house.pk == self.home_id for house in houses)
            is_open = len(self.beds) <= MOST_UNFOLDED or len(groups) == 1 or is_used or has_home
            title = name or ("Other rooms" if len(groups) > 1 else "Rooms")
            buildings.append(Building(title, box, rows, is_open, counted_houses(houses, self._round)))
        return buildings

    def _box(self, name: str) -> Box:
        return Box(name, self._values.get(name, ""), name in self._faulty_boxes)


def _by_building(house: House) -> tuple[bool, str, str, str]:
    return not house.building, natural_order(house.building), house.building, natural_order(house.name)
