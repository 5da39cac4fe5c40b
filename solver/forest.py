"""One feasible flow from demands to houses, kept as a forest while the clock runs (docs/method.md).

Between events every amount is linear in time, with a whole-number rate. Within one instant no amount changes, only
rates do, so all the work of an instant is on small integers. The long rationals are touched once, when the clock
moves on.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count

from gmpy2 import mpq

_ZERO = mpq(0)


@dataclass(eq=False, slots=True)
class Node:
    """A house, or a demand that any of the houses in `options` may meet. The two kinds alternate down a tree.

    `arc` leads to the parent. Every root is a house, and its `arc` is the room it has left: None if it is full and
    stays so. A demand for nothing is in no tree.
    """

    house: int | None = None
    options: Sequence[int] = ()
    parent: "Node | None" = field(default=None, repr=False)
    arc: "Arc | None" = field(default=None, repr=False)
    children: "dict[Node, None]" = field(default_factory=dict, repr=False)  # A set that keeps its order.


@dataclass(eq=False, slots=True)
class Arc:
    """The amount `base + rate * time` between `child` and its parent. It is positive now, or just after now."""

    child: Node
    base: mpq = _ZERO
    rate: int = 0
    new: bool = True  # Made at this instant, so it carries nothing yet and its rate must stay positive.
    ticket: int = 0  # Names its one valid entry in the heap.


class Forest:
    """The flow and its clock.

    `excess` holds the full houses that are asked for more, with the rate that they cannot supply. It must be empty
    before the clock moves on.
    """

    def __init__(self, room: Iterable[int]) -> None:
        self.now = _ZERO
        self.houses: list[Node] = []
        for index, places in enumerate(room):
            house = Node(index)
            house.arc = Arc(house, mpq(places), new=False) if places else None
            self.houses.append(house)
        self.zones = [0] * len(self.houses)
        self.excess: dict[Node, int] = {}
        self._changes: defaultdict[Node, int] = defaultdict(int)
        self._old_rates: dict[Arc, int] = {}
        self._heap: list[tuple[int, mpq, int, Arc]] = []
        self._tickets = count(1)

    def add_fixed_demand(self, options: Sequence[int], house: int, amount: int) -> Node:
        """Add a demand that `house` meets already, out of places that were not counted as room."""
        demand = Node(options=options)
        _link(demand, self.houses[house], Arc(demand, mpq(amount), new=False))
        return demand

    def zone(self, node: Node) -> int:
        """The zone of a house, or of the houses that meet a demand."""
        house = (node.parent or node).house if node.house is None else node.house
        assert house is not None
        return self.zones[house]

    def flows(self, demand: Node) -> list[tuple[int, mpq]]:
        """The houses that meet a demand now, in order, each with its amount."""
        ends = [(demand.parent, demand.arc), *((child, child.arc) for child in demand.children)]
        return sorted(
            (node.house, amount)
            for node, arc in ends
            if node and node.house is not None and arc and (amount := arc.base + arc.rate * self.now)
        )

    def change(self, node: Node, rate: int) -> None:
        """Ask for `rate` more of a house or a demand. Changes add up until `apply_changes`."""
        self._changes[node] += rate

    def apply_changes(self) -> None:
        """Carry each change to the root of its tree. What does not fit becomes `excess`."""
        while self._changes:
            node, rate = self._changes.popitem()
            if node.house is None and node.parent is None and rate:
                _link(node, self._calmest(node.options), Arc(node))
            self.push(node, rate)

    def push(self, node: Node, rate: int) -> None:
        """Ask for `rate` more, or less, all the way up from `node`. A new arc that would not grow is cut."""
        old_rates = self._old_rates
        while rate:
            arc = node.arc
            if arc is None:
                self._overflow(node, rate)
                return
            parent = node.parent
            # A demand takes more from its parent. A house has less left for its parent, or less room.
            gain = rate if node.house is None else -rate
            if arc.new and arc.rate + gain <= 0:
                passed = arc.rate if rate > 0 else -arc.rate
                self._cut(arc)
                if node.house is None:
                    # The rest of the fall comes out of the demand's other houses.
                    assert parent is not None
                    self.change(parent, passed)
                    rate -= passed
                    continue
                self._overflow(node, rate - passed)
                rate = passed
            else:
                if arc not in old_rates:
                    old_rates[arc] = arc.rate
                arc.rate += gain
            if parent is None:
                return
            node = parent

    def hang(self, demand: Node, house: Node) -> None:
        """Turn a full tree so that `demand` is on top, and hang it from `house` by a new arc."""
        node: Node | None = demand
        parent, arc = house, Arc(demand)
        while node is not None:
            old_parent, old_arc = node.parent, node.arc
            if old_parent is not None:
                del old_parent.children[node]
            _link(node, parent, arc)
            node, parent, arc = old_parent, node, old_arc

    def advance(self, limit: mpq) -> None:
        """Move the clock to the next time at which arcs run dry, or to `limit`, and cut those arcs."""
        self._schedule()
        heap = self._heap
        while heap and heap[0][2] != heap[0][3].ticket:
            heappop(heap)
        self.now = min(heap[0][1], limit) if heap else limit
        while heap and heap[0][1] == self.now:
            _, _, ticket, arc = heappop(heap)
            if ticket == arc.ticket:
                for end in (arc.child, arc.child.parent):
                    if end is not None:
                        self._changes[end] += arc.rate if end.house is None else -arc.rate
                self._cut(arc)

    def _schedule(self) -> None:
        """Give each arc whose rate changed the base that keeps its amount, and a time if it is running dry."""
        now = self.now
        for arc, old_rate in self._old_rates.items():
            arc.new = False
            if arc.rate != old_rate:
                arc.base += (old_rate - arc.rate) * now
                arc.ticket = 0
                if arc.rate < 0:
                    dry = arc.base / -arc.rate
                    arc.ticket = next(self._tickets)
                    # The rounded time only spares the heap most comparisons of long numbers.
                    heappush(self._heap, (int((dry.numerator << 48) // dry.denominator), dry, arc.ticket, arc))
        self._old_rates.clear()

    def _cut(self, arc: Arc) -> None:
        node = arc.child
        arc.ticket = 0
        self._old_rates.pop(arc, None)
        if node.parent is not None:
            del node.parent.children[node]
        node.parent = node.arc = None
        if node.house is None and node.children:
            # Only a house can be a root, so the demand changes places with one of its own.
            house = next(iter(node.children))
            del node.children[house]
            assert house.arc is not None
            _link(node, house, house.arc)
            house.parent = house.arc = None

    def _overflow(self, house: Node, rate: int) -> None:
        """Ask a full root for more, which is excess, or for less, which makes room."""
        rate += self.excess.pop(house, 0)
        if rate > 0:
            self.excess[house] = rate
        elif rate < 0:
            house.arc = Arc(house, rate=-rate)
            self._old_rates[house.arc] = 0

    def _calmest(self, options: Sequence[int]) -> Node:
        best, best_rate = self.houses[options[0]], None
        for index in options:
            house = self.houses[index]
            if house.parent is None and house.arc is not None and (best_rate is None or house.arc.rate > best_rate):
                best, best_rate = house, house.arc.rate
        return best


def _link(node: Node, parent: Node, arc: Arc) -> None:
    node.parent, node.arc, arc.child = parent, arc, node
    parent.children[node] = None
