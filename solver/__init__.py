"""Exact random assignment of houses under weak preferences: the GPS rule of Yılmaz (2008). Imports no Django."""

from solver.apportion import solve
from solver.assignment import Assignment, InvalidAssignment
from solver.checker import Finding, Report, check
from solver.drawing import DRAW_VERSION, LotteryTooLarge, draw, lottery
from solver.fares import fares
from solver.problem import Agent, House, InvalidProblem, Problem, Room
from solver.uses import Use

__all__ = [
    "DRAW_VERSION",
    "Agent",
    "Assignment",
    "Finding",
    "House",
    "InvalidAssignment",
    "InvalidProblem",
    "LotteryTooLarge",
    "Problem",
    "Report",
    "Room",
    "Use",
    "check",
    "draw",
    "fares",
    "lottery",
    "solve",
]
