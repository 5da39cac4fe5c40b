"""Ordinal efficiency, by Lemma 1 of Yılmaz (2008), which is due to Katta and Sethuraman (2006).

An arc leads from a house to another if someone who may get the first likes the second at least as well. Odds are
efficient unless a cycle holds an arc on which someone gains. "No house" counts as a house. A house with room left
needs nobody to move out, so it leads to a node `_ROOM`, which leads everywhere.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from solver.assignment import Assignment
from solver.checker.feasibility import house_loads
from solver.checker.holdings import Holding
from solver.problem import Agent, Problem, Ranking

_NO_HOUSE = -1
_ROOM = -2
_BLOCK = 16  # This many neighbouring houses share a node, so "any other room" does not cost an arc a room.
_MOVES_SHOWN = 12


class _Move(NamedTuple):
    """An agent would leave a house for any house of `ties`."""

    agent: Agent
    ties: Ranking
    gains: bool


_Moves = dict[int, list[_Move]]


def find_improvement(assignment: Assignment, holdings: list[Holding]) -> str | None:
    """Describe a trade of odds that helps someone and hurts nobody; None if there is none."""
    import networkx  # Takes a tenth of a second, which most commands need not spend.

    problem = assignment.problem
    moves = _moves(holdings)
    graph: networkx.DiGraph[int] = networkx.DiGraph()
    graph.add_edges_from(_room_arcs(assignment))
    graph.add_edges_from(_move_arcs(moves, len(problem.houses)))
    for component in networkx.strongly_connected_components(graph):
        for origin in sorted(component & moves.keys()):
            for move in moves[origin]:
                if move.gains and (better := component.intersection(chain.from_iterable(move.ties))):
                    way_back = networkx.shortest_path(graph, min(better), origin)
                    cycle = [origin, *(node for node in way_back if node < len(problem.houses))]
                    return _describe(problem, moves, cycle)
    return None


def _moves(holdings: list[Holding]) -> _Moves:
    """The moves out of each house. Those that an agent could make in several steps are left out."""
    moves: _Moves = defaultdict(list)
    for holding in holdings:
        agent = holding.agent
        above: Ranking = ()
        start = 0
        for rank, (first, *others), _ in holding.steps:
            if better := above + agent.ranking[start:rank]:
                moves[first].append(_Move(agent, better, gains=True))
            if len(agent.ranking[rank]) > 1:
                moves[first].append(_Move(agent, (agent.ranking[rank],), gains=False))
            above, start = ((first,),), rank + 1
            to_first = _Move(agent, above, gains=False)
            for house in others:
                moves[house].append(to_first)
        if not holding.certain:
            moves[_NO_HOUSE].append(_Move(agent, above + agent.ranking[start:], gains=True))
    return moves


def _room_arcs(assignment: Assignment) -> Iterator[tuple[int, int]]:
    yield _ROOM, _NO_HOUSE
    for house, load in enumerate(house_loads(assignment)):
        yield _ROOM, house
        if load < assignment.problem.houses[house].capacity * assignment.denominator:
            yield house, _ROOM


def _move_arcs(moves: _Moves, house_count: int) -> Iterator[tuple[int, int]]:
    """The arcs between houses. The nodes of blocks are numbered after the houses."""
    blocks = {house_count + start: range(start, start + _BLOCK) for start in range(0, house_count, _BLOCK)}
    for node, block in blocks.items():
        yield from ((node, house) for house in block if house < house_count)
    for origin, its_moves in moves.items():
        targets: set[int] = set().union(*(tie for move in its_moves for tie in move.ties))
        if len(targets) > len(blocks):
            for node, block in blocks.items():
                if all(map(targets.__contains__, block)):
                    targets.difference_update(block)
                    yield origin, node
        yield from ((origin, target) for target in targets)


def _describe(problem: Problem, moves: _Moves, cycle: list[int]) -> str:
    def name(house: int) -> str:
        return "no house" if house == _NO_HOUSE else repr(problem.houses[house].id)

    arcs = list(pairwise(cycle))
    if _ROOM in cycle:  # Tell a chain from its start, so that it ends at the house with room.
        turn = cycle.index(_ROOM)
        arcs = arcs[turn + 1 :] + arcs[: turn - 1]
    parts = []
    for origin, target in arcs[:_MOVES_SHOWN]:
        possible = (move for move in moves[origin] if any(target in tie for tie in move.ties))
        move = max(possible, key=lambda move: move.gains)
        direction = "up to" if move.gains else "to the equally good"
        parts.append(f"{move.agent.id!r} moves from {name(origin)} {direction} {name(target)}")
    if len(arcs) > _MOVES_SHOWN:
        parts.append(f"further moves ({len(arcs) - _MOVES_SHOWN}) lead to {name(arcs[-1][1])}")
    return f"A gain at nobody's cost: {'; '.join(parts)}{', which has room left' if _ROOM in cycle else ''}."
