"""The fifth finding: no room that an entry wants stands empty, or serves only later tiers (docs/groups.md)."""

from collections import Counter, defaultdict

from solver.assignment import Assignment
from solver.checker.rules import Name, Rules, admits
from solver.checker.uses import name_of, rooms_of
from solver.problem import Agent, Room
from solver.uses import Use


def find_wanted_empty_room(assignment: Assignment, rules: Rules) -> str | None:
    """Name an entry and a house whose spare rooms would make a place for it; None if there is no such pair."""
    spare = _SpareRooms(assignment, rules)
    for name, agent in _first_to_want(assignment, rules).items():
        index, size, sharing, tenant = name
        house = assignment.problem.houses[index]
        for room, count in spare.count(name, agent.tier).items():
            if tenant is None and admits(house, room, size, sharing) and count * room.beds >= size:
                return (
                    f"{agent.id!r} would gain by a place in {house.id!r}, which has room for them that stands empty "
                    "or serves only a later tier."
                )
    return None


def _first_to_want(assignment: Assignment, rules: Rules) -> dict[Name, Agent]:
    """For each use, an entry of the earliest tier that may end worse off than in it."""
    wanting: dict[Name, Agent] = {}
    for agent, row in zip(assignment.problem.agents, assignment.rows, strict=True):
        level = 0
        for tie in agent.ranking:
            level += sum(row.get(house, 0) for house in tie)
            if level == assignment.denominator:
                break
            for house in tie:
                name = rules.name(agent, house)
                if name not in wanting or agent.tier < wanting[name].tier:
                    wanting[name] = agent
    return wanting


class _SpareRooms:
    def __init__(self, assignment: Assignment, rules: Rules) -> None:
        self._whole = assignment.denominator
        houses = assignment.problem.houses
        self._unused = [
            Counter(house.rooms or {Room(house.room_size): house.capacity // house.room_size}) for house in houses
        ]
        self._uses: list[list[tuple[Use, Counter[Room]]]] = [[] for _ in houses]
        for use in assignment.uses or ():
            rooms = rooms_of(houses[use.house], use)
            self._unused[use.house] -= rooms
            self._uses[use.house].append((use, Counter({room: n for room, n in rooms.items() if not room.tenants})))
        self._tenants: Counter[Name] = Counter()
        self._loads: defaultdict[Name, Counter[int]] = defaultdict(Counter)  # By tier; tenants count in every tier.
        for agent, row in zip(assignment.problem.agents, assignment.rows, strict=True):
            if agent.home is not None:
                self._tenants[rules.name(agent, agent.home)] += 1
            for house, share in row.items():
                self._loads[rules.name(agent, house)][agent.tier if agent.home is None else 0] += share

    def count(self, taker: Name, tier: int) -> Counter[Room]:
        """For each kind of room on its own, how many the house could give the taker."""
        spare = self._unused[taker[0]].copy()
        for use, rooms in self._uses[taker[0]]:
            if (name := name_of(use)) == taker:
                continue
            load = sum(share for its_tier, share in self._loads[name].items() if its_tier <= tier)
            idle = min((use.places * self._whole - load) // self._whole, use.places - self._tenants[name])
            for room, count in rooms.items():
                spare[room] += min(count, idle * use.size // room.beds)
        return spare
