"""A file's records, and changes to stored ones, in plain words."""

from collections.abc import Mapping, Sequence

from allocation.formats.cells import clean, one_line
from allocation.formats.records import HouseRecord, PersonRecord, RoomRecord
from allocation.formats.rooms import room_label
from allocation.text.english import counted, joined
from allocation.text.money import rent_text

SAMPLES = 5
_CLASSES_TO_NAME = 6
_HOUSES_TO_NAME = 6
_LONGEST_VALUE = 80


def describe_house(house: HouseRecord) -> str:
    facts = ["has no stated capacity" if house.capacity is None else f"has {counted(house.capacity, 'bed')}"]
    if house.building:
        facts.append(f"is in {house.building}")
    if house.held_beds:
        facts.append(f"holds {house.held_beds} back")
    if house.is_closed:
        facts.append("is closed")
    if house.is_retainable is False:
        facts.append("cannot be kept by its tenants")
    facts += [
        f"requires {name} to be {' or '.join(allowed)}" for name, allowed in (house.requires or {}).items() if allowed
    ]
    return f"{house.name} {joined(facts)}."


def describe_room(room: RoomRecord) -> str:
    facts = [] if room.beds is None else [f"has {counted(len(room.beds), 'bed')}"]
    facts += [f"is on floor {room.floor}"] * bool(room.floor) + [f"is of the type {room.type}"] * bool(room.type)
    facts += [f"costs {rent_text(room.rent)}"] * bool(room.rent)
    facts += [f"has the features {', '.join(room.features or ())}"] * bool(room.features)
    facts += [
        f"requires {name} to be {' or '.join(allowed)}" for name, allowed in (room.requires or {}).items() if allowed
    ]
    return f"{room_label(room.building, room.number)} {joined(facts or ['is a room'])}."


def describe_beds(before: tuple[int, int], after: tuple[int, int], *, is_about_beds: bool) -> str:
    """Each pair holds the beds that the round can give, and those that earlier rounds have given."""
    (was, _), (now, taken) = before, after
    if was == now:
        sentence = f"The round's beds stay at {now:,}." * is_about_beds
    else:
        sentence = f"The round's beds {'rise' if now > was else 'fall'} from {was:,} to {now:,}."
    return sentence + f" Earlier rounds have given another {taken:,}." * bool(sentence and taken)


def describe_person(person: PersonRecord) -> str:
    facts = []
    if person.name:
        facts.append(f"is {person.name}")
    if person.email and person.email != person.id:
        facts.append(f"signs in as {person.email}")
    if person.home is not None:
        facts.append(
            f"lives in {person.home_bed.label if person.home_bed and person.home_bed.room else person.home}"
            if person.home
            else "has no current room"
        )
    if person.tier is not None:
        facts.append(f"is in tier {person.tier}")
    if person.preplaced_in:
        facts.append(f"is pre-placed in {person.preplaced_in}")
    if person.is_withdrawn:
        facts.append("has withdrawn")
    if attributes := {name: value for name, value in (person.attributes or {}).items() if value}:
        facts.append(f"has {_value(attributes)}")
    return f"{person.id} {joined(facts or ['is on the roster'])}."


def describe_answer(person: PersonRecord) -> str:
    who = f"{person.name} ({person.id})" if person.name and person.name != person.id else person.id
    if person.intent in ("stay", "leave"):
        return f"{who} {'stays in their current room' if person.intent == 'stay' else 'leaves housing'}."
    if not person.ranking:
        return f"{who} {'accepts any room' if person.anything_else else 'ranks no room'}."
    best, *rest = map(_tie, person.ranking[:_CLASSES_TO_NAME])
    if further := sum(map(len, person.ranking[_CLASSES_TO_NAME:])):
        rest.append(f"{further:,} more")
    if person.anything_else:
        rest.append("any other room")
    return f"{who} likes {best} best{''.join(f', then {tie}' for tie in rest)}."


def describe_difference(name: str, before: Mapping[str, object], after: Mapping[str, object]) -> str:
    differing = (label for label in {**before, **after} if before.get(label, "") != after.get(label, ""))
    parts = [f"{label} from {_value(before.get(label))} to {_value(after.get(label))}" for label in differing]
    return f"Change {name}: {'; '.join(parts)}."


def unless_alike(text: str | None, stored: str) -> str | None:
    """None, meaning no change, if the file's text differs from the stored one only in spaces and line ends."""
    return None if text is not None and one_line(text) == one_line(clean(stored)) else text


def _tie(houses: Sequence[str]) -> str:
    names = list(houses[:_HOUSES_TO_NAME])
    if others := len(houses) - len(names):
        names.append(counted(others, "other"))
    return names[0] if len(names) == 1 else f"{joined(names)} equally"


def _value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{name} {_value(item)}" for name, item in value.items()) or "nothing"
    if isinstance(value, list):
        return " or ".join(map(_value, value))
    if isinstance(value, int):
        return str(value)
    text = one_line(str(value or ""))
    return f"“{text[:_LONGEST_VALUE]}{'…' * (len(text) > _LONGEST_VALUE)}”" if text else "nothing"
