"""A solver's problem from a file of any kind."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import solver
from allocation.formats import limits
from allocation.formats.collector import collector_paused
from allocation.formats.errors import BadInput, quote, quote_some, refuse_faults
from allocation.formats.json_problem import is_json, read_json, require_within_limits
from allocation.formats.json_text import load_json
from allocation.formats.options import Options
from allocation.formats.records import PREFLIB_FORM, HouseRecord, PersonRecord, Reading


def load_problem(
    data: bytes, options: Options, houses: Sequence[HouseRecord] | None = None
) -> tuple[solver.Problem, list[str]]:
    """The problem in a JSON, PrefLib or spreadsheet file, and the warnings. `houses` come from a table of their own."""
    with collector_paused():
        if is_json(data):
            return _from_json(data, options, houses)

        from allocation.formats.reading import read_preferences  # A problem in JSON needs none of the table readers.

        reading = read_preferences(data, options, None if houses is None else [house.name for house in houses])
        refuse_faults(reading.faults)
        if houses is None and options.capacity is None and reading.columns:
            names = quote_some([house.name for house in reading.houses], 12)  # An extra column may be among them.
            reading.warn(f"each of the houses {names} has one place. If not, use --houses or --capacity")
        stated = {house.name: house for house in houses or ()}
        # PrefLib numbers its alternatives, so there the file decides their order.
        order = reading.houses if reading.form == PREFLIB_FORM else [*stated.values(), *reading.houses]
        merged = {house.name: stated.get(house.name, house) for house in order} | stated
        return _from_records(reading, list(merged.values()), options), reading.warnings


def _from_json(data: bytes, options: Options, houses: Sequence[HouseRecord] | None) -> tuple[solver.Problem, list[str]]:
    warnings = ["--values changes nothing in a JSON problem"] if options.values else []
    if houses is None and options.capacity is None:
        return read_json(data)[0], warnings
    document: Any = load_json(data, what="the problem", max_bytes=limits.FILE_BYTES)
    require_within_limits(document)
    entries = document.get("houses") if isinstance(document, dict) else None
    if isinstance(entries, list) and all(isinstance(one, dict) and isinstance(one.get("id"), str) for one in entries):
        warnings += _set_capacities(entries, houses or (), options.capacity)
    return solver.Problem.from_dict(document), warnings


def _set_capacities(entries: list[dict[str, Any]], houses: Sequence[HouseRecord], default: int | None) -> list[str]:
    by_id = {entry["id"]: entry for entry in entries}
    if unknown := [house.name for house in houses if house.name not in by_id]:
        raise BadInput(f"the table of houses lists {quote_some(unknown)}, which the problem lacks")
    for house in houses:
        by_id[house.name]["capacity"] = _beds(house, by_id[house.name].get("capacity", default))
    unstated = [entry for entry in entries if "capacity" not in entry]
    if default is None:
        return []
    for entry in unstated:
        entry["capacity"] = default
    return [] if unstated or houses else ["--capacity changes nothing, because every house states its own"]


def _beds(house: HouseRecord, default: object) -> Any:
    """The places that are in the draw. A default that is not a number is passed on, so that the solver refuses it."""
    capacity = house.capacity if house.capacity is not None else 1 if default is None else default
    if house.is_closed:
        return 0
    if house.held_beds and isinstance(capacity, int):
        if house.held_beds > capacity:
            raise BadInput(f"{quote(house.name)} holds back more beds ({house.held_beds}) than it has ({capacity})")
        return capacity - house.held_beds
    return capacity


def _from_records(reading: Reading, houses: Sequence[HouseRecord], options: Options) -> solver.Problem:
    """Apply the rules that a round would: held beds, pre-placements, withdrawals, staying and leaving."""
    if restricted := [house.name for house in houses if any((house.requires or {}).values())]:
        reading.warn(f"only a round enforces who may live in {quote_some(restricted)}; here everyone may")
    beds = {house.name: _beds(house, options.capacity) for house in houses}
    not_kept = {house.name for house in houses if house.is_retainable is False}
    present = [person for person in reading.people if not person.is_withdrawn]
    pool = [person for person in present if not person.preplaced_in and person.intent != "leave"]
    if left_out := len(reading.people) - len(pool):
        reading.warn(f"left out because they have withdrawn, are leaving or are pre-placed: {left_out:,}")
    taken: Counter[str] = Counter()
    for person in present:
        if person.home in not_kept or person.is_tenant is False or person.intent == "leave":
            person.home = None
        if person.intent == "stay" and not person.home:
            reading.fault(person.row, f"{quote(person.id)} chose to stay, but has no current room that can be kept")
        if house := person.preplaced_in or person.home:
            taken[house] += 1
            if taken[house] == beds[house] + 1:
                reading.fault(person.row, f"{quote(house)} has more tenants than places ({beds[house]})")
    refuse_faults(reading.faults)
    preplaced = Counter(person.preplaced_in for person in present)
    rest = sum(bool(person.anything_else) for person in pool) * len(beds)
    limits.require_at_most(rest, limits.RANKED_ENTRIES, 'ranked entries once "anything else" is spelt out')
    return solver.Problem.from_dict(
        {
            "houses": [{"id": name, "capacity": count - preplaced[name]} for name, count in beds.items()],
            "agents": [_agent(person, beds) for person in pool],
        }
    )


def _agent(person: PersonRecord, houses: Iterable[str]) -> dict[str, Any]:
    ranking = person.ranking
    if person.anything_else and not person.home:  # A tenant falls back on the current room.
        listed = {house for tie in ranking for house in tie}
        ranking = [*ranking, tuple(house for house in houses if house not in listed)]
    return {"id": person.id, "ranking": ranking, "home": person.home or None, "tier": person.tier or 1}
