"""A house allocation problem, and its strict reading from plain data."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import Any, NoReturn, Self

from solver.numbers import quoted

Ranking = tuple[tuple[int, ...], ...]

# No database stores a NUL, and a lone surrogate has no UTF-8 form.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class InvalidProblem(ValueError):
    """The data does not describe a problem. The message names the cause."""


@dataclass(frozen=True, slots=True)
class House:
    """A single room, or a kind of room with `capacity` places."""

    id: str
    capacity: int = 1


@dataclass(frozen=True, slots=True)
class Agent:
    """A tenant if they have a `home`, otherwise an applicant. Houses are indices into `Problem.houses`.

    `ranking` holds the indifference classes, best first, none empty and each sorted. A tenant's ranking ends with
    the class of their home. Lower tiers are served first.
    """

    id: str
    ranking: Ranking
    home: int | None = None
    tier: int = 1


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
        (Agent(id='ann', ranking=((1,), (0,)), home=0, tier=1),)
        """
        fields = _object(data, "The problem", required=("houses", "agents"))
        entries = enumerate(_list(fields["houses"], "'houses'"), 1)
        houses = tuple(_read_house(entry, position) for position, entry in entries)
        _refuse_repeated_ids("houses", [house.id for house in houses])
        reader = _AgentReader(houses)
        entries = enumerate(_list(fields["agents"], "'agents'"), 1)
        agents = tuple(reader.read(entry, position) for position, entry in entries)
        _refuse_repeated_ids("agents", [agent.id for agent in agents])
        for home, tenants in Counter(agent.home for agent in agents if agent.home is not None).items():
            if tenants > houses[home].capacity:
                raise InvalidProblem(
                    f"House {quoted(houses[home].id)} has more tenants ({tenants}) "
                    f"than places ({houses[home].capacity})."
                )
        return cls(houses, agents)

    def to_dict(self) -> dict[str, Any]:
        """Write the normalised problem: always a `capacity`, a `home` only for tenants, a `tier` only if not 1."""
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
            agents.append(entry)
        return {"houses": [{"id": house.id, "capacity": house.capacity} for house in self.houses], "agents": agents}


class _AgentReader:
    """Reads agents against one list of houses. Equal classes share one tuple, which saves much memory."""

    def __init__(self, houses: tuple[House, ...]) -> None:
        self.indices = {house.id: index for index, house in enumerate(houses)}
        self.singles = {house_id: (index,) for house_id, index in self.indices.items()}
        self.ties: dict[tuple[int, ...], tuple[int, ...]] = {}

    def read(self, entry: object, position: int) -> Agent:
        name = _name("Agent", entry, position)
        fields = _object(entry, name, required=("id", "ranking"), optional=("home", "tier"))
        agent_id = _id(fields["id"], name)
        tier = _whole_number(fields.get("tier", 1), f"{name}: the tier", least=1)
        ranking = self._ranking(_list(fields["ranking"], f"{name}: the ranking"), name)
        home_id = fields.get("home")
        if home_id is None:
            return Agent(agent_id, tuple(ranking), None, tier)
        if not isinstance(home_id, str) or home_id not in self.indices:
            raise InvalidProblem(f"{name}: the home {quoted(home_id)} is not one of the houses.")
        home = self.indices[home_id]
        for rank, tie in enumerate(ranking, 1):
            if home in tie:
                return Agent(agent_id, tuple(ranking[:rank]), home, tier)
        return Agent(agent_id, (*ranking, self.singles[home_id]), home, tier)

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
    fields = _object(entry, name, required=("id",), optional=("capacity",))
    return House(_id(fields["id"], name), _whole_number(fields.get("capacity", 1), f"{name}: the capacity", least=0))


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


def _whole_number(value: object, name: str, least: int) -> int:
    if not isinstance(value, int) or isinstance(value, bool) or value < least:
        raise InvalidProblem(f"{name} must be a whole number from {least} up, not {quoted(value)}.")
    return value


def _refuse_repeated_ids(kind: str, ids: list[str]) -> None:
    if len(set(ids)) != len(ids):
        [(repeated, _)] = Counter(ids).most_common(1)
        raise InvalidProblem(f"Two {kind} have the id {quoted(repeated)}.")
