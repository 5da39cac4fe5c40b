"""Named synthetic problems with groups and shared rooms."""

import math
import random
from dataclasses import dataclass
from typing import Any, TypeVar

from benchmarks.workloads import ProblemData

T = TypeVar("T")

_BEDS_BY_ROOM_SIZE = {1: 0.30, 2: 0.50, 3: 0.06, 4: 0.14}
_PEOPLE_BY_ENTRY_SIZE = {1: 0.55, 2: 0.32, 3: 0.03, 4: 0.10}
_SHARING = {"a": 0.48, "b": 0.47, "c": 0.05}
_TIE = 0.4  # The chance that a house ties with the one before it.
_TENANTS_AS_GROUP = 0.6  # The chance that the tenants of a shared room enter together.


@dataclass(frozen=True)
class SharedRooms:
    """Groups rank only rooms that they fill, and tenants fill their rooms."""

    people: int
    houses: int | None  # None makes each room a house.
    beds: int
    listed: int
    tenants: float

    def __call__(self, rng: random.Random) -> ProblemData:
        sizes, rooms = self._stock(rng)
        popularity = [rng.gauss(0, 1) for _ in sizes]
        agents: list[dict[str, Any]] = []

        def enter(size: int, **more: str) -> int:
            fitting = (house for house, beds in enumerate(sizes) if size in (1, beds))
            score = {house: popularity[house] - math.log(rng.expovariate(1)) for house in fitting}
            ranking: list[list[str]] = []
            for house in sorted(score, key=score.__getitem__, reverse=True)[: self.listed]:
                if not (ranking and rng.random() < _TIE):
                    ranking.append([])
                ranking[-1].append(f"h{house}")
            agents.append({"id": f"e{len(agents)}", "ranking": ranking, "size": size, **more})
            return size

        homes = [house for house, count in enumerate(rooms) for _ in range(count)]
        rng.shuffle(homes)
        people = 0
        while people < self.people * self.tenants:
            home = homes.pop()
            if sizes[home] > 1 and rng.random() < _TENANTS_AS_GROUP:
                people += enter(sizes[home], home=f"h{home}")
            else:
                sharing = _pick(rng, _SHARING)
                people += sum(enter(1, home=f"h{home}", sharing=sharing) for _ in range(sizes[home]))
        while people < self.people:
            size = _pick(rng, _per_head(_PEOPLE_BY_ENTRY_SIZE))
            people += enter(size) if size > 1 else enter(1, sharing=_pick(rng, _SHARING))
        houses = [{"id": f"h{h}", "capacity": rooms[h] * size, "room_size": size} for h, size in enumerate(sizes)]
        return {"houses": houses, "agents": agents}

    def _stock(self, rng: random.Random) -> tuple[list[int], list[int]]:
        """Each house's size of room, and its number of rooms."""
        sizes: list[int] = []
        if self.houses is None:
            while sum(sizes) < self.beds:
                sizes.append(_pick(rng, _per_head(_BEDS_BY_ROOM_SIZE)))
            return sizes, [1] * len(sizes)
        sizes += _BEDS_BY_ROOM_SIZE
        sizes += [_pick(rng, _BEDS_BY_ROOM_SIZE) for _ in range(self.houses - len(sizes))]
        rooms = [1] * self.houses
        left = self.beds - sum(sizes)
        while left > 0:
            house = rng.randrange(self.houses)
            if rng.random() < 1 / sizes[house]:
                rooms[house] += 1
                left -= sizes[house]
        return sizes, rooms


def _pick(rng: random.Random, weights: dict[T, float]) -> T:
    return rng.choices(list(weights), list(weights.values()))[0]


def _per_head(shares: dict[int, float]) -> dict[int, float]:
    return {size: share / size for size, share in shares.items()}


SHARED_ROOMS = {
    "friends": SharedRooms(5_000, 150, 4_800, 12, 0.3),
    "newcomers": SharedRooms(5_000, 150, 4_800, 12, 0),
    "small-college": SharedRooms(400, 24, 400, 8, 0.3),
    "staircases": SharedRooms(600, None, 600, 30, 0.3),
    "metropolis": SharedRooms(50_000, 600, 48_000, 12, 0.3),
}
