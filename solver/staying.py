"""Among the splits with the same class odds, find one in which tenants most often keep their homes (docs/method.md)."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from solver.forest import Forest, Node
from solver.transport import Demand, Supply, make_fit

Flows = dict[Node, list[tuple[int, int]]]  # As `Forest.flows` gives them, by demand.


def keep_homes(forest: Forest, homes: Mapping[Node, int], pulse: Callable[[], None]) -> Flows:
    """Return new flows for the demands that may have to move, once the clock has stopped. The forest is not changed.

    `homes` gives the home of each reserve whose tenants tie it with other houses. No split can carry flow between
    zones, so each zone is a problem of its own, and one where no such tenant is away from home needs no work.
    """
    homes = {reserve: home for reserve, home in homes.items() if forest.houses[home].zone == reserve.zone}
    zones: dict[int, list[Node]] = {
        reserve.zone: [] for reserve, home in homes.items() if any(house != home for house, _ in forest.flows(reserve))
    }
    flows: Flows = {}
    if zones:
        for house in forest.houses:
            if house.zone in zones:
                zones[house.zone].append(house)
        for houses in zones.values():
            flows |= _split_zone(forest, houses, homes, pulse)
    return flows


def _split_zone(forest: Forest, houses: list[Node], homes: Mapping[Node, int], pulse: Callable[[], None]) -> Flows:
    """Send every tenant home, and then make room for them at the least cost."""
    supplies = {house: Supply(forest.room(house)) for house in houses}
    nodes = dict.fromkeys(node for house in houses for node in (house.parent, *house.children) if node)
    demands: dict[Demand, Node] = {}
    for node in nodes:
        home = supplies[forest.houses[homes[node]]] if node in homes else None
        demand = Demand(_options_of(node, supplies), home)
        demands[demand] = node
        for index, amount in forest.flows(node):
            held = supplies[forest.houses[index]]
            start = home or held
            start.holders[demand] = start.holders.get(demand, 0) + amount
            if start is not held:
                held.room += amount
                start.room -= amount

    make_fit(supplies.values(), pulse)

    flows: Flows = defaultdict(list)
    for house, supply in supplies.items():
        assert house.house is not None
        for demand, amount in supply.holders.items():
            flows[demands[demand]].append((house.house, amount))
    return flows


def _options_of(node: Node, supplies: Mapping[Node, Supply]) -> Callable[[], list[Supply]]:
    """List a demand's options within the zone when they are first asked for."""
    listed: list[Supply] = []

    def options() -> list[Supply]:
        if not listed:
            listed.extend(filter(None, map(supplies.get, node.options)))
        return listed

    return options
