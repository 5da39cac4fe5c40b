"""Dependent rounding, after Gandhi, Khuller, Parthasarathy and Srinivasan (2006). Frozen; see docs/draw.md."""

from collections.abc import Callable

from solver.drawing.table import Table

Chance = Callable[[int, int], bool]

_ROOT = -1


def round_table(table: Table, chance: Chance) -> Table:
    """Shift amounts around cycles of cells until no cycle is left. No row or column total changes.

    Cells join a forest over the rows and columns one by one, and a cell that closes a cycle starts a shift, which
    empties a cell of that cycle. If `chance(favourable, total)` is true with that probability, each cell keeps its
    mean. If all totals are multiples of some unit, so are all cells at the end, since a leaf's cell equals its total.

    The cost is one path through the forest for each cell.
    """
    column_count = 1 + max((max(row) for row in table), default=0)
    forest = _Forest(column_count + len(table))
    for node, row in enumerate(table, column_count):
        for column, amount in row.items():
            forest.add(node, column, amount, chance)
    rounded: Table = [{} for _ in table]
    for node, parent in enumerate(forest.parents):
        if parent != _ROOT:
            rounded[max(node, parent) - column_count][min(node, parent)] = forest.amounts[node]
    return [dict(sorted(row.items())) for row in rounded]


class _Forest:
    """Rooted trees, in which each node stores the cell between it and its parent."""

    def __init__(self, size: int) -> None:
        self.parents = [_ROOT] * size
        self.amounts = [0] * size

    def add(self, row: int, column: int, amount: int, chance: Chance) -> None:
        parents, amounts = self.parents, self.amounts
        self._make_root(row)
        path = []
        node = column
        while (parent := parents[node]) != _ROOT:
            path.append(node)
            node = parent
        if node == row:
            against, along = path[::2], path[1::2]
            up = min(map(amounts.__getitem__, against))
            down = min(amount, *map(amounts.__getitem__, along))
            shift = up if chance(down, up + down) else -down
            amount += shift
            for nodes, change in (against, -shift), (along, shift):
                for node in nodes:
                    amounts[node] = left = amounts[node] + change
                    if not left:
                        parents[node] = _ROOT
        if amount:
            parents[row], amounts[row] = column, amount

    def _make_root(self, node: int) -> None:
        """Turn the path from the node to its root around."""
        parents, amounts = self.parents, self.amounts
        below, amount = _ROOT, 0
        while node != _ROOT:
            above = parents[node]
            parents[node] = below
            amounts[node], amount = amount, amounts[node]
            below, node = node, above
