"""Dependent rounding, after Gandhi, Khuller, Parthasarathy and Srinivasan (2006). Frozen; see docs/draw.md."""

from collections.abc import Callable, Iterator

from solver.drawing.table import Table

Chance = Callable[[int, int], bool]

_ROOT = -1


def round_table(table: Table, whole: int, chance: Chance) -> list[list[int]]:
    """Round each cell up or down to a multiple of `whole`, which must divide every row's and column's total.

    Return each row's places: its columns in rising order, each as often as its cell holds `whole`. No total changes.
    If `chance(favourable, total)` is true with that probability, each cell keeps its mean.

    Fractional cells join a forest over the rows and columns one by one. A cell that closes a cycle starts a shift
    around it, which makes some cell of the cycle whole. No cell is left at the end: a leaf's total would be
    fractional. The cost is one path through the forest for each cell.
    """
    column_count = 1 + max((max(row) for row in table), default=0)
    forest = _Forest(column_count + len(table), whole, chance)
    places: list[list[int]] = [[] for _ in table]
    for number, row in enumerate(table):
        for column, amount in row.items():
            units, fraction = divmod(amount, whole)
            places[number] += [column] * units
            if fraction:
                for ends in forest.add(column_count + number, column, fraction):
                    places[max(ends) - column_count].append(min(ends))
    return [sorted(row) for row in places]


class _Forest:
    """Rooted trees, in which each node stores the fractional part of the cell between it and its parent."""

    def __init__(self, size: int, whole: int, chance: Chance) -> None:
        self.parents = [_ROOT] * size
        self.amounts = [0] * size
        self.whole = whole
        self.chance = chance

    def add(self, row: int, column: int, amount: int) -> Iterator[tuple[int, int]]:
        """Take in a cell, and yield the two ends of each cell that this rounds up."""
        parents, amounts, whole = self.parents, self.amounts, self.whole
        self._make_root(row)
        path = []
        node = column
        while (parent := parents[node]) != _ROOT:
            path.append(node)
            node = parent
        parents[row], amounts[row] = column, amount
        if node != row:
            return
        path.append(row)
        minus, plus = path[::2], path[1::2]
        losing, gaining = [amounts[node] for node in minus], [amounts[node] for node in plus]
        up = min(min(losing), whole - max(gaining))
        down = min(min(gaining), whole - max(losing))
        shift = up if self.chance(down, up + down) else -down
        for nodes, change in (minus, -shift), (plus, shift):
            for node in nodes:
                amounts[node] = amount = amounts[node] + change
                if amount == whole:
                    yield node, parents[node]
                    parents[node] = _ROOT
                elif not amount:
                    parents[node] = _ROOT

    def _make_root(self, node: int) -> None:
        """Turn the path from the node to its root around."""
        parents, amounts = self.parents, self.amounts
        below, amount = _ROOT, 0
        while node != _ROOT:
            above = parents[node]
            parents[node] = below
            amounts[node], amount = amount, amounts[node]
            below, node = node, above
