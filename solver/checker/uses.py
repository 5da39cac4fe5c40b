"""Tests that the uses fit the rooms, and restates the odds with each use as a house."""

from collections import Counter
from itertools import chain

from solver.assignment import Assignment
from solver.checker.feasibility import find_infeasibility
from solver.checker.rules import Name, Rules, admits, describe
from solver.problem import Agent, House, Problem, Room
from solver.uses import Use


def name_of(use: Use) -> Name:
    return use.house, use.size, use.sharing, use.tenant


def rooms_of(house: House, use: Use) -> Counter[Room]:
    if isinstance(use.rooms, int):
        return Counter({Room(house.room_size): use.rooms})
    return Counter(house.rooms[index] for index in use.rooms)


def find_misuse(assignment: Assignment, rules: Rules) -> str | None:
    """Say why these uses and odds cannot be carried out in the problem's rooms; None if they can."""
    if assignment.uses is None:
        return "The problem has groups or sharing values, but the odds give the rooms no uses."
    return (
        find_infeasibility(assignment)
        or _find_stray_use(assignment.problem, assignment.uses, rules)
        or _find_misfit(assignment.problem, assignment.uses, rules)
        or _find_room_given_twice(assignment.problem, assignment.uses)
        or _find_tenant_without_room(assignment.problem, assignment.uses, rules)
        or _find_chance_without_room(assignment, assignment.uses, rules)
        or find_infeasibility(by_use(assignment, rules))
    )


def find_any_infeasibility(assignment: Assignment) -> str | None:
    """The finding `feasible`, for a problem that is plain or not."""
    if not assignment.problem.is_plain:
        return find_misuse(assignment, Rules(assignment.problem))
    if assignment.uses is not None:
        return "The problem has no groups or sharing values, so its rooms have no uses."
    return find_infeasibility(assignment)


def by_use(assignment: Assignment, rules: Rules) -> Assignment:
    """The plain problem of the uses and its odds. Its houses are named for a reader of witnesses."""
    problem, uses = assignment.problem, assignment.uses or ()
    numbers = {name_of(use): number for number, use in enumerate(uses)}
    agents, rows = [], []
    for agent, row in zip(problem.agents, assignment.rows, strict=True):
        own = {house: numbers.get(rules.name(agent, house), -1) for house in chain.from_iterable(agent.ranking)}
        classes = [tuple([own[house] for house in tie if own[house] >= 0]) for tie in agent.ranking]
        home = None if agent.home is None else own[agent.home]
        agents.append(Agent(agent.id, tuple(filter(None, classes)), home, agent.tier))
        rows.append({own[house]: share for house, share in row.items() if share})
    houses = tuple(House(describe(problem, name_of(use)), use.places) for use in uses)
    return Assignment(Problem(houses, tuple(agents)), assignment.denominator, tuple(rows))


def _find_stray_use(problem: Problem, uses: tuple[Use, ...], rules: Rules) -> str | None:
    firsts: dict[Name, int] = {}
    for position, agent in enumerate(problem.agents):
        for house in chain.from_iterable(agent.ranking):
            firsts.setdefault(rules.name(agent, house), position)
    previous = (-1, -1)
    for number, use in enumerate(uses):
        if name_of(use) not in firsts:
            return f"Use number {number} is not the use of any entry that ranks its house."
        if (place := (use.house, firsts[name_of(use)])) <= previous:
            return f"Use number {number} is repeated or out of order."
        previous = place
    return None


def _find_misfit(problem: Problem, uses: tuple[Use, ...], rules: Rules) -> str | None:
    for use in uses:
        house, name = problem.houses[use.house], repr(describe(problem, name_of(use)))
        if isinstance(use.rooms, int):
            known = not house.rooms and use.rooms > 0
        else:
            known = bool(use.rooms) and list(use.rooms) == sorted({i for i in use.rooms if 0 <= i < len(house.rooms)})
        if not known:
            return f"{name} has no rooms, or rooms that are unknown or out of order."
        if use.tenant is not None:
            if use.places != 1 or use.rooms != tuple(rules.rooms_of[use.tenant]):
                return f"{name} must be one place in the tenant's own rooms."
            continue
        beds: Counter[int] = Counter()
        for room, count in rooms_of(house, use).items():
            if not admits(house, room, use.size, use.sharing):
                return f"{name} has a room that those entries cannot take."
            if any(rules.name(rules.agents[tenant], use.house) != name_of(use) for tenant in room.tenants):
                return f"{name} has a room whose tenants have another use."
            beds[room.beds] += room.beds * count
        if any(total % use.size for total in beds.values()) or beds.total() != use.places * use.size:
            return f"The places of {name} are not those that its rooms have."
    return None


def _find_room_given_twice(problem: Problem, uses: tuple[Use, ...]) -> str | None:
    """Tenants who are set apart may be in one room; `_find_misfit` has kept everyone else out of it."""
    counted: Counter[int] = Counter()
    listed: set[tuple[int, int]] = set()
    for use in uses:
        house = problem.houses[use.house]
        if isinstance(use.rooms, int):
            counted[use.house] += use.rooms
            if counted[use.house] * house.room_size > house.capacity:
                return f"The uses of {house.id!r} have more rooms than it has."
        elif use.tenant is None:
            for index in use.rooms:
                if (use.house, index) in listed:
                    return f"Room {index + 1} of {house.id!r} has two uses."
                listed.add((use.house, index))
    return None


def _find_tenant_without_room(problem: Problem, uses: tuple[Use, ...], rules: Rules) -> str | None:
    left = {name_of(use): use.places for use in uses}
    rooms = {name_of(use): set(use.rooms) for use in uses if not isinstance(use.rooms, int)}
    for agent in problem.agents:
        if agent.home is None:
            continue
        name = rules.name(agent, agent.home)
        left[name] = left.get(name, 0) - 1
        if left[name] < 0 or not rooms.get(name, set()).issuperset(rules.rooms_of[agent.id]):
            return f"Tenant {agent.id!r} has lost their place in {describe(problem, name)!r}."
    return None


def _find_chance_without_room(assignment: Assignment, uses: tuple[Use, ...], rules: Rules) -> str | None:
    names = set(map(name_of, uses))
    for agent, row in zip(assignment.problem.agents, assignment.rows, strict=True):
        for house, share in row.items():
            if share and (name := rules.name(agent, house)) not in names:
                return f"{agent.id!r} has a chance of {describe(assignment.problem, name)!r}, which has no room."
    return None
