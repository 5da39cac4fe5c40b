"""The guarantees that sums alone decide: the odds can be carried out, and tenants risk nothing."""

from itertools import chain

from solver.assignment import Assignment
from solver.checker.report import amount_text


def house_loads(assignment: Assignment) -> list[int]:
    """Each house's expected number of occupants, times the denominator."""
    loads = [0] * len(assignment.problem.houses)
    for row in assignment.rows:
        for house, share in row.items():
            loads[house] += share
    return loads


def _find_impossibility(assignment: Assignment) -> str | None:
    """Say why no lottery has these odds, whatever the rankings are; None if one has."""
    problem, whole = assignment.problem, assignment.denominator
    if whole < 1:
        return "The odds' denominator is not positive."
    if len(assignment.rows) != len(problem.agents):
        return f"The rows of odds number {len(assignment.rows)}, but the people {len(problem.agents)}."
    known = set(range(len(problem.houses)))
    for agent, row in zip(problem.agents, assignment.rows, strict=True):
        if not row.keys() <= known:
            return f"{agent.id!r} has odds for a house that does not exist."
        if row and min(row.values()) < 0:
            house = min(row, key=row.__getitem__)
            return f"{agent.id!r} has a negative chance of {problem.houses[house].id!r}."
        if (total := sum(row.values())) > whole:
            return f"The chances of {agent.id!r} add up to more than 1, by {amount_text(total - whole, whole)}."
    for place, load in zip(problem.houses, house_loads(assignment), strict=True):
        if (excess := load - place.capacity * whole) > 0:
            return f"{place.id!r} is filled beyond its capacity of {place.capacity}, by {amount_text(excess, whole)}."
    return None


def find_infeasibility(assignment: Assignment) -> str | None:
    """Name a row above 1, a house above capacity or a chance of an unacceptable house; None if there is none."""
    if impossible := _find_impossibility(assignment):
        return impossible
    problem = assignment.problem
    for agent, row in zip(problem.agents, assignment.rows, strict=True):
        unlisted = set(row).difference(chain.from_iterable(agent.ranking))
        if unwanted := [house for house in unlisted if row[house]]:
            return f"{agent.id!r} may get {problem.houses[min(unwanted)].id!r}, a house they did not accept."
    return None


def find_tenant_at_risk(assignment: Assignment) -> str | None:
    """Name a tenant who is not certain of a house as good as their home; None if there is none."""
    problem, whole = assignment.problem, assignment.denominator
    if whole < 1 or len(assignment.rows) != len(problem.agents):
        return "This cannot be judged, because the odds are malformed."
    for agent, row in zip(problem.agents, assignment.rows, strict=True):
        if agent.home is None:
            continue
        safe = sum(row[house] for house in row.keys() & chain.from_iterable(agent.ranking))
        if risk := max(whole - safe, sum(row.values()) - safe):
            return (
                f"Tenant {agent.id!r} has a chance of {amount_text(risk, whole)} of ending with no house, "
                f"or with one worse than their home {problem.houses[agent.home].id!r}."
            )
    return None
