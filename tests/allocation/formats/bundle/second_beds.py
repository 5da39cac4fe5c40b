"""Rooms and named beds for the second verifier, step by step from docs/bundle-2.md and without sight of the first."""

from tests.solver.drawing.second_implementation import below, stream

STATES = ("open", "held", "closed", "taken")


def distinct(items):
    return len(set(items)) == len(items)


def is_bed(value):
    return isinstance(value, list) and len(value) == 2 and all(type(index) is int and index >= 0 for index in value)


def beds_in(rooms, house, state):
    """The house's beds in that state, by rising index of room and bed."""
    return [
        (number, index)
        for number, room in enumerate(rooms)
        for index, bed in enumerate(room["beds"])
        if room["house"] == house and bed["state"] == state
    ]


def rooms_fit_houses(snapshot):
    rooms, placed = snapshot["rooms"], [person["preplaced"] for person in snapshot["people"]]
    wanted = {house["id"]: house["capacity"] + placed.count(house["id"]) for house in snapshot["houses"]}
    return all(len(beds_in(rooms, house, "open")) == wanted.get(house) for house in {room["house"] for room in rooms})


def names_are_distinct(rooms):
    places = [(room["building"], room["name"]) for room in rooms]
    return distinct(places) and all(distinct([bed["name"] for bed in room["beds"]]) for room in rooms)


def own_beds_are_right(snapshot):
    owned = [
        (tuple(person["bed"]), person["home"] if person["out"] is None else person["preplaced"])
        for person in snapshot["people"]
        if person["bed"] is not None
    ]
    in_place = all(bed in beds_in(snapshot["rooms"], house, "open") for bed, house in owned)
    return in_place and distinct([bed for bed, _ in owned])


def name_beds(snapshot, outcome, seed):
    """`seed` is the 32 bytes of the `bed seed` hash. Gives what `draw.beds` must be."""
    rooms, named, arrivals = snapshot["rooms"], {}, []
    for person in snapshot["people"]:
        house = outcome.get(person["id"]) if person["preplaced"] is None else person["preplaced"]
        if person["bed"] is not None and rooms[person["bed"][0]]["house"] == house:
            named[person["id"]] = tuple(person["bed"])
        elif any(room["house"] == house for room in rooms):
            arrivals.append((person["id"], house))

    kept, source = set(named.values()), stream(seed)
    for house in (house["id"] for house in snapshot["houses"]):
        in_use = {room for room, _ in [*kept, *beds_in(rooms, house, "taken")]}
        people = [person for person, where in arrivals if where == house]
        for last in reversed(range(1, len(people))):
            other = below(source, last + 1)
            people[last], people[other] = people[other], people[last]
        free = [bed for bed in beds_in(rooms, house, "open") if bed not in kept]
        free = [bed for bed in free if bed[0] in in_use] + [bed for bed in free if bed[0] not in in_use]
        named.update(zip(people, free[: len(people)], strict=True))
    return {person: list(bed) for person, bed in named.items()}
