"""The step after the draw that gives rooms and beds. docs/bundle-2.md defines it to the byte. It never changes."""

from collections import defaultdict
from collections.abc import Mapping

from allocation.formats.canonical import Document, digest
from solver.drawing.stream import Stream

BED_VERSION = 1

Beds = dict[str, list[int]]  # For each pseudonym, the index of a room and of one of its beds.


def name_beds(snapshot: Document, outcome: Mapping[str, str | None], seed: bytes) -> Beds:
    """A tenant who stays, or someone pre-placed in a bed, has that bed. The others fill part-filled rooms first."""
    rooms = snapshot["rooms"]
    rooms_of, arriving = defaultdict(list), defaultdict(list)
    for index, room in enumerate(rooms):
        rooms_of[room["house"]].append(index)
    beds: Beds = {}
    for person in snapshot["people"]:
        house = person["preplaced"] or outcome.get(person["id"])
        if person["bed"] and rooms[person["bed"][0]]["house"] == house:
            beds[person["id"]] = person["bed"]
        elif house in rooms_of:
            arriving[house].append(person["id"])
    kept = {(room, bed) for room, bed in beds.values()}
    in_use = {room for room, _ in kept}
    in_use |= {index for index, room in enumerate(rooms) if any(bed["state"] == "taken" for bed in room["beds"])}
    stream = Stream(bytes.fromhex(digest("bed seed", seed.hex())))
    for house in snapshot["houses"]:
        people = arriving[house["id"]]
        for last in range(len(people) - 1, 0, -1):
            other = stream.below(last + 1)
            people[last], people[other] = people[other], people[last]
        free = (
            [room, index]
            for room in sorted(rooms_of[house["id"]], key=lambda room: room not in in_use)
            for index, bed in enumerate(rooms[room]["beds"])
            if bed["state"] == "open" and (room, index) not in kept
        )
        beds.update(zip(people, free, strict=False))
    return beds
