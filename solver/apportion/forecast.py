"""Guesses, without solving, who would gain or lose if a use had more or fewer places.

GPS gives a new place to those who have least of that house or better, and so the guess does. It leaves out what
they then no longer take from others.
"""

from collections import Counter
from itertools import accumulate

from solver.apportion.standard import ONE, Figure, Rough
from solver.stock import Key
from solver.uses import Layout

Shifts = list[tuple[int, int]]  # Positions of agents, each with a change in their chance of one house.

_VACANT = ONE // 4  # Whoever accepts a use with more than this to spare is likely to be housed anyway.


class Forecast:
    """`ranks` give each agent's class of each house that they accept."""

    def __init__(self, layout: Layout, ranks: list[dict[int, int]], rows: Rough) -> None:
        self._askers, self._agents, self._ranks = layout.askers, layout.problem.agents, ranks
        self._rows = [row.copy() for row in rows]
        self._levels = [self._levels_of(position) for position in range(len(rows))]
        self._with_fallback: set[int] = set()
        for house, stock in enumerate(layout.stocks):
            for key, positions in self._askers[house].items():
                if stock.places[key] and stock.places[key] * ONE - self._load(house, key) > _VACANT:
                    self._with_fallback.update(positions)

    def shifts(self, house: int, key: Key, places: int) -> Shifts:
        """How chances of the house would change if the use had so many places."""
        room = places * ONE - self._load(house, key)
        spans = []
        for position in self._askers[house][key]:
            agent, level = self._agents[position], self._levels[position][self._ranks[position][house]]
            if room >= 0 and level < ONE:
                spans.append((position, agent.tier * ONE + level, ONE - level))
            elif room < 0 and house in self._rows[position] and house != agent.home:
                spans.append((position, -agent.tier * ONE - level, self._rows[position][house]))
        return [(position, amount if room >= 0 else -amount) for position, amount in _pour(spans, abs(room))]

    def changes(self, house: int, shifts: Shifts) -> Counter[Figure]:
        changes: Counter[Figure] = Counter()
        for position, amount in shifts:
            agent = self._agents[position]
            people = amount * agent.size
            if self._ranks[position][house] == 0:
                changes[Figure.of(agent, first_class=True)] += people
            changes[Figure.of(agent, first_class=False)] += people // 2 if position in self._with_fallback else people
        return changes

    def apply(self, house: int, shifts: Shifts) -> None:
        """Take the shifts as made, so that later guesses do not serve the same need twice."""
        for position, amount in shifts:
            row = self._rows[position]
            row[house] = row.get(house, 0) + amount
            excess = sum(row.values()) - ONE
            for worst in sorted(row, key=self._ranks[position].__getitem__, reverse=True):
                cut = max(min(excess, row[worst]), 0)
                row[worst] -= cut
                excess -= cut
            self._levels[position] = self._levels_of(position)

    def _load(self, house: int, key: Key) -> int:
        return sum([self._rows[position].get(house, 0) for position in self._askers[house][key]])

    def _levels_of(self, position: int) -> list[int]:
        """The agent's chance of each class or a better one."""
        chances = [0] * len(self._agents[position].ranking)
        for house, share in self._rows[position].items():
            chances[self._ranks[position][house]] += share
        return list(accumulate(chances))


def _pour(spans: list[tuple[int, int, int]], amount: int) -> Shifts:
    """Fill vessels, each given as a position, a bottom and a depth, to one common height.

    >>> _pour([(0, 0, 10), (1, 4, 1), (2, 9, 5)], 8)
    [(0, 7), (1, 1)]
    """
    edges = sorted([(bottom, 1) for _, bottom, _ in spans] + [(bottom + depth, -1) for _, bottom, depth in spans])
    height = width = 0
    for edge, step in edges:
        if width * (edge - height) > amount:
            height += amount // width
            break
        amount -= width * (edge - height)
        height, width = edge, width + step
    return [(position, min(height - bottom, depth)) for position, bottom, depth in spans if bottom < height]
