"""Stores a file's houses."""

from collections.abc import Sequence

from allocation.formats.names import Names
from allocation.formats.records import HouseRecord
from allocation.models import House, Round
from allocation.services.common.access import Actor
from allocation.services.imports.descriptions import describe_difference, describe_house, unless_alike
from allocation.services.imports.report import ImportFile, Report, Tally
from allocation.services.setup.houses import HouseChange, save_houses
from allocation.text.english import counted


def store_houses(actor: Actor, round_: Round, file: ImportFile, records: Sequence[HouseRecord], report: Report) -> None:
    stored = {house.name: house for house in round_.houses.all()}
    # A name that the file spells exactly is taken, so "7" beside "007" is another house.
    loosely = Names(stored.keys() - {record.name for record in records})
    matches = [stored.get(record.name) or stored.get(loosely.find(record.name) or "") for record in records]
    changes = [_change(record, house, file.options.capacity) for record, house in zip(records, matches, strict=True)]
    unstated = sum(change.capacity is None and change.name not in stored for change in changes)
    if unstated:
        report.warnings.append(f"no capacity is stated for {counted(unstated, 'new house')}, so each gets one bed")
    if absent := len(stored.keys() - {change.name for change in changes}):
        report.warnings.append(f"the round also has {counted(absent, 'house')} that the file lacks. None is removed")
    with report.collecting_faults(records):
        saved = save_houses(actor=actor, round_id=round_.pk, houses=changes, reason=file.reason)
        report.tallies.append(Tally("houses", len(saved.created), len(saved.updated), saved.unchanged))
        for house in saved.updated:
            report.note_change(describe_difference(house.name, _facts(stored[house.name]), _facts(house)))
        for record, house, match in zip(records, saved.items, matches, strict=True):
            if match is None:
                report.note_change(f"Add {house.name}, with {counted(house.capacity, 'bed')}.", describe_house(record))


def _change(record: HouseRecord, stored: House | None, default_capacity: int | None) -> HouseChange:
    return HouseChange(
        name=stored.name if stored else record.name,
        building=unless_alike(record.building, stored.building if stored else ""),
        description=unless_alike(record.description, stored.description if stored else ""),
        capacity=default_capacity if record.capacity is None and stored is None else record.capacity,
        held_beds=record.held_beds,
        hold_reason=unless_alike(record.reason, stored.hold_reason if stored else ""),
        is_closed=record.is_closed,
        is_retainable=record.is_retainable,
        requires=_requirements(record, stored),
    )


def _requirements(record: HouseRecord, stored: House | None) -> dict[str, list[str]] | None:
    """A rule that the file has no column for stays as it is."""
    if record.requires is None:
        return None
    kept = stored.requires if stored and not record.states_every_rule else {}
    return {name: allowed for name, allowed in (kept | record.requires).items() if allowed}


def _facts(house: House) -> dict[str, object]:
    return {
        "capacity": house.capacity,
        "building": house.building,
        "description": house.description,
        "held beds": house.held_beds,
        "reason": house.hold_reason,
        "closed": house.is_closed,
        "retainable": house.is_retainable,
        "requirements": house.requires,
    }
