"""Find room for a house's excess, or prove that there is none (docs/method.md)."""

from collections.abc import Iterator

from solver.forest import Forest, Node

# How the search entered a tree: by an arc from this demand to this house, coming from the tree with this root.
_Entry = tuple[Node, Node, Node]


def relieve(forest: Forest, source: Node) -> list[Node]:
    """Move some of the excess of the root `source` to a tree with room, and return nothing.

    If no such tree can be reached, change nothing and return all the nodes that can: they are a bottleneck.

    Flow can move both ways along every arc of a tree, so the search is breadth-first over whole trees.
    """
    houses, zones = forest.houses, forest.zones
    zone = forest.zone(source)
    entries: dict[Node, _Entry] = {}
    roots = [source]
    seen = {source}  # Nodes known to lie in the trees of `roots`.
    reached: list[Node] = []
    for root in roots:
        tree = [root]
        for node in tree:
            seen.add(node)
            if options := node.options:
                stale = False
                for index in options:
                    if zones[index] != zone:
                        stale = True
                        continue
                    house = top = houses[index]
                    while top not in seen:
                        seen.add(top)
                        if top.parent is not None:
                            top = top.parent
                            continue
                        entries[top] = (node, house, root)
                        if top.arc is not None:
                            place = options.index(index) + 1
                            node.options = [*options[place:], *options[:place]]
                            _augment(forest, entries, top)
                            return []
                        roots.append(top)
                if stale:
                    node.options = [index for index in options if zones[index] == zone]
            tree.extend(node.children)
        reached += tree
    return reached


def _augment(forest: Forest, entries: dict[Node, _Entry], root: Node) -> None:
    """Hang each tree of the path from the next, then send the excess up. At least one unit of it arrives."""
    while root in entries:
        demand, house, root = entries[root]
        forest.hang(demand, house)
        forest.push(root, forest.excess.pop(root, 0))
