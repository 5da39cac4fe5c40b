"""The plain problem that is solved and drawn, for the second verifier. Its houses are blocks: houses, or uses."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import solver
from tests.allocation.formats.bundle import second_spare, second_uses
from tests.allocation.formats.bundle.second_basics import need
from tests.allocation.formats.bundle.second_entries import entries_of
from tests.allocation.formats.bundle.second_rooms import houses_of


class Block(NamedTuple):
    """`house` is a name, and `rooms` are indices into the snapshot's."""

    house: str
    rooms: list


@dataclass(frozen=True)
class Lottery:
    is_plain: bool
    entries: list
    blocks: list
    assignment: solver.Assignment


def assignment_of(places, entries, block_of, rows, denominator):
    """`block_of` gives, for each entry, the block that stands for each house. A house that has none drops out."""
    agents = []
    for entry, own in zip(entries, block_of, strict=True):
        classes = (tuple(own[house] for house in tied if house in own) for tied in entry.ranking)
        agents.append(solver.Agent(entry.id, tuple(tied for tied in classes if tied), own.get(entry.home), entry.tier))
    houses = tuple(solver.House(str(number), capacity) for number, capacity in enumerate(places))
    rows = tuple({own[house]: row[house] for house in row} for own, row in zip(block_of, rows, strict=True))
    return solver.Assignment(solver.Problem(houses, tuple(agents)), denominator, rows)


def lottery_of(snapshot, odds):
    """Refuses uses that break their rules or the fifth check. The four guarantees are left to the caller."""
    houses = houses_of(snapshot)
    entries = entries_of(snapshot, houses)
    denominator = int(odds["denominator"], 16)
    rows = [{house: int(odds["values"][value], 16) for house, value in row} for row in odds["rows"]]
    is_plain = second_uses.is_plain(houses, entries)
    need(is_plain == ("uses" not in odds))
    if is_plain:
        rooms = list(enumerate(snapshot["rooms"]))
        blocks = [Block(house.id, [n for n, room in rooms if room["house"] == house.id]) for house in houses]
        places = [house.capacity for house in houses]
        block_of = [{house: house for house in entry.ranked} for entry in entries]
    else:
        uses, shares = second_uses.uses_of(houses, entries), second_uses.read(odds["uses"], houses)
        chances = [{house: Fraction(row[house], denominator) for house in row} for row in rows]
        second_uses.check(houses, entries, uses, shares, chances)
        second_spare.check(houses, entries, uses, shares, chances)
        blocks = [
            Block(houses[use.house].id, [room.number for room in share.rooms if room.number is not None])
            for use, share in shares.items()
        ]
        places, index = [share.places for share in shares.values()], {use: n for n, use in enumerate(shares)}
        block_of = [{house: index[use] for house, use in own.items() if use in index} for own in uses]
    return Lottery(is_plain, entries, blocks, assignment_of(places, entries, block_of, rows, denominator))
