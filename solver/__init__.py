"""Exact random assignment of houses under weak preferences: the GPS rule of Yılmaz (2008). Imports no Django."""

from solver.assignment import Assignment, InvalidAssignment
from solver.gps import solve
from solver.problem import Agent, House, InvalidProblem, Problem

__all__ = [
    "Agent",
    "Assignment",
    "House",
    "InvalidAssignment",
    "InvalidProblem",
    "Problem",
    "solve",
]
