"""The rules of docs/groups.md on who fits which room, written a second time so that one mistake cannot hide another."""

from collections import defaultdict
from functools import cache

from solver.problem import Agent, House, Problem, Room

Name = tuple[int, int, str | None, str | None]  # Of a use: its house, size, sharing value and tenant.


def fits(house: House, room: Room, size: int) -> bool:
    several_groups = house.smaller_groups and room.beds % size == 0
    several_rooms = house.larger_groups and size % room.beds == 0
    return size == 1 or (room.is_whole and (room.beds == size or several_groups or several_rooms))


def admits(house: House, room: Room, size: int, sharing: str | None) -> bool:
    """Whether a room may go to the use of this size and sharing value."""
    return fits(house, room, size) and (room.sharing is None or (size, sharing) == (1, room.sharing))


class Rules:
    """What follows from the problem alone: who is set apart, and each entry's use of each house."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.agents = {agent.id: agent for agent in problem.agents}
        self.rooms_of: defaultdict[str, list[int]] = defaultdict(list)
        for house in problem.houses:
            for index, room in enumerate(house.rooms):
                for tenant in room.tenants:
                    self.rooms_of[tenant].append(index)
        self.apart = {
            tenant
            for house in problem.houses
            for room in house.rooms
            if not self._has_one_use(house, room)
            for tenant in room.tenants
        }
        self._may_share = cache(self._find_shared_room)

    def name(self, agent: Agent, house: int) -> Name:
        if house == agent.home and agent.id in self.apart:
            return house, agent.size, None, agent.id
        return house, agent.size, agent.sharing if self._may_share(house, agent.size) else None, None

    def _find_shared_room(self, index: int, size: int) -> bool:
        house = self.problem.houses[index]
        fitting = (room for room in house.rooms or [Room(house.room_size)] if fits(house, room, size))
        return any(room.beds > size or not room.is_whole for room in fitting)

    def _has_one_use(self, house: House, room: Room) -> bool:
        tenants = [self.agents[tenant] for tenant in room.tenants]
        for tenant in tenants:
            rooms = [house.rooms[index] for index in self.rooms_of[tenant.id]]
            if not all(admits(house, other, tenant.size, tenant.sharing) for other in rooms):
                return False
            if len(rooms) > 1 and any(other.beds * len(rooms) != tenant.size for other in rooms):
                return False
        return len({(tenant.size, tenant.sharing) for tenant in tenants}) <= 1


def describe(problem: Problem, name: Name) -> str:
    """A use in words, for a witness."""
    house, size, sharing, tenant = name
    who = "individuals" if size == 1 else f"groups of {size}"
    if tenant is not None:
        who = f"tenant {tenant}"
    elif sharing is not None:
        who += f" with sharing value {sharing}" if sharing else " with no sharing value"
    return f"{problem.houses[house].id}, for {who}"
