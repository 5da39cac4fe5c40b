"""The fifth check of docs/groups.md, for the second verifier: no wanted room is spare."""

from collections import Counter
from dataclasses import replace
from math import ceil

from tests.allocation.formats.bundle.second_basics import need
from tests.allocation.formats.bundle.second_uses import admits


def kinds(rooms):
    return Counter(replace(room, number=None) for room in rooms if not room.tenants)


def wanted(entry, row):
    chance = 0
    for tied in entry.ranking:
        chance += sum(row.get(house, 0) for house in tied)
        if chance < 1:
            yield from tied


def idle_places(tier, entries, uses, shares, odds):
    load, tenants = Counter(), Counter()
    for entry, own, row in zip(entries, uses, odds, strict=True):
        if entry.home is not None:
            tenants[own[entry.home]] += 1
        if entry.home is not None or entry.tier <= tier:
            load.update({own[house]: chance for house, chance in row.items()})
    return {use: share.places - max(ceil(load[use]), tenants[use]) for use, share in shares.items()}


def spare_rooms(house, own, shares, idle):
    spare = kinds(house.rooms)
    for use in (use for use in shares if use.house == own.house):
        for kind, count in kinds(shares[use].rooms).items():
            freed = 0 if use == own else min(count, idle[use] * use.size // kind.beds)
            spare[kind] -= count - freed
    return spare


def check(houses, entries, uses, shares, odds):
    idle = {tier: idle_places(tier, entries, uses, shares, odds) for tier in {entry.tier for entry in entries}}
    for entry, own, row in zip(entries, uses, odds, strict=True):
        for use in (own[number] for number in wanted(entry, row)):
            house = houses[use.house]
            for kind, count in spare_rooms(house, use, shares, idle[entry.tier]).items():
                need(not admits(house, kind, use.size, use.sharing) or count * kind.beds < entry.size)
