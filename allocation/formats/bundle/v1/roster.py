"""Holds the snapshot against the trail: it must be what the recorded changes and receipts add up to."""

from collections import Counter
from itertools import chain

from allocation.formats.bundle.v1.shape import Mismatch
from allocation.formats.bundle.v1.snapshot import takes_the_rest, why_out
from allocation.formats.bundle.v1.trail import Trail
from allocation.formats.canonical import Document, receipt
from allocation.formats.errors import quote


def require_snapshot_follows(snapshot: Document, trail: Trail, terms: Document) -> None:
    houses = _latest(trail, "houses")
    roster = _latest(trail, "participants")
    if not {s[key] for s in roster.values() for key in ("home", "preplaced")} <= {None, *houses}:
        raise Mismatch("The trail puts someone in a house that it does not have.")
    preplaced = Counter(recorded["preplaced"] for recorded in roster.values() if not recorded["withdrawn"])
    beds = {h["name"]: (0 if h["closed"] else h["capacity"] - h["held"]) - preplaced[key] for key, h in houses.items()}
    _require_same("house", [house["id"] for house in snapshot["houses"]], set(beds))
    for house in snapshot["houses"]:
        if house["capacity"] != beds[house["id"]]:
            raise Mismatch(f"House {quote(house['id'])} has other beds in the snapshot than in the trail.")
    restricted = {house["name"] for house in houses.values() if house["restricted"]}
    available = {name for name, count in beds.items() if count}
    for pool in snapshot["pools"]:
        if len(set(pool)) != len(pool) or not available - restricted <= set(pool) <= available:
            raise Mismatch('A pool for "anything else" is not made of the houses that were open.')
    _require_same("participant", [person["id"] for person in snapshot["people"]], set(roster))
    receipts = {item["id"]: item["receipt"] for _, item in trail.items("rankings.submitted", "rankings.entered")}
    for person in snapshot["people"]:
        recorded = roster[person["id"]]
        home = houses[recorded["home"]]["name"] if recorded["tenant"] and recorded["home"] in houses else None
        last = None if recorded["withdrawn"] or recorded["preplaced"] is not None else receipts.get(person["id"])
        if (person["answer"] and receipt(terms["round"]["key"], person["id"], person["answer"])) != last:
            fault = "the ranking in the snapshot is not the last one in the trail"
        elif (person["tier"], person["home"]) != (recorded["tier"], home):
            fault = "the tier or the home in the snapshot is not the one in the trail"
        elif person["out"] != _why_out(person, recorded, terms):
            fault = "the trail and the rules do not agree with the snapshot on being in the draw"
        elif person["barred"] and not set(person["barred"]) <= (restricted & _listed(person)) - {home}:
            fault = "a house is barred that has no requirements, was not ranked, or is the person's own"
        elif takes_the_rest(person) != (person["pool"] is not None):
            fault = 'the pool for "anything else" does not fit the answer'
        elif person["pool"] is not None and person["pool"] >= len(snapshot["pools"]):
            fault = 'the pool for "anything else" does not exist'
        else:
            continue
        raise Mismatch(f"Participant {quote(person['id'])}: {fault}.")


def _latest(trail: Trail, subject: str) -> dict[object, Document]:
    latest = {}
    for entry, item in trail.items(f"{subject}.saved", f"{subject}.removed"):
        latest[item["id"]] = item
        if entry["action"].endswith(".removed"):
            del latest[item["id"]]
    return latest


def _require_same(kind: str, listed: list[str], recorded: set[object]) -> None:
    if odd := recorded.symmetric_difference(listed):
        raise Mismatch(f"The snapshot and the trail disagree on whether there is a {kind} {quote(min(map(str, odd)))}.")
    if len(listed) != len(recorded):
        raise Mismatch(f"The snapshot lists a {kind} twice.")


def _why_out(person: Document, recorded: Document, terms: Document) -> str | None:
    return why_out(
        withdrawn=recorded["withdrawn"],
        preplaced=recorded["preplaced"] is not None,
        tenant=recorded["tenant"],
        intent=person["answer"] and person["answer"]["intent"],
        silent_rule=terms["rules"]["silent_applicants"],
    )


def _listed(person: Document) -> set[str]:
    return set(chain.from_iterable(person["answer"]["ranking"])) if person["answer"] else set()
