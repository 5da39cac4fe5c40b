"""The agents of the problem, for the second verifier: each group, and each person in the draw who is in none."""

from dataclasses import dataclass, replace

from tests.allocation.formats.bundle.second_basics import need


@dataclass(frozen=True)
class Entry:
    """`ranking` and `home` hold indices of houses, and `members` the snapshot's people."""

    id: str
    ranking: tuple
    home: int | None
    tier: int
    sharing: str
    members: tuple

    @property
    def size(self):
        return len(self.members)

    @property
    def ranked(self):
        return [house for tied in self.ranking for house in tied]


def is_silent(person):
    return person["home"] is None and (person["answer"] is None or person["answer"]["intent"] == "stay")


def as_person(group, members, rule, unfit):
    tiers, labels = [member["tier"] for member in members], {member["sharing"] for member in members}
    mean = (2 * sum(tiers) + len(tiers)) // (2 * len(tiers))
    return group | {
        "answer": members[0]["answer"],
        "tier": {"best": min(tiers), "worst": max(tiers), "average": mean}[rule],
        "barred": unfit.union(*(member["barred"] for member in members)) - {group["home"]},
        "sharing": labels.pop() if len(labels) == 1 else group["id"],
    }


def unfit_for(members, houses):
    """The names of the houses that a group does not fit. A mixed group shares no room with another."""
    if len({member["sharing"] for member in members}) > 1:
        houses = [replace(house, smaller_groups=False) for house in houses]
    return {house.id for house in houses if not house.fits_any(len(members))}


def classes_of(person, pool):
    home, ranking = person["home"], person["answer"]["ranking"] if person["answer"] else []
    classes = [kept for tied in ranking if (kept := [name for name in tied if name not in person["barred"]])]
    if home is not None:
        classes.append([home])
        classes = classes[: 1 + next(place for place, tied in enumerate(classes) if home in tied)]
    rest = [name for name in pool if all(name not in tied for tied in classes)]
    return [*classes, rest] if rest else classes


def entries_of(snapshot, houses):
    index = {house.id: number for number, house in enumerate(houses)}
    people = [person for person in snapshot["people"] if person["out"] is None]
    groups = {member: group for group in snapshot["groups"] for member in group["members"]}
    last_tier, entries = max((person["tier"] for person in people), default=0), []
    for person in people:
        agent, members, unfit = person, [person], set()
        if group := groups.get(person["id"]):
            members = [other for other in people if other["id"] in group["members"]]
            if members[0] is not person:
                continue
            unfit = unfit_for(members, houses)
            agent = as_person(group, members, snapshot["group_rules"]["tier"], unfit)
        home = index.get(agent["home"])
        if home is not None:  # The problem's own rule, which takes the house's flags as they are.
            is_named = any(agent["id"] in room.tenants for room in houses[home].listed)
            need(is_named or houses[home].fits_any(len(members)))
        pool = [] if agent["pool"] is None else [name for name in snapshot["pools"][agent["pool"]] if name not in unfit]
        ranking = tuple(tuple(sorted(index[name] for name in tied)) for tied in classes_of(agent, pool))
        tier = agent["tier"] + (last_tier if is_silent(agent) else 0)
        entries.append(Entry(agent["id"], ranking, home, tier, agent["sharing"], tuple(members)))
    return entries
