"""Shares the rooms out among uses, and solves GPS for those (docs/groups.md)."""

from collections.abc import Callable

from solver import gps
from solver.apportion.quotas import give_by_quota
from solver.apportion.settling import hand_over
from solver.assignment import Assignment
from solver.problem import Problem
from solver.stock import house_tenants
from solver.uses import Layout, UseNumbers, rows_by_house


def solve(problem: Problem, progress: Callable[[float], None] | None = None) -> Assignment:
    """Compute the exact GPS odds: of a plain problem as it is, of any other after giving each room one use."""
    if problem.is_plain:
        return gps.solve(problem, progress)
    report = progress or (lambda share: None)
    layout = Layout(problem)
    for stock in layout.stocks:
        house_tenants(stock)
    give_by_quota(layout, gps.solve(problem.loose(), lambda share: report(share / 2)))
    while True:
        uses = layout.uses()
        plain = gps.solve(UseNumbers(problem, uses).plain_problem(), lambda share: report(0.5))
        odds = Assignment(problem, plain.denominator, rows_by_house(plain.rows, uses), uses)
        if not hand_over(layout, odds):
            report(1.0)
            return odds
