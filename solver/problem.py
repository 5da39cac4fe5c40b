"""A house allocation problem, and its strict reading from plain data."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any, NoReturn, Self

from solver.numbers import quoted
from solver.parts import Agent, House, InvalidProblem, Ranking, Room
from solver.stock import house_tenants, stocks_of

__all__ = ["LARGEST_GROUP", "Agent", "House", "InvalidProblem", "Problem", "Ranking", "Room"]

LARGEST_GROUP = 1_000  # On loose beds each member is an agent, so one short line must not stand for millions.

# No database stores a NUL, and a lone surrogate has no UTF-8 form.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class Problem:
    """Houses and the agents who want them. `from_dict` validates and normalises; the constructor does neither."""

    houses: tuple[House, ...]
    agents: tuple[Agent, ...]

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Read a problem, or raise `InvalidProblem`. Empty classes are dropped; there may be no houses or agents.

        >>> problem = Problem.from_dict({
        ...     "houses": [{"id": "a"}, {"id": "b"}],
        ...     "agents": [{"id": "ann", "home": "a", "ranking": [["b"]]}],
        ... })
        >>> problem.agents
        (Agent(id='ann', ranking=((1,), (0,)), home=0, tier=1, size=1, sharing=''),)
        """
        fields = _object(data, "The problem", required=("houses", "agents"))
        entries = enumerate(_list(fields["houses"], "'houses'"), 1)
        houses = tuple(_read_house(entry, position) for position, entry in entries)
        _refuse_repeated_ids("houses", [house.id for house in houses])
        reader = _AgentReader(houses)
        entries = enumerate(_list(fields["agents"], "'agents'"), 1)
        agents = tuple(reader.read(entry, position) for position, entry in entries)
        _refuse_repeated_ids("agents", [agent.id for agent in agents])
        living: Counter[int] = Counter()
        for agent in agents:
            if agent.home is not None:
                living[agent.home] += agent.size
        for home, tenants in living.items():
            if tenants > houses[home].capacity:
                raise InvalidProblem(
                    f"House {quoted(houses[home].id)} has more tenants ({tenants}) "
                    f"than places ({houses[home].capacity})."
                )
        problem = cls(houses, agents)
        if not problem.is_plain or any(house.rooms for house in houses):
            _refuse_misfits(problem)
            for stock in stocks_of(houses, agents):
                house_tenants(stock)
        return problem

    @property
    def is_plain(self) -> bool:
        """Whether rooms make no difference: there is no group, and no sharing value."""
        return all(agent.size == 1 and not agent.sharing for agent in self.agents) and all(
            room.sharing is None for house in self.houses for room in house.rooms
        )

    def loose(self) -> "Problem":
        """The plain problem of loose beds. Each member is an agent, in the entries' order, with their number as id."""
        members = (agent for agent in self.agents for _ in range(agent.size))
        return Problem(
            tuple(House(house.id, house.capacity) for house in self.houses),
            tuple(Agent(str(number), agent.ranking, agent.home, agent.tier) for number, agent in enumerate(members)),
        )

    def to_dict(self) -> dict[str, Any]:
        """Write the normalised problem: always a `capacity`, and any other optional key only if not its default."""
        ids = [house.id for house in self.houses]
        agents = []
        for agent in self.agents:
            entry: dict[str, Any] = {
                "id": agent.id,
                "ranking": [[ids[house] for house in tie] for tie in agent.ranking],
            }
            if agent.home is not None:
                entry["home"] = ids[agent.home]
            if agent.tier != 1:
                entry["tier"] = agent.tier
            if agent.size != 1:
                entry["size"] = agent.size
            if agent.sharing:
                entry["sharing"] = agent.sharing
            agents.append(entry)
        return {"houses": [_write_house(house) for house in self.houses], "agents": agents}


class _AgentReader:
    """Reads agents against one list of houses. Equal classes share one tuple, which saves much memory."""

    def __init__(self, houses: tuple[House, ...]) -> None:
        self.indices = {house.id: index for index, house in enumerate(houses)}
        self.singles = {house_id: (index,) for house_id, index in self.indices.items()}
        self.ties: dict[tuple[int, ...], tuple[int, ...]] = {}

    def read(self, entry: object, position: int) -> Agent:
        name = _name("Agent", entry, position)
        fields = _object(entry, name, required=("id", "ranking"), optional=("home", "tier", "size", "sharing"))
        agent_id = _id(fields["id"], name)
        tier = _whole_number(fields.get("tier", 1), f"{name}: the tier", least=1)
        size = _whole_number(fields.get("size", 1), f"{name}: the size", least=1)
        if size > LARGEST_GROUP:
            raise InvalidProblem(f"{name}: a group has at most {LARGEST_GROUP:,} members, not {quoted(size)}.")
        sharing = _sharing(fields.get("sharing"), name) or ""
        ranking = self._ranking(_list(fields["ranking"], f"{name}: the ranking"), name)
        home_id = fields.get("home")
        if home_id is None:
            return Agent(agent_id, tuple(ranking), None, tier, size, sharing)
        if not isinstance(home_id, str) or home_id not in self.indices:
            raise InvalidProblem(f"{name}: the home {quoted(home_id)} is not one of the houses.")
        home = self.indices[home_id]
        for rank, tie in enumerate(ranking, 1):
            if home in tie:
                return Agent(agent_id, tuple(ranking[:rank]), home, tier, size, sharing)
        return Agent(agent_id, (*ranking, self.singles[home_id]), home, tier, size, sharing)

    def _ranking(self, classes: list[Any], name: str) -> list[tuple[int, ...]]:
        """Convert without looking at each entry twice; only a ranking that fails is searched for the cause."""
        if not set(map(type, classes)) <= {list, tuple}:
            self._explain(classes, name)
        singles = self.singles
        try:
            ranking = [singles[tie[0]] if len(tie) == 1 else self._tie(tie) for tie in classes if tie]
        except (KeyError, TypeError):
            self._explain(classes, name)
        if len(set(chain.from_iterable(ranking))) != sum(map(len, ranking)):
            self._explain(classes, name)
        return ranking

    def _tie(self, house_ids: list[str]) -> tuple[int, ...]:
        tie = tuple(sorted(map(self.indices.__getitem__, house_ids)))
        return self.ties.setdefault(tie, tie)

    def _explain(self, classes: list[Any], name: str) -> NoReturn:
        for rank, tie in enumerate(classes, 1):
            if type(tie) not in (list, tuple):
                raise InvalidProblem(f"{name}: class {rank} of the ranking must be a list, not {quoted(tie)}.")
            for house_id in tie:
                if not isinstance(house_id, str) or house_id not in self.indices:
                    raise InvalidProblem(f"{name}: {quoted(house_id)} in the ranking is not one of the houses.")
        [(repeated, _)] = Counter(chain.from_iterable(classes)).most_common(1)
        raise InvalidProblem(f"{name}: house {quoted(repeated)} is ranked twice.")


def _read_house(entry: object, position: int) -> House:
    name = _name("House", entry, position)
    optional = ("capacity", "room_size", "smaller_groups", "larger_groups", "rooms")
    fields = _object(entry, name, required=("id",), optional=optional)
    house_id = _id(fields["id"], name)
    listed = enumerate(_list(fields.get("rooms", ()), f"{name}: the rooms"), 1)
    rooms = tuple(_read_room(room, f"{name}, room {number}") for number, room in listed)
    beds = sum(room.beds for room in rooms) if "rooms" in fields else 1
    capacity = _whole_number(fields.get("capacity", beds), f"{name}: the capacity", least=0)
    room_size = _whole_number(fields.get("room_size", 1), f"{name}: the room size", least=1)
    if "rooms" in fields and "room_size" in fields:
        raise InvalidProblem(f"{name} has both 'rooms' and 'room_size'; give one of them.")
    if "rooms" in fields and beds != capacity:
        raise InvalidProblem(f"{name}: its rooms have {quoted(beds)} beds, but its capacity is {quoted(capacity)}.")
    if capacity % room_size:
        raise InvalidProblem(
            f"{name}: the room size {quoted(room_size)} does not divide the capacity {quoted(capacity)}, "
            "which counts beds."
        )
    smaller, larger = _flag(fields, "smaller_groups", name), _flag(fields, "larger_groups", name)
    return House(house_id, capacity, room_size, smaller, larger, rooms)


def _read_room(entry: object, name: str) -> Room:
    fields = _object(entry, name, required=("beds",), optional=("is_whole", "sharing", "tenants"))
    tenants = _list(fields.get("tenants", ()), f"{name}: the tenants")
    return Room(
        _whole_number(fields["beds"], f"{name}: the beds", least=1),
        _flag(fields, "is_whole", name),
        _sharing(fields.get("sharing"), name),
        tuple(_id(tenant, f"{name}, a tenant") for tenant in tenants),
    )


def _write_house(house: House) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": house.id, "capacity": house.capacity}
    if house.room_size != 1 and not house.rooms:
        entry["room_size"] = house.room_size
    entry |= {key: False for key in ("smaller_groups", "larger_groups") if not getattr(house, key)}
    if house.rooms:
        entry["rooms"] = [_write_room(room) for room in house.rooms]
    return entry


def _write_room(room: Room) -> dict[str, Any]:
    entry: dict[str, Any] = {"beds": room.beds}
    if not room.is_whole:
        entry["is_whole"] = False
    if room.sharing is not None:
        entry["sharing"] = room.sharing
    if room.tenants:
        entry["tenants"] = list(room.tenants)
    return entry


def _refuse_misfits(problem: Problem) -> None:
    fits = cache(lambda house, size: problem.houses[house].fits(size))
    named = {tenant for house in problem.houses for room in house.rooms for tenant in room.tenants}
    for agent in problem.agents:
        for index in chain.from_iterable(agent.ranking) if agent.size > 1 else ():
            if not fits(index, agent.size) and not (index == agent.home and agent.id in named):
                house = problem.houses[index]
                raise InvalidProblem(
                    f"Agent {quoted(agent.id)}: a group of {agent.size} does not fit house {quoted(house.id)}, "
                    f"{_why_no_fit(house, agent.size)}."
                )


def _why_no_fit(house: House, size: int) -> str:
    sizes = sorted({room.beds for room in house.rooms or (Room(house.room_size),) if room.is_whole})
    if not sizes:
        return "which has no whole room"
    if any(beds % size == 0 for beds in sizes):
        return "which takes no groups smaller than a room"
    if any(size % beds == 0 for beds in sizes):
        return "which takes no groups larger than a room"
    return f"whose rooms have {' or '.join(map(quoted, sizes))} beds: one of the two sizes must divide the other"


def _name(kind: str, entry: object, position: int) -> str:
    """What a message calls an entry: its id, or its place in the list if it has no usable one."""
    entry_id = entry.get("id") if isinstance(entry, dict) else None
    if isinstance(entry_id, str) and entry_id.strip():
        return f"{kind} {entry_id[:200]!r}"
    return f"{kind} number {position}"


def _object(value: object, name: str, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InvalidProblem(f"{name} must be an object, not {quoted(value)}.")
    for key in value:
        if key not in required and key not in optional:
            raise InvalidProblem(f"{name} has an unknown key {quoted(key)}; known: {', '.join(required + optional)}.")
    for key in required:
        if key not in value:
            raise InvalidProblem(f"{name} lacks the key {key!r}.")
    return value


def _list(value: object, name: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InvalidProblem(f"{name} must be a list, not {quoted(value)}.")
    return list(value)


def _id(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise InvalidProblem(f"{name}: the id must be text, not {quoted(value)}.")
    if not value.strip():
        raise InvalidProblem(f"{name}: the id is empty.")
    if _UNSTORABLE.search(value):
        raise InvalidProblem(f"{name}: the id holds a NUL or a lone surrogate, which is not text.")
    return value


def _sharing(value: object, name: str) -> str | None:
    if value is not None and (not isinstance(value, str) or _UNSTORABLE.search(value)):
        raise InvalidProblem(f"{name}: the sharing value must be text, not {quoted(value)}.")
    return value


def _flag(fields: dict[str, Any], key: str, name: str) -> bool:
    if not isinstance(value := fields.get(key, True), bool):
        raise InvalidProblem(f"{name}: {key!r} must be true or false, not {quoted(value)}.")
    return value


def _whole_number(value: object, name: str, least: int) -> int:
    if not isinstance(value, int) or isinstance(value, bool) or value < least:
        raise InvalidProblem(f"{name} must be a whole number from {least} up, not {quoted(value)}.")
    return value


def _refuse_repeated_ids(kind: str, ids: list[str]) -> None:
    if len(set(ids)) != len(ids):
        [(repeated, _)] = Counter(ids).most_common(1)
        raise InvalidProblem(f"Two {kind} have the id {quoted(repeated)}.")
