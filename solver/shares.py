"""Turn the final flow, and the record of who consumed from which demand, into each agent's odds."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from gmpy2 import lcm, mpq

from solver.forest import Forest, Node
from solver.problem import Ranking


@dataclass(eq=False, slots=True)
class Group:
    """Identical agents, who consume as one at the speed of their number."""

    ranking: Ranking
    size: int = 0
    reserve: Node | None = None
    rank: int = -1
    since: int = 0
    row: dict[int, int] = field(default_factory=dict)


Meal = tuple[Group, int, int]


def share_out(forest: Forest, groups: Sequence[Group], meals: dict[Node, list[Meal]], times: Sequence[mpq]) -> int:
    denominator = lcm(*(time.denominator for time in times))

    def scaled(amount: mpq) -> int:
        return int(denominator // amount.denominator * amount.numerator)

    clock = [scaled(time) for time in times]
    span = cache(lambda since, until: clock[until] - clock[since])
    split = []
    for node, served in meals.items():
        if node.house is not None:
            for group, since, until in served:
                group.row[node.house] = span(since, until)
            continue
        supplies = iter(forest.flows(node))
        left = 0
        for group, since, until in served:
            wanted = span(since, until)
            if group.size > 1:
                wanted *= group.size
            while wanted:
                if not left:
                    house, amount = next(supplies)
                    left = scaled(amount)
                taken = min(left, wanted)
                if group.size > 1:
                    split.append((group, house, taken))
                else:
                    group.row[house] = taken
                left -= taken
                wanted -= taken
    for group in groups:
        if group.reserve:
            for house, amount in forest.flows(group.reserve):
                split.append((group, house, scaled(amount)))
    extra = math.lcm(*{group.size // math.gcd(group.size, taken) for group, _, taken in split})
    if extra > 1:
        stretch = cache(lambda numerator: numerator * extra)
        for group in groups:
            group.row = {house: stretch(numerator) for house, numerator in group.row.items()}
    for group, house, taken in split:
        group.row[house] = taken * extra // group.size
    return int(denominator * extra)
