"""How each kind of entry fares beside loose beds. The figures are for display and decide nothing."""

from typing import Any

from solver import gps
from solver.assignment import Assignment


def fares(assignment: Assignment) -> list[dict[str, Any]]:
    """For each kind of entry, its people and how many of them expect their first class or no house.

    A kind is a size, and for individuals a sharing value. Kinds come by size, then in order of their first agent.

    >>> from solver import Problem, solve
    >>> problem = Problem.from_dict({
    ...     "houses": [{"id": "double", "capacity": 2, "room_size": 2}],
    ...     "agents": [{"id": "pair", "size": 2, "ranking": [["double"]]}],
    ... })
    >>> fares(solve(problem))  # doctest: +NORMALIZE_WHITESPACE
    [{'size': 2, 'sharing': None, 'people': 2, 'first_class': 2.0, 'unassigned': 0.0,
      'loose_first_class': 2.0, 'loose_unassigned': 0.0}]
    """
    problem = assignment.problem
    loose = gps.solve(problem.loose())
    loose_classes = loose.class_numerators()
    totals: dict[tuple[int, str | None], list[int]] = {}
    member = 0
    for agent, classes in zip(problem.agents, assignment.class_numerators(), strict=True):
        figures = [1]
        for odds, its_classes in ((assignment, classes), (loose, loose_classes[member])):
            figures += [sum(its_classes[:1]), odds.denominator - sum(its_classes)]
        total = totals.setdefault((agent.size, agent.sharing if agent.size == 1 else None), [0] * len(figures))
        total[:] = [so_far + agent.size * figure for so_far, figure in zip(total, figures, strict=True)]
        member += agent.size
    return [
        {
            "size": size,
            "sharing": sharing,
            "people": people,
            "first_class": first / assignment.denominator,
            "unassigned": none / assignment.denominator,
            "loose_first_class": loose_first / loose.denominator,
            "loose_unassigned": loose_none / loose.denominator,
        }
        for (size, sharing), (people, first, none, loose_first, loose_none) in sorted(
            totals.items(), key=lambda item: item[0][0]
        )
    ]
