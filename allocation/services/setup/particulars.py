"""What is true of each house for someone who is choosing: its rent, type and features, and which beds can be had."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from django.db.models import Count, Q

from allocation.formats.cells import comparable
from allocation.formats.rooms import Rent, type_name
from allocation.models import Bed, House, Room, Round, Tenant, natural_order
from allocation.services.setup.parties import Party


@dataclass(frozen=True)
class Particulars:
    """Whoever ranks a house may get any of its rooms, so `features` holds only what all of them have."""

    rents: list[Rent]
    is_priced: bool  # Every room has a rent, for the same period and in the same currency.
    type: str
    floor: str
    description: str
    features: list[str]
    features_of_some: list[str]


@dataclass(frozen=True)
class Vacancy:
    """A house's beds in the draw, by who lives in them now."""

    free: int
    tenanted: int
    own: int


def vacancies(party: Party, beds: Mapping[House, int]) -> dict[House, Vacancy]:
    """Counted from the roster alone. A count that knew who stays, leaves or joins a group would give that away."""
    tenants = Tenant.objects.filter(round=party.floorplan.round).in_pool()
    living = dict(tenants.order_by().values_list("home").annotate(people=Count("pk")))
    own_homes = [one.home_id for one in party.members if one.is_tenant and one.is_in_pool]
    counts = ((house, count, living.get(house.pk, 0), own_homes.count(house.pk)) for house, count in beds.items())
    return {house: Vacancy(max(count - taken, 0), taken - own, own) for house, count, taken, own in counts}


def particulars(round_: Round, houses: Iterable[House]) -> dict[House, Particulars]:
    """A room counts if it has a bed that this round can give."""
    rooms, spell = defaultdict(list), _speller()
    for room, type_, has_open_bed in _typed_rooms(round_):
        if has_open_bed:
            rooms[room.house_id].append((room, type_))
    return {house: _particulars(house, rooms[house.pk], spell) for house in houses}


def types_by_building(round_: Round) -> dict[str, list[str]]:
    types = defaultdict(set)
    for room, type_, _ in _typed_rooms(round_):
        types[room.building].add(type_)
    return {building: sorted(names, key=natural_order) for building, names in types.items()}


def _speller() -> Callable[[str], str]:
    """It returns the first spelling that it met of each word, so that "Quiet" and "quiet" are one filter."""
    first: dict[str, str] = {}
    return cache(lambda word: first.setdefault(comparable(word), word))


def _typed_rooms(round_: Round) -> list[tuple[Room, str, bool]]:
    is_open = Q(beds__state=Bed.State.OPEN, beds__is_taken_earlier=False)
    rooms = round_.rooms.annotate(size=Count("beds"), open=Count("beds", filter=is_open)).order_by("pk")
    spell = _speller()
    return [(room, spell(type_name(room.type, room.size)), room.open > 0) for room in rooms]


def _particulars(house: House, typed: Sequence[tuple[Room, str]], spell: Callable[[str], str]) -> Particulars:
    rooms = [room for room, _ in typed]
    rents = [room.rent or house.rent for room in rooms] or [house.rent]
    each = [[spell(name) for name in house.features + own] for own in [room.features for room in rooms] or [[]]]
    features = dict.fromkeys(name for names in each for name in names)
    shared = [name for name in features if all(name in names for names in each)]
    return Particulars(
        rents=sorted(dict.fromkeys(filter(None, rents)), key=lambda rent: rent.amount),
        is_priced=all(rents) and len({(rent.period, rent.currency) for rent in rents if rent}) == 1,
        type=_common(type_ for _, type_ in typed),
        floor=_common(room.floor for room in rooms),
        description=house.description or _common(room.description for room in rooms),
        features=shared,
        features_of_some=[name for name in features if name not in shared],
    )


def _common(values: Iterable[str]) -> str:
    return distinct.pop() if len(distinct := set(values)) == 1 else ""
