"""The rooms of one house, and which use holds which. Rooms that are alike are counted, never listed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple, Self

from solver.numbers import quoted
from solver.parts import Agent, House, InvalidProblem, Room

Key = tuple[int, str | None]  # A use within a house: a size, and a sharing value where that counts.

_MOST_TRIES = 20_000  # Packing rooms of different sizes is NP-hard, so the search for a packing gives up.


class Lot(NamedTuple):
    """The least that a use can be given of one kind of room: one room, or the rooms of one large group."""

    kind: Room
    rooms: int
    places: int

    @classmethod
    def of(cls, kind: Room, size: int) -> Self:
        return cls(kind, max(size // kind.beds, 1), max(kind.beds // size, 1))


class Stock:
    """Starts with the rooms of named tenants set aside, and all other rooms free."""

    def __init__(self, house: House, tenants: Sequence[Agent]) -> None:
        self.house = house
        self.free: Counter[Room] = Counter(room for room in house.rooms if not room.tenants)
        if not house.rooms:
            self.free[Room(house.room_size)] = house.capacity // house.room_size
        self.held: defaultdict[Key, Counter[Lot]] = defaultdict(Counter)  # What may change hands.
        self.places: Counter[Key] = Counter()
        self.apart: dict[str, tuple[int, ...]] = {}  # The rooms of each tenant who is set apart.
        self._kept: defaultdict[Key, list[int]] = defaultdict(list)
        self._is_shared_by = cache(house.is_shared_by)
        self._lots: dict[Key, list[Lot]] = {}
        if house.rooms:
            self._keep_named_rooms({tenant.id: tenant for tenant in tenants})
        self.tenants = Counter(self.key(tenant) for tenant in tenants if tenant.id not in self.apart)

    def key(self, agent: Agent) -> Key:
        """The use of an entry that is not set apart here."""
        return agent.size, agent.sharing if self._is_shared_by(agent.size) else None

    def lots(self, key: Key) -> list[Lot]:
        """What this use could be given, free or not: rooms that few others can take, those of its size, the largest."""
        if key not in self._lots:
            size, sharing = key
            kinds = [k for k in self.free if self.house.fits_room(size, k) and k.sharing in (None, sharing)]
            kinds.sort(key=lambda kind: (kind.sharing is None, kind.is_whole, kind.beds != size, -kind.beds))
            self._lots[key] = [Lot.of(kind, size) for kind in kinds]
        return self._lots[key]

    def free_lots(self, key: Key) -> list[Lot]:
        return [lot for lot in self.lots(key) if self.free[lot.kind] >= lot.rooms]

    def holdings(self) -> list[tuple[Key, Lot, int]]:
        """How many lots of each kind each use could give up."""
        return [(key, lot, count) for key, held in self.held.items() for lot, count in held.items() if count]

    def give(self, key: Key, lot: Lot, count: int = 1) -> None:
        """Give free rooms to a use, or with a negative count take them back."""
        self.free[lot.kind] -= lot.rooms * count
        self.held[key][lot] += count
        self.places[key] += lot.places * count

    def pack(self, needs: Mapping[Key, int]) -> bool:
        """Give each use at least so many places. If no way is found, change nothing."""
        short = [key for key in needs if needs[key] > self.places[key]]
        short.sort(key=lambda key: -key[0])
        searches: list[Iterator[bool]] = []  # One for each use so far. Advancing one replaces that use's rooms.
        tries = iter(range(_MOST_TRIES + len(short) * (len(self.free) + 1)))
        while len(searches) < len(short):
            key = short[len(searches)]
            searches.append(self._coverings(key, needs[key], tries))
            while not next(searches[-1], False):
                searches.pop()
                if not searches:
                    return False
        for key in short:
            self._trim(key, needs[key])
        return True

    def rooms_of(self, keys: Iterable[Key]) -> dict[Key, tuple[int, ...] | int]:
        """Each use's rooms. Of rooms that are alike, the earlier use gets the earlier ones."""
        if not self.house.rooms:
            return {key: sum(lot.rooms * count for lot, count in self.held[key].items()) for key in keys}
        alike = defaultdict(list)
        for index, room in enumerate(self.house.rooms):
            alike[room].append(index)
        unused = {kind: iter(indices) for kind, indices in alike.items()}
        rooms: dict[Key, tuple[int, ...] | int] = {}
        for key in keys:
            given = (i for lot, count in self.held[key].items() for i in islice(unused[lot.kind], lot.rooms * count))
            rooms[key] = tuple(sorted((*self._kept[key], *given)))
        return rooms

    def _trim(self, key: Key, need: int) -> None:
        """Give back each lot that the use can do without, or change it for the smallest free one that will do."""
        for lot in self.lots(key):
            self.give(key, lot, -min(self.held[key][lot], (self.places[key] - need) // lot.places))
            lacking = need - self.places[key] + lot.places
            smaller = [other for other in self.free_lots(key) if lacking <= other.places < lot.places]
            if self.held[key][lot] and smaller:
                self.give(key, lot, -1)
                self.give(key, min(smaller, key=lambda other: other.places))

    def _coverings(self, key: Key, need: int, tries: Iterator[int]) -> Iterator[bool]:
        """Give the use each set of free rooms that covers its need in turn, and at last take all back."""
        lots = self.lots(key)
        counts: list[int] = []
        while next(tries, None) is not None:
            for lot in lots[len(counts) :]:
                lacking = max(need - self.places[key], 0)
                counts.append(min(-(-lacking // lot.places), self.free[lot.kind] // lot.rooms))
                self.give(key, lot, counts[-1])
            if self.places[key] >= need:
                yield True
            if counts:  # Fewer of the last kind cannot do.
                self.give(key, lots[-1], -counts.pop())
            while counts and not counts[-1]:
                counts.pop()
            if not counts:
                return
            counts[-1] -= 1
            self.give(key, lots[len(counts) - 1], -1)
        for lot, count in zip(lots, counts, strict=False):
            self.give(key, lot, -count)

    def _keep_named_rooms(self, tenants: dict[str, Agent]) -> None:
        rooms = self.house.rooms
        homes = _named_rooms(self.house, tenants)
        for index, room in enumerate(rooms):
            living = [tenants[tenant_id] for tenant_id in room.tenants]
            keys = {self.key(tenant) for tenant in living}
            if len(keys) == 1 and all(self._is_in_order(tenant, homes[tenant.id]) for tenant in living):
                [key] = keys
                self._kept[key].append(index)
                if index == homes[room.tenants[0]][0]:
                    self.places[key] += max(room.beds // key[0], 1)
            else:
                self.apart.update((tenant.id, tuple(homes[tenant.id])) for tenant in living)

    def _is_in_order(self, tenant: Agent, indices: list[int]) -> bool:
        """Whether the tenant lives in rooms that the draw could have given them."""
        return all(
            self.house.fits_room(tenant.size, room)
            and room.sharing in (None, tenant.sharing)
            and len(indices) == max(tenant.size // room.beds, 1)
            for room in map(self.house.rooms.__getitem__, indices)
        )


def stocks_of(houses: Sequence[House], agents: Iterable[Agent]) -> list[Stock]:
    """Each house's stock, with no room given yet but those of named tenants."""
    tenants = defaultdict(list)
    for agent in agents:
        tenants[agent.home].append(agent)
    return [Stock(house, tenants[index]) for index, house in enumerate(houses)]


def house_tenants(stock: Stock) -> None:
    """Give rooms to the tenants who are named in none, or raise `InvalidProblem`."""
    if not stock.pack(stock.tenants):
        advice = " Name the tenants of each room." if stock.house.rooms else ""
        raise InvalidProblem(
            f"House {quoted(stock.house.id)}: no way was found to fit its tenants into its rooms, "
            f"since only entries of one size and one sharing value can share a room.{advice}"
        )


def _named_rooms(house: House, tenants: dict[str, Agent]) -> dict[str, list[int]]:
    """The rooms in which each tenant is named. Raise `InvalidProblem` unless there is a bed for every member."""
    name = f"House {quoted(house.id)}"
    homes = defaultdict(list)
    for index, room in enumerate(house.rooms):
        for tenant_id in room.tenants:
            if tenant_id not in tenants:
                raise InvalidProblem(f"{name}, room {index + 1}: {quoted(tenant_id)} is not a tenant of this house.")
            homes[tenant_id].append(index)
    left = [room.beds - len(room.tenants) for room in house.rooms]  # After one bed for each name.
    for tenant_id, indices in sorted(homes.items(), key=lambda item: len(item[1])):
        if (others := tenants[tenant_id].size - len(indices)) < 0 or len(set(indices)) < len(indices):
            raise InvalidProblem(f"{name}: tenant {quoted(tenant_id)} is named twice in a room, or in too many rooms.")
        for index in indices:
            taken = min(others, max(left[index], 0))
            left[index] -= taken
            others -= taken
        if others or any(left[index] < 0 for index in indices):
            raise InvalidProblem(f"{name}, room {indices[0] + 1}: it has more tenants than beds.")
    return homes
