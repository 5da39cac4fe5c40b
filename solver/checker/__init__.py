"""An exact test of the four guarantees. It shares no code with the solver, so one mistake cannot hide another."""

from solver.assignment import Assignment
from solver.checker.efficiency import find_improvement
from solver.checker.envy import find_justified_envy
from solver.checker.feasibility import find_infeasibility, find_tenant_at_risk
from solver.checker.holdings import distinct_holdings
from solver.checker.report import Finding, Report

__all__ = ["Finding", "Report", "check"]


def check(assignment: Assignment) -> Report:
    """Test any odds, from any source, and name a witness for each guarantee that they break.

    Efficiency and envy mean nothing for odds that cannot be carried out, so neither passes unless those are feasible.

    >>> from solver import Problem
    >>> problem = Problem.from_dict({"houses": [{"id": "a"}], "agents": [{"id": "ann", "ranking": [["a"]]}]})
    >>> check(Assignment(problem, 1, ({0: 1},))).ok
    True
    >>> check(Assignment(problem, 2, ({0: 1},))).findings[2].witness
    "A gain at nobody's cost: 'ann' moves from no house up to 'a', which has room left."
    """
    infeasible = find_infeasibility(assignment)
    improvement: str | None
    envy: str | None
    if infeasible:
        improvement = envy = "This cannot be judged, because the odds cannot be carried out."
    else:
        holdings = distinct_holdings(assignment)
        improvement = find_improvement(assignment, holdings)
        envy = find_justified_envy(assignment, holdings)
    results = (
        ("feasible", "No house is overfilled, and nobody gets a house they did not accept", infeasible),
        ("individually_rational", "No tenant can end up worse off", find_tenant_at_risk(assignment)),
        ("ordinally_efficient", "Nobody's odds can improve without worsening someone else's", improvement),
        ("no_justified_envy", "Nobody has a fair claim to someone else's odds", envy),
    )
    return Report(tuple(Finding(key, title, witness is None, witness) for key, title, witness in results))
