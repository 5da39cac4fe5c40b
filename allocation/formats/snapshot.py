"""The snapshot: a closed round under pseudonyms (docs/bundle.md). Each bundle version says what problem it stands for.

It keeps each answer as it was sent, so that it can be held against its receipt.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

from allocation.formats.bundle.v2.roster import is_drawn_as_a_group
from allocation.formats.canonical import Document
from allocation.formats.rules import admits, counts_as_answer, why_out


@dataclass(frozen=True, slots=True)
class Stock:
    """A house as it goes into a snapshot. `beds` leaves out held beds, and includes those of pre-placed people."""

    name: str
    beds: int
    requires: Mapping[str, Sequence[str]] = field(default_factory=dict)
    smaller_groups: bool = True
    larger_groups: bool = True


@dataclass(frozen=True, slots=True)
class Entry:
    """A person as they go into a snapshot. Only a tenant has a `home`. `bed` indexes a room and its beds."""

    id: str
    tier: int
    home: str | None
    preplaced_in: str | None
    is_withdrawn: bool
    answer: Document | None
    attributes: Mapping[str, str] = field(default_factory=dict)
    bed: tuple[int, int] | None = None
    sharing: str = ""


@dataclass(frozen=True, slots=True)
class Grouping:
    """`groups` holds each one's id, its members' ids, and the house that it is at home in."""

    groups: Sequence[tuple[str, Sequence[str], str | None]] = ()
    tier: str = "average"
    fallback: bool = True
    pull_in: bool = False


def build_snapshot(
    houses: Sequence[Stock],
    roster: Iterable[Entry],
    silent_rule: str,
    rooms: Sequence[Document] = (),
    grouping: Grouping | None = None,
) -> Document:
    """Decide who is in the draw, with which ranking and for which beds."""
    beds = Counter({house.name: house.beds for house in houses})
    restricted = [house for house in houses if house.requires]
    required = sorted({name for house in restricted for name in house.requires})
    pools: dict[frozenset[str], int] = {}

    @cache
    def houses_that_refuse(values: tuple[str, ...]) -> frozenset[str]:
        attributes = dict(zip(required, values, strict=True))
        return frozenset(house.name for house in restricted if not admits(house.requires, attributes))

    people, refusals = [], {}
    for entry in roster:
        answer = None if entry.is_withdrawn or entry.preplaced_in is not None else entry.answer
        out = why_out(
            withdrawn=entry.is_withdrawn,
            preplaced=entry.preplaced_in is not None,
            tenant=entry.home is not None,
            intent=answer["intent"] if answer else None,
            silent_rule=silent_rule,
        )
        if out == "preplaced" and entry.preplaced_in:
            beds[entry.preplaced_in] -= 1
        refusing = houses_that_refuse(tuple(entry.attributes.get(name, "") for name in required))
        refusals[entry.id] = refusing
        listed = chain.from_iterable(answer["ranking"]) if answer and refusing else ()
        person: Document = {"id": entry.id, "tier": entry.tier, "home": entry.home, "out": out, "answer": answer}
        person["barred"] = sorted(name for name in listed if name in refusing and name != entry.home)
        person["pool"] = pools.setdefault(refusing, len(pools)) if _takes_the_rest(person) else None
        person["preplaced"] = entry.preplaced_in if out == "preplaced" else None
        person["bed"] = list(entry.bed) if entry.bed and out in (None, "preplaced") else None
        people.append(person | {"sharing": entry.sharing})
    grouping, groups, by_id = grouping or Grouping(), [], {person["id"]: person for person in people}
    for key, ids, home in sorted(grouping.groups):
        if is_drawn_as_a_group(members := [by_id[one] for one in ids]):
            refusing = frozenset().union(*(refusals[one] for one in ids))
            pool = pools.setdefault(refusing, len(pools)) if _takes_the_rest(members[0] | {"home": home}) else None
            groups.append({"id": key, "members": sorted(ids), "home": home, "pool": pool})
    return {
        "houses": [
            {
                "id": house.name,
                "capacity": beds[house.name],
                "smaller_groups": house.smaller_groups,
                "larger_groups": house.larger_groups,
            }
            for house in houses
        ],
        "pools": [[name for name, count in beds.items() if count and name not in barred] for barred in pools],
        "people": people,
        "rooms": list(rooms),
        "groups": groups,
        "group_rules": {"tier": grouping.tier, "fallback": grouping.fallback, "pull_in": grouping.pull_in},
    }


def _takes_the_rest(person: Document) -> bool:
    """Whether one more class, of every other house that the person may have, follows those that they listed."""
    if person["out"] is not None or person["home"] is not None:
        return False
    answer = person["answer"]
    return not counts_as_answer(answer and answer["intent"], is_tenant=False) or bool(answer["anything_else"])
