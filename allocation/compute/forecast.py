"""Rough chances from an open round's snapshot, made so that they give away nobody's answer."""

import json
import os
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import solver
from allocation.compute.steps import Progress
from allocation.formats.bundle.v2.entries import Layout, lay_out
from allocation.formats.canonical import Document, receipt

_BAND_STARTS = (Fraction(1, 10), Fraction(7, 20), Fraction(13, 20), Fraction(9, 10))
BANDS = ("Very unlikely", "Unlikely", "About even", "Likely", "Very likely")
DEMANDS = {
    "tenants": "None free now",
    "quiet": "Quiet",
    "contested": "Contested",
    "very_contested": "Very contested",
}


@dataclass(frozen=True)
class Outlook:
    """`bands` are indices into `BANDS` by receipt, as `ForecastRow` holds them. A class that cannot count has None."""

    bands: dict[str, list[int | None]]
    demand: dict[str, tuple[str, bool]]  # A key of `DEMANDS`, and whether some tenant's bed was kept out.


def forecast(progress: Progress, snapshot_text: str, round_key: str, shielded: set[str]) -> Outlook:
    """`shielded` are the pseudonyms of tenants whose answers a chance of their beds would give away."""
    snapshot = json.loads(snapshot_text)
    people = [person for person in snapshot["people"] if person["answer"] and person["out"] is None]
    receipts = {person["id"]: receipt(round_key, person["id"], person["answer"]) for person in people}
    tenants = Counter(person["home"] for person in snapshot["people"] if person["out"] in (None, "leaving"))
    free = {house["id"]: house["capacity"] - tenants[house["id"]] for house in snapshot["houses"]}
    kept_out = _keep_tenants_in_place(snapshot, shielded)
    layout = lay_out(snapshot)
    odds = solver.solve(layout.problem, progress)
    positions = {house.id: position for position, house in enumerate(layout.problem.houses)}
    bands: dict[str, list[int | None]] = {}
    for entry, row in zip(layout.entries, odds.rows, strict=True):
        above_home = entry.classes[:-1] if entry.home else entry.classes
        shares = [sum(row.get(positions[name], 0) for name in tie) if tie else None for tie in above_home]
        listed, housed = sum(filter(None, shares)), sum(row.values())
        other = None if entry.pool is None else housed - listed
        figures = [*shares, other, odds.denominator - listed - (other or 0)]
        coarse = [
            None if one is None else bisect_right(_BAND_STARTS, Fraction(one, odds.denominator)) for one in figures
        ]
        bands |= {receipts[person["id"]]: coarse for person in entry.members if person["id"] in receipts}
    return Outlook(bands, {name: (level, name in kept_out) for name, level in _demand(layout, odds, free).items()})


def in_the_background(progress: Progress, snapshot_text: str, round_key: str, shielded: set[str]) -> Outlook:
    """For the child process, which then gets only the processor time that nothing else wants."""
    if hasattr(os, "nice"):
        os.nice(19)
    return forecast(progress, snapshot_text, round_key, shielded)


def _keep_tenants_in_place(snapshot: Document, shielded: set[str]) -> set[str]:
    """Take their beds out of the draw, and return the houses. They apply for what they rank above their homes."""
    stock, kept_out = {house["id"]: house for house in snapshot["houses"]}, set()
    sure_of = {person["id"]: person["home"] for person in snapshot["people"] if person["id"] in shielded}
    for group in snapshot["groups"]:
        if not shielded.isdisjoint(group["members"]):
            sure_of |= dict.fromkeys(group["members"], group["home"])
            group["home"] = None
    for person in (one for one in snapshot["people"] if one["id"] in sure_of and not one["out"]):
        if home := sure_of[person["id"]]:
            ranking = person["answer"]["ranking"] if person["answer"] else []
            last = next((rank for rank, tie in enumerate(ranking) if home in tie), len(ranking))
            person |= {"answer": {"intent": "move", "ranking": ranking[:last], "anything_else": False}, "pool": None}
        if own := person["home"]:
            stock[own]["capacity"] -= 1
            kept_out.add(own)
            if bed := person["bed"]:
                snapshot["rooms"][bed[0]]["beds"][bed[1]]["state"] = "taken"
                snapshot["rooms"][bed[0]]["taken_by"].append(person["sharing"])
            person |= {"home": None, "bed": None}
    return kept_out


def _demand(layout: Layout, odds: solver.Assignment, free: dict[str, int]) -> dict[str, str]:
    """Against the beds that no tenant has. A tie for first counts as an equal part for each of its houses."""
    first_choices: dict[str, Fraction] = dict.fromkeys(free, Fraction(0))
    filled: Counter[int] = Counter()
    for entry, row in zip(layout.entries, odds.rows, strict=True):
        filled.update({house: share * len(entry.members) for house, share in row.items()})
        if entry.classes and entry.home not in (first := entry.classes[0]):
            for name in first:
                first_choices[name] += Fraction(len(entry.members), len(first))

    def level(position: int, house: solver.House) -> str:
        if (beds := free[house.id]) <= 0:
            return "tenants"
        if first_choices[house.id] >= 3 * beds:
            return "very_contested"
        spare = house.capacity * odds.denominator - filled[position]
        is_quiet = first_choices[house.id] < beds and spare >= max(odds.denominator, beds * odds.denominator // 5)
        return "quiet" if is_quiet else "contested"

    return {house.id: level(position, house) for position, house in enumerate(layout.problem.houses)}
