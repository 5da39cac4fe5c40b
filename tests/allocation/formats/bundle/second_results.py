"""The draw of blocks and each person's house, for the second verifier."""

from fractions import Fraction

from tests.allocation.formats.bundle.second_rooms import falling_back
from tests.solver.drawing.second_implementation import draw


def draw_blocks(lottery, seed):
    """For each entry, the index of its block or None."""
    denominator, numbers = lottery.assignment.denominator, range(len(lottery.blocks))
    odds = [[Fraction(row.get(number, 0), denominator) for number in numbers] for row in lottery.assignment.rows]
    return draw(odds, seed) if odds else []


def outcome_of(snapshot, lottery, drawn):
    homes = {person["id"]: person["home"] for person in falling_back(snapshot)}
    return {
        member["id"]: homes.get(member["id"]) if block is None else lottery.blocks[block].house
        for entry, block in zip(lottery.entries, drawn, strict=True)
        for member in entry.members
    }
