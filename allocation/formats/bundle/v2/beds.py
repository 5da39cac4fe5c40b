"""From odds and a seed to each person's house and bed. docs/bundle-2.md defines it to the byte. It never changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import solver
from allocation.formats.bundle.v2.entries import Entry, Layout
from allocation.formats.canonical import Document, digest
from solver.drawing.stream import Stream

BED_VERSION = 1

Outcome = dict[str, str | None]
Beds = dict[str, list[int]]  # For each pseudonym, the index of a room and of one of its beds.
Block = tuple[str, Sequence[int]]  # A house, and those of its rooms that one use has.


def draw_round(
    snapshot: Document, layout: Layout, odds: solver.Assignment, seed: bytes
) -> tuple[Outcome, Beds, Outcome]:
    """Each person's house, the named beds, and the house that each entry has won."""
    blocks = _blocks(snapshot, layout, odds)
    drawn = solver.draw(odds if odds.uses is None else odds.within_uses(), seed)
    won = {key: None if block is None else blocks[block][0] for key, block in drawn.items()}
    outcome: Outcome = {}
    beds: Beds = {person["id"]: person["bed"] for person in snapshot["people"] if person["preplaced"] and person["bed"]}
    arriving: defaultdict[str, list[list[Document]]] = defaultdict(list)
    for entry in layout.entries:
        block, house = drawn[entry.id], won[entry.id]
        outcome |= {person["id"]: house for person in entry.members}
        if house and house == entry.home and any(person["bed"] for person in entry.members):
            beds |= _stay(snapshot, entry)
        elif block:
            arriving[block].append(entry.members)
    kept = {(room, bed) for room, bed in beds.values()}
    for person in layout.falling_back:
        kept |= {tuple(person["bed"])} if person["bed"] else set()
        if outcome[person["id"]] is None:
            outcome[person["id"]] = person["home"]
            beds |= {person["id"]: person["bed"]} if person["bed"] else {}
    if odds.uses is None:
        arriving = _with_the_preplaced(snapshot, arriving)
    rooms, stream = snapshot["rooms"], Stream(bytes.fromhex(digest("bed seed", seed.hex())))
    in_use = {room for room, _ in kept} | {index for index, room in enumerate(rooms) if room["taken_by"]}
    for block, (_, indices) in blocks.items():
        if indices and (parties := arriving[block]):
            for last in range(len(parties) - 1, 0, -1):
                other = stream.below(last + 1)
                parties[last], parties[other] = parties[other], parties[last]
            is_for_groups = len(parties[0]) > 1
            order = sorted(indices, key=lambda at: (at not in in_use, -len(_open(rooms, at)) * is_for_groups, at))
            free = ([room, bed] for room in order for bed in _open(rooms, room) if (room, bed) not in kept)
            people = (person["id"] for party in parties for person in sorted(party, key=lambda one: one["sharing"]))
            beds.update(zip(people, free, strict=False))
    return outcome, beds, won


def _blocks(snapshot: Document, layout: Layout, odds: solver.Assignment) -> dict[str, Block]:
    """By their names in the draw."""
    houses = layout.problem.houses
    if odds.uses is not None:
        return {
            str(number): (
                houses[use.house].id,
                [] if isinstance(use.rooms, int) else [layout.rooms[use.house][room] for room in use.rooms],
            )
            for number, use in enumerate(odds.uses)
        }
    rooms = defaultdict(list)
    for index, room in enumerate(snapshot["rooms"]):
        rooms[room["house"]].append(index)
    return {house.id: (house.id, rooms[house.id]) for house in houses}


def _stay(snapshot: Document, entry: Entry) -> Iterator[tuple[str, list[int]]]:
    """Tenants keep their beds. Friends whom they bring in take the room's other open ones."""
    own = [person["bed"] for person in entry.members if person["bed"]]
    room = own[0][0]
    spare = ([room, bed] for bed in _open(snapshot["rooms"], room) if [room, bed] not in own)
    return ((person["id"], person["bed"] or next(spare)) for person in entry.members)


def _with_the_preplaced(
    snapshot: Document, arriving: defaultdict[str, list[list[Document]]]
) -> defaultdict[str, list[list[Document]]]:
    """Those placed in a house, but in no bed, arrive there too."""
    houses = {party[0]["id"]: house for house, parties in arriving.items() for party in parties}
    everyone = defaultdict(list)
    for person in snapshot["people"]:
        if house := houses.get(person["id"]) or (not person["bed"] and person["preplaced"]):
            everyone[house].append([person])
    return everyone


def _open(rooms: list[Document], room: int) -> list[int]:
    return [index for index, bed in enumerate(rooms[room]["beds"]) if bed["state"] == "open"]
