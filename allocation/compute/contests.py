"""Who really competed with each entry for each of its choices, and for how many places.

It is worked out once, with the odds, and stored in the entry's row: the competitors for a tie cannot be added up from
figures by house, because one entry may have a chance in several. Houses here are uses (docs/groups.md).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import IntFlag
from functools import cache
from typing import NamedTuple

import solver

PARTS = 10**6  # Places are stored in millionths, for display.


class Taker(IntFlag):
    """Where the beds went that an entry did not compete for. The values are stored."""

    STAYING_TENANTS = 1
    EARLIER_TIERS = 2
    MOVING_TENANTS = 4
    NEEDIER_APPLICANTS = 8  # Of the entry's own tier. The rule gives them less chance of anything that they prefer.
    OTHER_USES = 16


class Contest(NamedTuple):
    """For the houses of a class in which the entry has a chance, or for the whole class if it has none.

    `competitors` are the entries of its tier and use with a chance there, itself included, other than by staying at
    home. `parts` is the sum of those chances. Both are 0 if the entry has no chance.
    """

    competitors: int
    parts: int
    takers: int


class Tally:
    """Everyone's chances, added up by tier and use. `within` is `assignment.within_uses()`."""

    def __init__(self, assignment: solver.Assignment, within: solver.Assignment) -> None:
        self._assignment, self._within = assignment, within
        uses = assignment.uses
        self._capacities = [house.capacity for house in assignment.problem.houses]
        self._houses = range(len(self._capacities)) if uses is None else [use.house for use in uses]
        self._beds = self._capacities if uses is None else [use.places * use.size for use in uses]
        self._shares: Counter[tuple[int, int]] = Counter()
        self._entries: Counter[tuple[int, int]] = Counter()  # A bit for each entry, so that a union is quick.
        self._stayed_in: set[int] = set()
        self._of_applicants: defaultdict[int, set[int]] = defaultdict(set)
        self._of_tenants: defaultdict[int, set[int]] = defaultdict(set)
        for position, (agent, row) in enumerate(zip(within.problem.agents, within.rows, strict=True)):
            for use, share in row.items():
                if use == agent.home:
                    self._stayed_in.add(use)
                    continue
                self._shares[agent.tier, use] += share
                self._entries[agent.tier, use] |= 1 << position
                (self._of_applicants if agent.home is None else self._of_tenants)[agent.tier].add(use)
        self._contest = cache(self._contest_for)
        self._taken = cache(self._taken_from)

    def contests(self, position: int, listed: Sequence[Sequence[int]]) -> list[Contest]:
        """One for each listed class and for "anything else", until the entry is sure of a class or a better one."""
        row, tier = self._within.rows[position], self._within.problem.agents[position].tier
        contests, remaining = [], self._within.denominator
        for houses, uses in self._classes(position, listed):
            held = tuple(sorted(row.keys() & uses))
            if not (remaining := remaining - sum(row[use] for use in held)):
                break
            contests.append(self._contest(tier, held) if held else Contest(0, 0, self._takers(tier, houses, uses)))
        return contests

    def _classes(self, position: int, listed: Sequence[Sequence[int]]) -> Iterator[tuple[Sequence[int], Sequence[int]]]:
        """Each class as houses and as uses. The problems leave out the classes that are empty."""
        rest = self._assignment.problem.agents[position].ranking[sum(map(bool, listed)) :]
        by_use = iter(self._within.problem.agents[position].ranking)
        uses = next(by_use, ())
        for houses in (*listed, *(rest or [()])):
            if uses and self._houses[uses[0]] in houses:
                yield houses, uses
                uses = next(by_use, ())
            else:
                yield houses, ()

    def _contest_for(self, tier: int, held: tuple[int, ...]) -> Contest:
        entries = 0
        for use in held:
            entries |= self._entries[tier, use]
        parts, rest = divmod(PARTS * sum(self._shares[tier, use] for use in held), self._within.denominator)
        takers = self._takers(tier, [self._houses[use] for use in held], held, competes=True)
        return Contest(entries.bit_count(), parts | bool(rest), takers)  # Odd if inexact, so never falsely whole.

    def _takers(self, tier: int, houses: Sequence[int], uses: Sequence[int], competes: bool = False) -> int:
        takers: int = sum(taker for taker, taken in self._taken(tier, competes).items() if not taken.isdisjoint(uses))
        if sum(map(self._capacities.__getitem__, houses)) > sum(map(self._beds.__getitem__, uses)):
            takers += Taker.OTHER_USES
        return int(takers)

    def _taken_from(self, tier: int, competes: bool) -> dict[Taker, set[int]]:
        """The uses in which each kind of taker has a chance. An entry that competes counts its tier as competitors."""
        taken: defaultdict[Taker, set[int]] = defaultdict(set, {Taker.STAYING_TENANTS: self._stayed_in})
        for taker, by_tier in (Taker.MOVING_TENANTS, self._of_tenants), (Taker.NEEDIER_APPLICANTS, self._of_applicants):
            for other, uses in by_tier.items():
                if other != tier or not competes:
                    taken[Taker.EARLIER_TIERS if other < tier else taker] |= uses
        return taken
