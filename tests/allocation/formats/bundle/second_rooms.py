"""The snapshot's rooms, for the second verifier: what must hold of them, and what the problem makes of them."""

from dataclasses import dataclass

from tests.allocation.formats.bundle.second_basics import distinct, need


@dataclass(frozen=True)
class Room:
    """A room of the problem. `number` is its index in the snapshot, and `tenants` are ids of entries."""

    beds: int = 1
    is_whole: bool = True
    sharing: str | None = None
    tenants: tuple = ()
    number: int | None = None


@dataclass(frozen=True)
class House:
    id: str
    capacity: int
    smaller_groups: bool
    larger_groups: bool
    listed: tuple

    @property
    def rooms(self):
        return self.listed or (Room(),) * self.capacity

    @property
    def samples(self):
        """The rooms that decide fit and use. With no list, one single counts."""
        return self.listed or (Room(),)

    def fits(self, size, room):
        shares = self.smaller_groups and room.beds % size == 0
        spreads = self.larger_groups and size % room.beds == 0
        return size == 1 or (room.is_whole and (room.beds == size or shares or spreads))

    def fits_any(self, size):
        return any(self.fits(size, room) for room in self.samples)


def beds_of(room, state):
    return [index for index, bed in enumerate(room["beds"]) if bed["state"] == state]


def living_in(number, people):
    return [person for person in people if person["bed"] is not None and person["bed"][0] == number]


def check(snapshot):
    rooms, placed = snapshot["rooms"], [person["preplaced"] for person in snapshot["people"]]
    wanted = {house["id"]: house["capacity"] + placed.count(house["id"]) for house in snapshot["houses"]}
    for house in {room["house"] for room in rooms}:
        need(sum(len(beds_of(room, "open")) for room in rooms if room["house"] == house) == wanted[house])
    need(distinct([(room["building"], room["name"]) for room in rooms]))
    for room in rooms:
        need(len(room["taken_by"]) == len(beds_of(room, "taken")) and distinct([bed["name"] for bed in room["beds"]]))
    owners = [person for person in snapshot["people"] if person["bed"] is not None]
    need(distinct([tuple(person["bed"]) for person in owners]))
    for person in owners:
        room = rooms[person["bed"][0]]
        need(person["bed"][1] in beds_of(room, "open"))
        need(room["house"] == (person["home"] if person["out"] is None else person["preplaced"]))


def falling_back(snapshot):
    homeless = {member for group in snapshot["groups"] if group["home"] is None for member in group["members"]}
    tenants = [person for person in snapshot["people"] if person["id"] in homeless and person["home"] is not None]
    return tenants if snapshot["group_rules"]["fallback"] else []


def room_of(snapshot, number, occupants):
    room, inside = snapshot["rooms"][number], living_in(number, occupants)
    beds = len(beds_of(room, "open")) - len(inside)
    labels = {*(person["sharing"] for person in inside), *room["taken_by"]} - {""}
    sharing = "mixed" if len(labels) > 1 else min(labels, default=None)
    groups = {member: group for group in snapshot["groups"] for member in group["members"]}
    owners = [groups.get(one["id"], one) for one in living_in(number, snapshot["people"]) if one["out"] is None]
    tenants = tuple(dict.fromkeys(owner["id"] for owner in owners if owner["home"] is not None))
    is_whole = sharing is None and beds == len(room["beds"]) - len(beds_of(room, "closed"))
    return Room(beds, is_whole, sharing, tenants, number)


def houses_of(snapshot):
    fallers = falling_back(snapshot)
    occupants = fallers + [person for person in snapshot["people"] if person["preplaced"] is not None]
    has_lists = snapshot["groups"] or any(person["sharing"] for person in snapshot["people"])
    houses = []
    for house in snapshot["houses"]:
        numbers = [number for number, room in enumerate(snapshot["rooms"]) if room["house"] == house["id"]]
        rooms = [room_of(snapshot, number, occupants) for number in numbers if has_lists]
        capacity = house["capacity"] - sum(person["home"] == house["id"] for person in fallers)
        listed = tuple(room for room in rooms if room.beds)
        need(not rooms or sum(room.beds for room in rooms) == capacity)
        houses.append(House(house["id"], capacity, house["smaller_groups"], house["larger_groups"], listed))
    return houses
