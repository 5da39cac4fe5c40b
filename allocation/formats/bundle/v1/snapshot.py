"""The rules by which a version 1 snapshot stands for a problem.

This is a frozen copy. `allocation.formats.snapshot` holds the rules of new rounds, which may change.
"""

from dataclasses import replace
from functools import cache
from itertools import chain

import solver
from allocation.formats.canonical import Document


def counts_as_answer(intent: str | None, *, is_tenant: bool) -> bool:
    """A choice to stay no longer counts once the person has lost the right to keep the room."""
    return intent is not None and (is_tenant or intent != "stay")


def why_out(*, withdrawn: bool, preplaced: bool, tenant: bool, intent: str | None, silent_rule: str) -> str | None:
    """Why someone on the roster is not in the draw, or None if they are."""
    if withdrawn:
        return "withdrawn"
    if preplaced:
        return "preplaced"
    if intent == "leave":
        return "leaving"
    if not tenant and not counts_as_answer(intent, is_tenant=False) and silent_rule == "left_out":
        return "silent"
    return None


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
