"""Draw version 1, step by step from docs/draw.md. It is slow, and imports nothing from the project."""

from fractions import Fraction
from hashlib import shake_256
from itertools import count, product
from math import lcm


def stream(seed):
    for number in count():
        yield from shake_256(b"roomdraw draw 1" + number.to_bytes(8, "big") + seed).digest(4096)


def below(source, bound):
    bits = next(bits for bits in count() if 2**bits >= bound)
    while True:
        digits = "".join(f"{next(source):08b}" for _ in range(0, bits, 8))
        number = int("0" + digits[:bits], 2)
        if number < bound:
            return number


def path(kept, column, row):
    """The kept cells that lead from the column to the row, or None."""
    routes = [(("column", column), [])]
    for end, route in routes:
        if end == ("row", row):
            return route
        for cell in kept:
            ends = {("row", cell[0]), ("column", cell[1])}
            if end in ends and cell not in route:
                routes.append(((ends - {end}).pop(), [*route, cell]))
    return None


def draw(odds, seed):
    """`odds` is a matrix of fractions with a row for each agent. Gives each agent's house number, or None."""
    source = stream(seed)
    houses = len(odds[0])
    whole = lcm(*(Fraction(chance).denominator for row in odds for chance in row))

    distinct = [row for index, row in enumerate(odds) if row not in odds[:index]]
    table = [[int(chance * whole * odds.count(row)) for chance in (*row, 1 - sum(row), 0)] for row in distinct]
    for column in range(houses + 1):
        if remainder := sum(row[column] for row in table) % whole:
            table.append([whole - remainder if other == column else 0 for other in range(houses + 1)] + [remainder])

    kept = []
    for row, column in product(range(len(table)), range(houses + 2)):
        if not table[row][column] % whole:
            continue
        route = path(kept, column, row)
        if route:
            plus, minus = [(row, column), *route[1::2]], route[0::2]
            up = min([-table[r][c] % whole for r, c in plus] + [table[r][c] % whole for r, c in minus])
            down = min([table[r][c] % whole for r, c in plus] + [-table[r][c] % whole for r, c in minus])
            shift = up if below(source, up + down) < down else -down
            for r, c in plus:
                table[r][c] += shift
            for r, c in minus:
                table[r][c] -= shift
        kept = [(r, c) for r, c in [*kept, (row, column)] if table[r][c] % whole]

    hands = []
    for cells in table[: len(distinct)]:
        places = [column for column, cell in enumerate(cells) for _ in range(cell // whole)]
        for last in reversed(range(1, len(places))):
            other = below(source, last + 1)
            places[last], places[other] = places[other], places[last]
        hands.append(places)
    dealt = [hands[distinct.index(row)].pop(0) for row in odds]
    return [None if column == houses else column for column in dealt]
