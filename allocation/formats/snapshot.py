"""The snapshot: a closed round under pseudonyms, and the problem that it stands for (docs/bundle.md).

It keeps each answer as it was sent, so that it can be held against its receipt.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain

import solver
from allocation.formats.canonical import Document
from allocation.formats.rules import admits, counts_as_answer, why_out


@dataclass(frozen=True, slots=True)
class Stock:
    """A house as it goes into a snapshot. `beds` leaves out held beds, and includes those of pre-placed people."""

    name: str
    beds: int
    requires: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Entry:
    """A person as they go into a snapshot. Only a tenant has a `home`. `bed` indexes a room and its beds."""

    id: str
    tier: int
    home: str | None
    preplaced_in: str | None
    is_withdrawn: bool
    answer: Document | None
    attributes: Mapping[str, str] = field(default_factory=dict)
    bed: tuple[int, int] | None = None


def build_snapshot(
    houses: Sequence[Stock], roster: Iterable[Entry], silent_rule: str, rooms: Sequence[Document] = ()
) -> Document:
    """Decide who is in the draw, with which ranking and for which beds."""
    beds = Counter({house.name: house.beds for house in houses})
    restricted = [house for house in houses if house.requires]
    required = sorted({name for house in restricted for name in house.requires})
    pools: dict[frozenset[str], int] = {}

    @cache
    def houses_that_refuse(values: tuple[str, ...]) -> frozenset[str]:
        attributes = dict(zip(required, values, strict=True))
        return frozenset(house.name for house in restricted if not admits(house.requires, attributes))

    people = []
    for entry in roster:
        answer = None if entry.is_withdrawn or entry.preplaced_in is not None else entry.answer
        out = why_out(
            withdrawn=entry.is_withdrawn,
            preplaced=entry.preplaced_in is not None,
            tenant=entry.home is not None,
            intent=answer["intent"] if answer else None,
            silent_rule=silent_rule,
        )
        if out == "preplaced" and entry.preplaced_in:
            beds[entry.preplaced_in] -= 1
        refusing = houses_that_refuse(tuple(entry.attributes.get(name, "") for name in required))
        listed = chain.from_iterable(answer["ranking"]) if answer and refusing else ()
        person: Document = {"id": entry.id, "tier": entry.tier, "home": entry.home, "out": out, "answer": answer}
        person["barred"] = sorted(name for name in listed if name in refusing and name != entry.home)
        person["pool"] = pools.setdefault(refusing, len(pools)) if takes_the_rest(person) else None
        person["preplaced"] = entry.preplaced_in if out == "preplaced" else None
        person["bed"] = list(entry.bed) if entry.bed and out in (None, "preplaced") else None
        people.append(person)
    return {
        "houses": [{"id": name, "capacity": count} for name, count in beds.items()],
        "pools": [[name for name, count in beds.items() if count and name not in barred] for barred in pools],
        "people": people,
        "rooms": list(rooms),
    }


def entrants(snapshot: Document) -> list[Document]:
    """Those in the draw. They are the problem's agents, in this order."""
    return [person for person in snapshot["people"] if person["out"] is None]


def is_silent_applicant(person: Document) -> bool:
    intent = person["answer"] and person["answer"]["intent"]
    return person["home"] is None and not counts_as_answer(intent, is_tenant=False)


def takes_the_rest(person: Document) -> bool:
    """Whether one more class, of every other house that the person may have, follows those that they listed."""
    if person["out"] is not None or person["home"] is not None:
        return False
    return is_silent_applicant(person) or bool(person["answer"]["anything_else"])


def listed_classes(person: Document) -> list[list[str]]:
    """The person's classes without barred houses. An emptied class keeps its number. A tenant's stop at the home."""
    classes: list[list[str]] = person["answer"]["ranking"] if person["answer"] else []
    if barred := set(person["barred"]):
        classes = [[house for house in tie if house not in barred] for tie in classes]
    if (home := person["home"]) is None:
        return classes
    for rank, tie in enumerate(classes, 1):
        if home in tie:
            return classes[:rank]
    return [*classes, [home]]


def problem_of(snapshot: Document) -> solver.Problem:
    """Raise `solver.InvalidProblem` if the snapshot describes none."""
    people = entrants(snapshot)
    last_tier = max((person["tier"] for person in people), default=0)
    agents = [
        {
            "id": person["id"],
            "home": person["home"],
            "ranking": listed_classes(person),
            "tier": person["tier"] + (last_tier if is_silent_applicant(person) else 0),
        }
        for person in people
    ]
    problem = solver.Problem.from_dict({"houses": snapshot["houses"], "agents": agents})
    positions = {house.id: position for position, house in enumerate(problem.houses)}
    pools = [sorted(positions[house] for house in pool) for pool in snapshot["pools"]]

    @cache
    def rest(pool: int, listed: frozenset[int]) -> tuple[int, ...]:
        return tuple([house for house in pools[pool] if house not in listed])

    def with_rest(agent: solver.Agent, pool: int | None) -> solver.Agent:
        if pool is not None and (last := rest(pool, frozenset(chain.from_iterable(agent.ranking)))):
            return replace(agent, ranking=(*agent.ranking, last))
        return agent

    return replace(problem, agents=tuple(map(with_rest, problem.agents, (person["pool"] for person in people))))
