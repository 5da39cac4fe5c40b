"""The naming of beds for the second verifier, step by step from docs/bundle-2.md."""

from collections import defaultdict

from tests.allocation.formats.bundle.second_rooms import beds_of, falling_back
from tests.solver.drawing.second_implementation import below, stream


def own_beds(people):
    return {person["id"]: tuple(person["bed"]) for person in people if person["bed"] is not None}


def stay(rooms, members):
    named = own_beds(members)
    [number] = {number for number, _ in named.values()}
    free = [(number, bed) for bed in beds_of(rooms[number], "open") if (number, bed) not in named.values()]
    others = [member["id"] for member in members if member["id"] not in named]
    return named | dict(zip(others, free[: len(others)], strict=True))


def stays_and_arrivals(snapshot, lottery, drawn):
    """Steps 1 to 3: the beds that are settled, and for each block the lists of members who arrive."""
    placed = [person for person in snapshot["people"] if person["preplaced"] is not None]
    named, arrivals, fallers = own_beds(placed), defaultdict(list), falling_back(snapshot)
    for entry, block in zip(lottery.entries, drawn, strict=True):
        home = None if entry.home is None else snapshot["houses"][entry.home]["id"]
        if block is None:
            named |= own_beds(member for member in entry.members if member in fallers)
        elif lottery.blocks[block].house == home and own_beds(entry.members):
            named |= stay(snapshot["rooms"], entry.members)
        else:
            arrivals[block].append(entry.members)
    if lottery.is_plain:
        for number, block in enumerate(lottery.blocks):
            arrivals[number] += [(one,) for one in placed if one["preplaced"] == block.house and one["bed"] is None]
    return named, arrivals


def name_beds(snapshot, lottery, drawn, seed):
    """`seed` is the 32 bytes of the `bed seed` hash. Gives what `draw.beds` must be."""
    rooms, source = snapshot["rooms"], stream(seed)
    named, arrivals = stays_and_arrivals(snapshot, lottery, drawn)
    kept = {*named.values(), *own_beds(falling_back(snapshot)).values()}
    in_use = {number for number, _ in kept} | {number for number, room in enumerate(rooms) if beds_of(room, "taken")}
    for index, block in enumerate(lottery.blocks):
        if not block.rooms:
            continue
        queue = sorted(arrivals[index], key=lambda members: snapshot["people"].index(members[0]))
        for last in reversed(range(1, len(queue))):
            other = below(source, last + 1)
            queue[last], queue[other] = queue[other], queue[last]
        has_groups = any(len(members) > 1 for members in queue)
        order = sorted((n not in in_use, -len(beds_of(rooms[n], "open")) if has_groups else 0, n) for n in block.rooms)
        free = [(n, bed) for *_, n in order for bed in beds_of(rooms[n], "open") if (n, bed) not in kept]
        people = [member["id"] for members in queue for member in sorted(members, key=lambda one: one["sharing"])]
        named.update(zip(people, free[: len(people)], strict=True))
    return {person: list(bed) for person, bed in named.items()}
