"""Gives each room to the use that is furthest behind its share of loose beds, tier by tier (docs/groups.md)."""

from collections import Counter, defaultdict

from solver.apportion.standard import ONE, Rough
from solver.stock import Key, Stock
from solver.uses import Layout

_CARRY = 10  # What a use has gained or lost by rounding in earlier houses counts for one part in so many.


def give_by_quota(layout: Layout, loose: Rough) -> None:
    """Give out the free rooms that loose beds would fill. A tenant's share counts from the first tier on."""
    agents = layout.problem.agents
    first_tier = min((agent.tier for agent in agents), default=1)
    shares: defaultdict[tuple[int, int], Counter[Key]] = defaultdict(Counter)
    for agent, row in zip(agents, loose, strict=True):
        for house, share in row.items():
            if key := layout.key(agent, house):
                shares[agent.tier if agent.home is None else first_tier, house][key] += share * agent.size
    quotas: list[Counter[Key]] = [Counter() for _ in layout.stocks]
    owed: defaultdict[int, Counter[Key]] = defaultdict(Counter)
    for tier, house in sorted(shares):
        stock, quota = layout.stocks[house], quotas[house]
        quota.update(shares[tier, house])
        _fill(stock, quota, owed[tier])
        for key, share in shares[tier, house].items():
            owed[tier][key] += min(_behind(stock, quota, key), share)


def _behind(stock: Stock, quota: Counter[Key], key: Key) -> int:
    return quota[key] - stock.places[key] * key[0] * ONE


def _fill(stock: Stock, quota: Counter[Key], owed: Counter[Key]) -> None:
    while claims := [key for key in quota if _behind(stock, quota, key) > 0 and stock.free_lots(key)]:
        key = max(claims, key=lambda key: _behind(stock, quota, key) + owed[key] // _CARRY)
        lots, lacking = stock.free_lots(key), -(-_behind(stock, quota, key) // (key[0] * ONE))
        stock.give(key, min(lots, key=lambda lot: max(lot.places - lacking, 0) if lot.kind.sharing is None else 0))
