"""Lottery numbers with groups and shared rooms: a room takes the use of its first occupant."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from random import Random

from solver.compare.baselines import Placements, random_order
from solver.problem import Problem, Room
from solver.stock import Key, Lot, house_tenants
from solver.uses import Layout


@dataclass(eq=False, slots=True)
class _Occupied:
    """A room with someone in it, or the rooms of one large group."""

    house: int
    key: Key
    lot: Lot
    entries: int


class RoomLottery:
    """Entries choose in a random order, and a tenant holds their beds until they move to a better house."""

    def __init__(self, problem: Problem) -> None:
        self._layout = layout = Layout(problem)
        self._homes: list[tuple[int, Key, Lot, list[int]]] = []
        positions = {agent.id: position for position, agent in enumerate(problem.agents)}
        named: set[str] = set()
        for house, stock in enumerate(layout.stocks):
            for room in stock.house.rooms:
                kind = Room(room.beds, room.is_whole, room.sharing)
                stock.free[kind] += 0  # Once its tenants have left, others can take a room of this kind.
                if room.tenants and room.tenants[0] not in named and room.tenants[0] not in stock.apart:
                    living = [positions[tenant] for tenant in room.tenants]
                    key = stock.key(problem.agents[living[0]])
                    self._homes.append((house, key, Lot.of(kind, key[0]), living))
                named.update(room.tenants)
            house_tenants(stock)
        unnamed = defaultdict(list)
        for position, agent in enumerate(problem.agents):
            if agent.home is not None and agent.id not in named:
                unnamed[agent.home, layout.stocks[agent.home].key(agent)].append(position)
        self._seat(unnamed)

    def simulate(self, problem: Problem, random: Random) -> Placements:
        rooms = _Rooms(self._layout)
        held: dict[int, _Occupied] = {}
        for house, key, lot, living in self._homes:
            held |= dict.fromkeys(living, rooms.occupy(house, key, lot, len(living)))
        placements: Placements = [agent.home for agent in problem.agents]
        for position in random_order(problem, random):
            agent = problem.agents[position]
            for tie in agent.ranking if agent.home is None else agent.ranking[:-1]:
                keys = ((house, self._layout.stocks[house].key(agent)) for house in tie)
                if choices := [choice for choice in keys if rooms.has_place(*choice)]:
                    house, key = random.choice(choices)
                    rooms.enter(house, key)
                    placements[position] = house
                    if position in held:  # The rooms of a tenant who is set apart go to nobody else.
                        rooms.leave(held[position])
                    break
        return placements

    def _seat(self, unnamed: dict[tuple[int, Key], list[int]]) -> None:
        """Put the tenants whom no room names beside named ones, and then in the rooms that were packed for them."""
        for house, key in unnamed:
            for lot, count in self._layout.stocks[house].held[key].items():
                self._homes += [(house, key, lot, []) for _ in range(count)]
        for house, key, lot, living in self._homes:
            waiting = unnamed.get((house, key), [])
            while waiting and len(living) < lot.places:
                living.append(waiting.pop())


class _Rooms:
    """The rooms during one simulated round. One that falls empty loses its use."""

    def __init__(self, layout: Layout) -> None:
        self._stocks = layout.stocks
        self._empty: list[Counter[Room]] = [stock.free.copy() for stock in layout.stocks]
        self._part_filled: defaultdict[tuple[int, Key], dict[_Occupied, None]] = defaultdict(dict)

    def has_place(self, house: int, key: Key) -> bool:
        return bool(self._part_filled.get((house, key))) or self._empty_lot(house, key) is not None

    def enter(self, house: int, key: Key) -> None:
        if part_filled := self._part_filled[house, key]:
            self._change(next(iter(part_filled)), 1)
        elif lot := self._empty_lot(house, key):
            self._empty[house][lot.kind] -= lot.rooms
            self.occupy(house, key, lot, 1)

    def occupy(self, house: int, key: Key, lot: Lot, entries: int) -> _Occupied:
        room = _Occupied(house, key, lot, 0)
        self._change(room, entries)
        return room

    def leave(self, room: _Occupied) -> None:
        self._change(room, -1)

    def _change(self, room: _Occupied, entries: int) -> None:
        room.entries += entries
        part_filled = self._part_filled[room.house, room.key]
        if 0 < room.entries < room.lot.places:
            part_filled[room] = None
        else:
            part_filled.pop(room, None)
        if not room.entries:
            self._empty[room.house][room.lot.kind] += room.lot.rooms

    def _empty_lot(self, house: int, key: Key) -> Lot | None:
        for lot in self._stocks[house].lots(key):
            if self._empty[house][lot.kind] >= lot.rooms:
                return lot
        return None
