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

FEWEST_TENANTS = 5  # With fewer in a house, a chance of their beds would tell what they have answered.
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
    demand: dict[str, str]


def forecast(progress: Progress, snapshot_text: str, round_key: str) -> Outlook:
    snapshot = json.loads(snapshot_text)
    people = [person for person in snapshot["people"] if person["answer"] and person["out"] is None]
    receipts = {person["id"]: receipt(round_key, person["id"], person["answer"]) for person in people}
    tenants = Counter(person["home"] for person in snapshot["people"] if person["out"] in (None, "leaving"))
    free = {house["id"]: house["capacity"] - tenants[house["id"]] for house in snapshot["houses"]}
    _keep_tenants_in_place(snapshot, {name for name, count in tenants.items() if name and count < FEWEST_TENANTS})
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
    return Outlook(bands, _demand(layout, free))


def in_the_background(progress: Progress, snapshot_text: str, round_key: str) -> Outlook:
    """For the child process, which then gets only the processor time that nothing else wants."""
    if hasattr(os, "nice"):
        os.nice(19)
    return forecast(progress, snapshot_text, round_key)


def _keep_tenants_in_place(snapshot: Document, houses: set[str]) -> None:
    """Take the beds of these houses' tenants out, whatever they answered. They apply for what they rank higher.

    The snapshot has none of them leaving.
    """
    stock = {house["id"]: house for house in snapshot["houses"]}
    homes = {member: group["home"] for group in snapshot["groups"] for member in group["members"]}
    for person in snapshot["people"]:
        own, sure_of = person["home"], homes.get(person["id"], person["home"])
        if person["out"]:
            continue
        if sure_of in houses:
            ranking = person["answer"]["ranking"] if person["answer"] else []
            last = next((rank for rank, tie in enumerate(ranking) if sure_of in tie), len(ranking))
            person |= {"answer": {"intent": "move", "ranking": ranking[:last], "anything_else": False}, "pool": None}
        if own in houses:
            stock[own]["capacity"] -= 1
            if bed := person["bed"]:
                snapshot["rooms"][bed[0]]["beds"][bed[1]]["state"] = "taken"
                snapshot["rooms"][bed[0]]["taken_by"].append(person["sharing"])
            person |= {"home": None, "bed": None}
    for group in snapshot["groups"]:
        group["home"] = None if group["home"] in houses else group["home"]


def _demand(layout: Layout, free: dict[str, int]) -> dict[str, str]:
    """First choices against the beds that no tenant has. A tie counts as an equal part for each of its houses."""
    wanted: dict[str, Fraction] = dict.fromkeys(free, Fraction(0))
    for entry in layout.entries:
        if entry.classes and entry.home not in (first := entry.classes[0]):
            for name in first:
                wanted[name] += Fraction(len(entry.members), len(first))

    def level(name: str) -> str:
        if free[name] <= 0:
            return "tenants"
        return (
            "quiet" if wanted[name] < free[name] else "contested" if wanted[name] < 3 * free[name] else "very_contested"
        )

    return {name: level(name) for name in free}
