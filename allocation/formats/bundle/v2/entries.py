"""The rules by which a version 2 snapshot stands for a problem. docs/bundle-2.md defines them. They never change."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

import solver
from allocation.formats.bundle.v1.snapshot import entrants, is_silent_applicant, listed_classes
from allocation.formats.canonical import Document

_MIXED = "mixed"  # No person has this label.


@dataclass(frozen=True, slots=True)
class Entry:
    """One person or one group in the draw. `classes` keeps the number of a class that nothing is left in."""

    id: str
    members: list[Document]
    classes: list[list[str]]
    home: str | None
    pool: int | None


@dataclass(frozen=True)
class Layout:
    """`entries` are the problem's agents. `rooms` gives, for each house, the snapshot's index of each of its rooms."""

    problem: solver.Problem
    entries: list[Entry]
    rooms: list[list[int]]
    falling_back: list[Document]  # Tenants whose beds stay out of the draw while their groups try for other rooms.


def group_tier(tiers: list[int], rule: str) -> int:
    """An average is rounded to the nearest tier, and a half to the later one."""
    average = (2 * sum(tiers) + len(tiers)) // (2 * len(tiers))
    return min(tiers) if rule == "best" else max(tiers) if rule == "worst" else average


def lay_out(snapshot: Document) -> Layout:
    """Raise `solver.InvalidProblem` if the snapshot describes no problem."""
    parties = _parties(snapshot)
    falling_back = [
        person
        for party, members in parties
        for person in members
        if person["home"] and not party["home"] and snapshot["group_rules"]["fallback"]
    ]
    houses, rooms = _houses(snapshot, parties, falling_back)
    fit = cache(lambda size, is_mixed: {house.id for house in _unoccupied(houses) if _fits(house, size, is_mixed)})
    entries = []
    for party, members in parties:
        if len(members) > 1:
            listed = set(chain.from_iterable(party["answer"]["ranking"] if party["answer"] else ()))
            unfit = listed - fit(len(members), party["sharing"] == party["id"])
            party = party | {"barred": {*party["barred"], *unfit} - {party["home"]}}
        entries.append(Entry(party["id"], members, listed_classes(party), party["home"], party["pool"]))
    last_tier = max((person["tier"] for person in entrants(snapshot)), default=0)
    agents = [
        {
            "id": entry.id,
            "home": entry.home,
            "ranking": entry.classes,
            "tier": party["tier"] + (last_tier if is_silent_applicant(party) else 0),
            "size": len(entry.members),
            "sharing": party["sharing"],
        }
        for entry, (party, _) in zip(entries, parties, strict=True)
    ]
    problem = solver.Problem.from_dict({"houses": houses, "agents": agents})
    return Layout(_with_pools(problem, snapshot["pools"], entries), entries, rooms, falling_back)


def _parties(snapshot: Document) -> list[tuple[Document, list[Document]]]:
    """Each entry in the form of a person, with its members. A group stands where its first member does."""
    group_of = {member: group for group in snapshot["groups"] for member in group["members"]}
    members = defaultdict(list)
    for person in entrants(snapshot):
        members[group_of.get(person["id"], person)["id"]].append(person)
    parties = []
    for first, *others in members.values():
        people, party = [first, *others], first
        if others:
            labels = {person["sharing"] for person in people}
            party = first | group_of[first["id"]]
            party["tier"] = group_tier([person["tier"] for person in people], snapshot["group_rules"]["tier"])
            party["barred"] = [house for person in people for house in person["barred"]]
            party["sharing"] = labels.pop() if len(labels) == 1 else party["id"]
        parties.append((party, people))
    return parties


def _houses(
    snapshot: Document, parties: list[tuple[Document, list[Document]]], falling_back: list[Document]
) -> tuple[list[Document], list[list[int]]]:
    """Without the beds that stay out of the draw. Rooms matter only where there are groups or sharing labels."""
    withheld = Counter(person["home"] for person in falling_back)
    houses = {
        house["id"]: house | {"capacity": house["capacity"] - withheld[house["id"]]} for house in snapshot["houses"]
    }
    indices: dict[str, list[int]] = {name: [] for name in houses}
    if not (snapshot["groups"] or any(person["sharing"] for person in snapshot["people"])):
        return list(houses.values()), list(indices.values())
    staying, tenants = defaultdict(list), defaultdict(list)
    for person in chain(falling_back, (person for person in snapshot["people"] if person["preplaced"])):
        if person["bed"]:
            staying[person["bed"][0]].append(person["sharing"])
    for party, members in parties:
        for index in {person["bed"][0] for person in members if person["bed"] and party["home"]}:
            tenants[index].append(party["id"])
    for index, room in enumerate(snapshot["rooms"]):
        states = Counter(bed["state"] for bed in room["beds"])
        if (beds := states["open"] - len(staying[index])) > 0:
            labels = {*room["taken_by"], *staying[index]} - {""}
            listed = {"beds": beds, "is_whole": beds == states.total() - states["closed"], "tenants": tenants[index]}
            if labels:
                listed["sharing"] = labels.pop() if len(labels) == 1 else _MIXED
            houses[room["house"]].setdefault("rooms", []).append(listed)
            indices[room["house"]].append(index)
    return list(houses.values()), list(indices.values())


def _fits(house: solver.House, size: int, is_mixed: bool) -> bool:
    """A mixed group takes no part of a room, because nobody else could have the rest."""
    return (replace(house, smaller_groups=False) if is_mixed else house).fits(size)


def _unoccupied(houses: list[Document]) -> tuple[solver.House, ...]:
    bare = [
        house | {"rooms": [room | {"tenants": []} for room in house["rooms"]]} if "rooms" in house else house
        for house in houses
    ]
    return solver.Problem.from_dict({"houses": bare, "agents": []}).houses


def _with_pools(problem: solver.Problem, named_pools: list[list[str]], entries: list[Entry]) -> solver.Problem:
    positions = {house.id: position for position, house in enumerate(problem.houses)}

    @cache
    def pool_for(pool: int, size: int, is_mixed: bool) -> list[int]:
        houses = sorted(positions[name] for name in named_pools[pool])
        return [house for house in houses if _fits(problem.houses[house], size, is_mixed)]

    @cache
    def rest(pool: int, size: int, is_mixed: bool, listed: frozenset[int]) -> tuple[int, ...]:
        return tuple([house for house in pool_for(pool, size, is_mixed) if house not in listed])

    def with_rest(agent: solver.Agent, entry: Entry) -> solver.Agent:
        if entry.pool is None:
            return agent
        last = rest(entry.pool, agent.size, agent.sharing == agent.id, frozenset(chain.from_iterable(agent.ranking)))
        return replace(agent, ranking=(*agent.ranking, last)) if last else agent

    return replace(problem, agents=tuple(map(with_rest, problem.agents, entries)))
