"""The snapshot's groups held against the trail's, for the second verifier."""

from tests.allocation.formats.bundle.second_basics import distinct, need
from tests.allocation.formats.bundle.second_rooms import beds_of, living_in


def check(snapshot, in_trail):
    people, expected = {person["id"]: person for person in snapshot["people"]}, []
    for name, ids in sorted(in_trail.items()):
        need(name not in people and len(ids) >= 2 and distinct(ids))
        members = [people[member] for member in ids]
        answer, *others = (None if one["answer"] is None else one["answer"] | {"salt": ""} for one in members)
        need(all(other == answer for other in others) and (answer is None or answer["intent"] == "move"))
        has_tenant = any(member["home"] is not None for member in members)
        if all(member["out"] is None for member in members) and not (has_tenant and answer is None):
            expected.append((name, ids))
    need([(group["id"], group["members"]) for group in snapshot["groups"]] == expected)

    for group in snapshot["groups"]:
        members = [people[member] for member in group["members"]]
        if group["home"] is not None:
            check_home(snapshot, group["home"], members)
        answer = members[0]["answer"]
        pooled = group["home"] is None and (answer is None or answer["anything_else"])
        need(group["pool"] in range(len(snapshot["pools"])) if pooled else group["pool"] is None)
        if pooled:
            own = [snapshot["pools"][member["pool"]] for member in members if member["pool"] is not None]
            need(all(set(snapshot["pools"][group["pool"]]) <= set(pool) for pool in own))


def check_home(snapshot, home, members):
    tenants = [member for member in members if member["home"] is not None]
    need({tenant["home"] for tenant in tenants} == {home})
    [number] = {tenant["bed"] and tenant["bed"][0] for tenant in tenants}
    if len(tenants) < len(members):
        need(snapshot["group_rules"]["pull_in"] and number is not None)
        room = snapshot["rooms"][number]
        need(len(beds_of(room, "open")) >= len(members) and not beds_of(room, "taken"))
        need(all(person in members for person in living_in(number, snapshot["people"])))
