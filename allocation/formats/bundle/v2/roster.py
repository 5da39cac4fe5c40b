"""Holds the snapshot's rooms and groups against the rest of it, and against the trail."""

from collections import Counter

from allocation.formats.bundle.v1.shape import Mismatch
from allocation.formats.bundle.v2.trail import GroupTrail
from allocation.formats.canonical import Document, canonical
from allocation.formats.errors import quote


def require_preplacements_follow(snapshot: Document, trail: GroupTrail) -> None:
    names = {house["id"]: house["name"] for _, house in trail.items("houses.saved")}
    recorded = {person["id"]: person["preplaced"] for _, person in trail.items("participants.saved")}
    for person in snapshot["people"]:
        if person["preplaced"] != (names[recorded[person["id"]]] if person["out"] == "preplaced" else None):
            raise Mismatch(f"Participant {quote(person['id'])}: the pre-placement is not the one in the trail.")


def require_rooms_fit(snapshot: Document) -> None:
    rooms, people = snapshot["rooms"], snapshot["people"]
    needed = Counter({house["id"]: house["capacity"] for house in snapshot["houses"]})
    needed.update(person["preplaced"] for person in people if person["preplaced"])
    open_beds: Counter[str] = Counter()
    for room in rooms:
        open_beds[room["house"]] += sum(bed["state"] == "open" for bed in room["beds"])
        if len(room["taken_by"]) != sum(bed["state"] == "taken" for bed in room["beds"]):
            raise Mismatch(f"Room {quote(room['name'])} does not have one label for each taken bed.")
    for house, count in open_beds.items():
        if house not in needed or needed[house] != count:
            raise Mismatch(f"The rooms of house {quote(house)} do not have its number of beds.")
    if len({(room["building"], room["name"]) for room in rooms}) < len(rooms):
        raise Mismatch("The snapshot lists a room twice.")
    if any(len({bed["name"] for bed in room["beds"]}) < len(room["beds"]) for room in rooms):
        raise Mismatch("The snapshot lists a bed twice.")
    kept = set()
    for person in (person for person in people if person["bed"]):
        room, bed = person["bed"]
        own = person["home"] if person["out"] is None else person["preplaced"]
        exists = room < len(rooms) and bed < len(rooms[room]["beds"]) and (room, bed) not in kept
        if not (exists and rooms[room]["house"] == own and rooms[room]["beds"][bed]["state"] == "open"):
            raise Mismatch(
                f"Participant {quote(person['id'])}: their bed is not an open one of their own in their house."
            )
        kept.add((room, bed))


def is_drawn_as_a_group(members: list[Document]) -> bool:
    """Where a group has no ranking, its tenants stay and so its members go their own ways."""
    has_answered = members[0]["answer"] is not None
    return all(person["out"] is None and (has_answered or person["home"] is None) for person in members)


def require_groups_follow(snapshot: Document, trail: GroupTrail) -> None:
    people = {person["id"]: person for person in snapshot["people"]}
    settings = {"group_tier": "average", "group_fallback": True, "pull_in": False}
    for entry in trail.all("round.created", "round.changed"):
        settings |= {key: entry["details"][key] for key in settings if key in entry["details"]}
    if canonical([*settings.values()]) != canonical(
        [snapshot["group_rules"][key] for key in ("tier", "fallback", "pull_in")]
    ):
        raise Mismatch("The rules for groups in the snapshot are not the last ones in the trail.")
    for key, members in trail.groups.items():
        if key in people or len(members) < 2 or len(people.keys() & set(members)) < len(members):
            raise Mismatch(f"Group {quote(key)} is not made of two or more participants.")
        wishes = [(answer := people[one]["answer"]) and answer | {"salt": ""} for one in members]
        if any(wish != wishes[0] or (wish and wish["intent"] != "move") for wish in wishes):
            raise Mismatch(f"The members of group {quote(key)} do not have one ranking.")
    drawn = [item for item in trail.groups.items() if is_drawn_as_a_group([people[one] for one in item[1]])]
    if sorted(drawn) != [(group["id"], group["members"]) for group in snapshot["groups"]]:
        raise Mismatch("The snapshot does not have the groups that the trail has.")
    claims = Counter(person["bed"][0] for person in people.values() if person["bed"])
    for group in snapshot["groups"]:
        party = [people[one] for one in group["members"]]
        if group["home"] is not None and not _is_at_home(snapshot, group, party, claims):
            raise Mismatch(f"Group {quote(group['id'])} is not at home in {quote(group['home'])}.")
        answer = party[0]["answer"]
        takes_the_rest = group["home"] is None and (answer is None or answer["anything_else"])
        if takes_the_rest != (group["pool"] is not None) or (
            takes_the_rest and group["pool"] >= len(snapshot["pools"])
        ):
            raise Mismatch(f'Group {quote(group["id"])}: the pool for "anything else" does not fit the answer.')
        own_pools = (snapshot["pools"][one["pool"]] for one in party if one["pool"] is not None)
        if takes_the_rest and not all(set(snapshot["pools"][group["pool"]]) <= set(pool) for pool in own_pools):
            raise Mismatch(f"The pool of group {quote(group['id'])} has a house that a member may not have.")


def _is_at_home(snapshot: Document, group: Document, members: list[Document], claims: Counter[int]) -> bool:
    tenants = [person for person in members if person["home"] is not None]
    rooms = {person["bed"] and person["bed"][0] for person in tenants}
    if {person["home"] for person in tenants} != {group["home"]} or len(rooms) > 1:
        return False
    if len(tenants) == len(members):
        return True
    if (room := rooms.pop()) is None or not snapshot["group_rules"]["pull_in"]:
        return False
    open_beds = sum(bed["state"] == "open" for bed in snapshot["rooms"][room]["beds"])
    return claims[room] == len(tenants) and not snapshot["rooms"][room]["taken_by"] and len(members) <= open_beds
