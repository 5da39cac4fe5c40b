"""Gives each room to the use that is furthest behind its share of loose beds."""

from collections import Counter

from solver.assignment import Assignment
from solver.stock import Key
from solver.uses import Layout


def give_by_quota(layout: Layout, loose: Assignment) -> None:
    quotas: list[Counter[Key | None]] = [Counter() for _ in layout.stocks]
    member = 0
    for agent in layout.problem.agents:
        for house, share in loose.rows[member].items():
            quotas[house][layout.key(agent, house)] += share * agent.size
        member += agent.size
    for stock, askers, quota in zip(layout.stocks, layout.askers, quotas, strict=True):
        while True:
            behind = {k: quota[k] - stock.places[k] * k[0] * loose.denominator for k in askers if stock.free_lots(k)}
            key = max(behind, key=behind.__getitem__, default=None)
            if key is None or behind[key] <= 0:
                break
            stock.give(key, stock.free_lots(key)[0])
