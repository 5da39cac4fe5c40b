"""Turn the final flow, and the record of who consumed from which node, into each agent's odds (docs/method.md)."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from solver.forest import Forest, Node
from solver.problem import Ranking


@dataclass(eq=False, slots=True)
class Group:
    """Identical agents, who consume as one at the speed of their number."""

    ranking: Ranking
    size: int = 0
    reserve: Node | None = None  # The paper's replica, if they are tenants.
    rank: int = -1  # The class that they consume from.
    since: int = 0  # The moment at which they came to it.
    row: dict[int, int] = field(default_factory=dict)  # One member's odds, filled in at the end.


Meal = tuple[Group, int, int]  # Who consumed, from which moment, until which.
_Portion = tuple[Group, int, int]  # Who gets some of which house, and how much for all the members together.


def share_out(forest: Forest, groups: Sequence[Group], meals: Mapping[Node, list[Meal]]) -> int:
    """Fill in each group's row, and return the least common denominator of all the rows."""
    times = forest.clock.moments()
    # Many agents consume between the same two moments. They then share one long number in memory.
    duration = cache(lambda since, until: times[until] - times[since])
    portions: list[_Portion] = []
    for node, served in meals.items():
        if node.house is None:
            orders = ((group, duration(since, until) * group.size) for group, since, until in served)
            portions += _fill_in_order(orders, forest.flows(node))
        else:
            for group, since, until in served:
                group.row[node.house] = duration(since, until)
    for group in groups:
        if group.reserve:
            portions += [(group, house, amount) for house, amount in forest.flows(group.reserve)]

    # Equal parts for the members of a group may need a finer unit than the clock's.
    finer = math.lcm(*{group.size // math.gcd(group.size, amount) for group, _, amount in portions})
    if finer > 1:
        refined = cache(lambda numerator: numerator * finer)
        for group in groups:
            group.row = {house: refined(numerator) for house, numerator in group.row.items()}
    part = cache(lambda amount, size: amount * finer // size)
    for group, house, amount in portions:
        group.row[house] = part(amount, group.size)
    return int(forest.clock.denominator) * finer


def _fill_in_order(orders: Iterable[tuple[Group, int]], supplies: Iterable[tuple[int, int]]) -> Iterator[_Portion]:
    """Serve one group after another from one house after another.

    Proportional shares would multiply the denominators, and give everyone a crumb of every house.
    """
    stock = iter(supplies)
    left = 0
    for group, wanted in orders:
        while wanted:
            if not left:
                house, left = next(stock)
            taken = min(left, wanted)
            yield group, house, taken
            left -= taken
            wanted -= taken
