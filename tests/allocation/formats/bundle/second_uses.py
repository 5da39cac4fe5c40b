"""The rules of uses from docs/groups.md, for the second verifier: who has which, and which lists are feasible."""

from collections import Counter
from typing import NamedTuple

from tests.allocation.formats.bundle.second_basics import is_list, is_number, keys, need


class Use(NamedTuple):
    house: int
    size: int
    sharing: str | None
    tenant: str | None = None


class Share(NamedTuple):
    """What a listed use was given."""

    rooms: list
    places: int


def is_plain(houses, entries):
    shared = any(room.sharing is not None for house in houses for room in house.listed)
    return not shared and all(entry.size == 1 and not entry.sharing for entry in entries)


def admits(house, room, size, sharing):
    return house.fits(size, room) and (room.sharing is None or (size, sharing) == (1, room.sharing))


def set_apart(house, entries):
    """In a bundle no entry is named by two rooms, so each room is in order or not by itself."""
    apart = set()
    for room in house.listed:
        kinds = {(entry.size, entry.sharing) for entry in entries if entry.id in room.tenants}
        if len(kinds) > 1 or not all(admits(house, room, *kind) for kind in kinds):
            apart.update(room.tenants)
    return apart


def uses_of(houses, entries):
    """For each entry, its use in each house that it ranks."""
    apart = [set_apart(house, entries) for house in houses]

    def use(entry, number):
        house, size = houses[number], entry.size
        if entry.id in apart[number]:
            return Use(number, size, None, entry.id)
        shares = any(house.fits(size, room) and (not room.is_whole or room.beds > size) for room in house.samples)
        return Use(number, size, entry.sharing if shares else None)

    return [{number: use(entry, number) for number in entry.ranked} for entry in entries]


def read(written, houses):
    """The listed uses, in order, each with its share."""
    need(isinstance(written, list))
    shares = {}
    for item in written:
        keys(item, "house size sharing tenant rooms places")
        need(all(is_number(item[key]) for key in ("house", "size", "places")) and item["rooms"] and item["places"])
        house, rooms = houses[item["house"]], item["rooms"]
        if house.listed:
            need(is_list(rooms, is_number) and rooms == sorted(set(rooms)))
        else:
            need(is_number(rooms) and rooms <= house.capacity)
            rooms = range(rooms)
        use = Use(item["house"], item["size"], item["sharing"], item["tenant"])
        need(use not in shares)
        shares[use] = Share([house.rooms[index] for index in rooms], item["places"])
    return shares


def check(houses, entries, uses, shares, odds):
    """The odds by house, and points 1 to 5 of "The check". Point 6 is left to the plain problem."""
    for number, house in enumerate(houses):
        need(sum(entry.size * row.get(number, 0) for entry, row in zip(entries, odds, strict=True)) <= house.capacity)
    possible = dict.fromkeys(own[number] for number in range(len(houses)) for own in uses if number in own)
    need(list(shares) == [use for use in possible if use in shares])

    at_home = {entry.id: own[entry.home] for entry, own in zip(entries, uses, strict=True) if entry.home is not None}
    for use, share in shares.items():
        check_share(houses[use.house], use, share, at_home)

    private = {room for use, share in shares.items() if use.tenant is not None for room in share.rooms}
    for number, house in enumerate(houses):
        given = [room for use in shares if use.house == number and use.tenant is None for room in shares[use].rooms]
        need(Counter(given) <= Counter(room for room in house.rooms if room not in private))

    for tenant, use in at_home.items():
        need(all(room in shares[use].rooms for room in houses[use.house].listed if tenant in room.tenants))
    need(all(count <= shares[use].places for use, count in Counter(at_home.values()).items()))


def check_share(house, use, share, at_home):
    if use.tenant is not None:
        need(share == Share([room for room in house.listed if use.tenant in room.tenants], 1))
        return
    for room in share.rooms:
        need(admits(house, room, use.size, use.sharing) and all(at_home[tenant] == use for tenant in room.tenants))
    need(all(beds * count % use.size == 0 for beds, count in Counter(room.beds for room in share.rooms).items()))
    need(sum(room.beds for room in share.rooms) == share.places * use.size)
