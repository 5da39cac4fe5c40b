"""Small problems with rooms, and a search that puts an outcome's people into beds. It knows nothing of uses."""

from itertools import combinations

from solver import Problem, Room


def random_document(random):
    """Has tiers, ties, rooms of mixed sizes, part-taken rooms, and tenants who are named, unnamed or set apart."""
    values, tiers = random.choice([["a"], ["a", "b"], ["", "a", "b"]]), random.choice([1, 1, 3])
    houses, agents = [], []

    def enter(size, **more):
        agent = {"id": f"e{len(agents)}", "size": size, "sharing": random.choice(values), **more}
        agents.append(agent | {"tier": random.randint(1, tiers)})
        return agent["id"]

    for number in range(random.randint(1, 3)):
        house = {"id": f"h{number}", "smaller_groups": random.random() < 0.8, "larger_groups": random.random() < 0.8}
        houses.append(house)
        if random.random() < 0.4:
            size, count = random.choice([1, 2, 2, 3, 4]), random.randint(0, 3)
            house |= {"room_size": size, "capacity": size * count}
            for _ in range(random.randint(0, count) // 2):
                enter(random.choice([1, size]), home=house["id"])
            continue
        rooms = house["rooms"] = [{"beds": random.choice([1, 1, 2, 2, 3, 4])} for _ in range(random.randint(1, 3))]
        for room in rooms:
            if random.random() < 0.25:
                room |= {"is_whole": False, "sharing": random.choice([None, *values])}
        if len(rooms) > 1 and random.random() < 0.15:
            rooms[0]["tenants"] = rooms[1]["tenants"] = [enter(rooms[0]["beds"] + rooms[1]["beds"], home=house["id"])]
        for room in rooms:
            left = 0 if "tenants" in room else room["beds"]
            if left and random.random() < 0.1:
                enter(1, home=house["id"], sharing=room.get("sharing") or "")
                continue
            while left and random.random() < 0.3:
                size = random.choice([1, random.randint(1, left)])
                room.setdefault("tenants", []).append(enter(size, home=house["id"]))
                left -= size
    for _ in range(random.randint(1, 6)):
        enter(random.choice([1, 1, 1, 2, 2, 3, 4]))
    random.shuffle(agents)
    empty = [
        house | {"rooms": [r | {"tenants": []} for r in house["rooms"]]} if "rooms" in house else house
        for house in houses
    ]
    stock = Problem.from_dict({"houses": empty, "agents": []}).houses
    for agent in agents:
        ranking = agent["ranking"] = []
        for house in random.sample(stock, len(stock)):
            if house.fits(agent["size"]) and random.random() < 0.85:
                if not (ranking and random.random() < 0.3):
                    ranking.append([])
                ranking[-1].append(house.id)
    return {"houses": houses, "agents": agents}


def can_seat(house, entries):
    """Whether all these entries find beds: named tenants in their own rooms, and others only beside their like."""
    rooms = house.rooms or [Room(house.room_size)] * (house.capacity // house.room_size)
    stayers = {entry.id: entry for entry in entries}
    occupants = [[stayers[tenant] for tenant in room.tenants if tenant in stayers] for room in rooms]
    named = {tenant for room in rooms for tenant in room.tenants}

    def may_join(entry, room, inside):
        alike = all((other.size, other.sharing) == (entry.size, entry.sharing) for other in inside)
        if not alike or room.sharing not in (None, entry.sharing) or (len(inside) + 1) * entry.size > room.beds:
            return False
        shares = room.beds % entry.size == 0 and house.smaller_groups
        return entry.size == 1 or (room.is_whole and (room.beds == entry.size or shares))

    def choices(entry):
        yield from ([index] for index, room in enumerate(rooms) if may_join(entry, room, occupants[index]))
        for count in range(2, entry.size + 1) if house.larger_groups else ():
            empty = [i for i, room in enumerate(rooms) if room.is_whole and not occupants[i]]
            yield from combinations([index for index in empty if rooms[index].beds * count == entry.size], count)

    def seat(waiting):
        if not waiting:
            return True
        for choice in list(choices(waiting[0])):
            for index in choice:
                occupants[index].append(waiting[0])
            if seat(waiting[1:]):
                return True
            for index in choice:
                occupants[index].pop()
        return False

    return seat(sorted((entry for entry in entries if entry.id not in named), key=lambda entry: -entry.size))
