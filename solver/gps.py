"""The generalized probabilistic serial rule, computed event by event (docs/method.md)."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import chain, count

from gmpy2 import mpq

from solver.assignment import Assignment
from solver.forest import Forest, Node
from solver.problem import Problem
from solver.routing import relieve
from solver.shares import Group, Meal, share_out


def solve(problem: Problem, progress: Callable[[float], None] | None = None) -> Assignment:
    """Compute the exact GPS odds."""
    room = [house.capacity for house in problem.houses]
    groups = {}
    members = []
    for agent in problem.agents:
        group = groups.setdefault((agent.tier, agent.home, agent.ranking), Group(agent.ranking))
        group.size += 1
        members.append(group)
        if agent.home is not None:
            room[agent.home] -= 1
    forest = Forest(room)
    tiers = defaultdict(list)
    for (tier, home, ranking), group in groups.items():
        tiers[tier].append(group)
        if home is not None:
            group.reserve = forest.add_fixed_demand(tuple(chain.from_iterable(ranking)), home, group.size)
    run = _Run(forest)
    for end, tier in enumerate(sorted(tiers), 1):
        run.serve(tiers[tier], mpq(end))
    denominator = share_out(forest, list(groups.values()), run.meals, run.times)
    if progress:
        progress(1.0)
    return Assignment(problem, denominator, tuple(group.row for group in members))


class _Run:
    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self.times = [forest.now]
        self.meals: defaultdict[Node, list[Meal]] = defaultdict(list)
        self.eating: defaultdict[Node, list[Group]] = defaultdict(list)
        self.demands: dict[tuple[int, ...], Node] = {}
        self.new_zones = count(1)

    def serve(self, groups: list[Group], end: mpq) -> None:
        forest = self.forest
        for group in groups:
            if group.reserve:
                forest.change(group.reserve, -group.size)
                self.move_on([group], forest.zone(group.reserve))
            else:
                self.move_on([group], 0)
        while forest.now < end:
            forest.apply_changes()
            while forest.excess:
                if bottleneck := relieve(forest, next(reversed(forest.excess))):
                    self.close(bottleneck)
                forest.apply_changes()
            forest.advance(end)
        for node, eaters in self.eating.items():
            self.stop(node, eaters)
            for group in eaters:
                if group.reserve:
                    forest.change(group.reserve, group.size)
        self.eating.clear()

    def close(self, bottleneck: list[Node]) -> None:
        forest = self.forest
        old_zone, zone = forest.zone(bottleneck[0]), next(self.new_zones)
        for node in bottleneck:
            if node.house is not None:
                forest.zones[node.house] = zone
        for node in bottleneck:
            if eaters := self.eating.pop(node, None):
                leaving = []
                for group in eaters:
                    if group.reserve and forest.zone(group.reserve) == zone:
                        self.eating[node].append(group)
                    else:
                        leaving.append(group)
                if leaving:
                    self.stop(node, leaving)
                    self.move_on(leaving, old_zone)

    def moment(self) -> int:
        if self.times[-1] is not self.forest.now:
            self.times.append(self.forest.now)
        return len(self.times) - 1

    def stop(self, node: Node, groups: list[Group]) -> None:
        until = self.moment()
        self.meals[node] += [(group, group.since, until) for group in groups if group.since != until]
        self.forest.change(node, -sum(group.size for group in groups))

    def move_on(self, groups: Iterable[Group], zone: int) -> None:
        forest, zones = self.forest, self.forest.zones
        since = self.moment()
        for group in groups:
            ranking = group.ranking
            for rank in range(group.rank + 1, len(ranking) - bool(group.reserve)):
                tie = ranking[rank]
                if len(tie) == 1:
                    if zones[tie[0]] != zone:
                        continue
                    node = forest.houses[tie[0]]
                else:
                    options = tuple([house for house in tie if zones[house] == zone])
                    if not options:
                        continue
                    if len(options) == 1:
                        node = forest.houses[options[0]]
                    elif (node := self.demands.get(options)) is None:
                        node = self.demands[options] = Node(options=options)
                group.rank, group.since = rank, since
                self.eating[node].append(group)
                forest.change(node, group.size)
                break
            else:
                if group.reserve:
                    forest.change(group.reserve, group.size)
