"""What the snapshot of a round with groups or sharing says of who is in each room already."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from allocation.models import Bed, Participant, Round
from allocation.services.common.chains import kept_outside
from allocation.services.setup.sharing import sharing_value


def _is_settled(person: Participant) -> bool:
    return person.guaranteed_house_id is not None and not (person.is_in_pool and person.intent == "leave")


def _earlier_occupants(round_: Round) -> dict[tuple[str, int], Participant]:
    outside = kept_outside(round_).select_related("offer__participant") if round_.share_by else ()
    return {(one.space, one.slot): one.offer.participant for one in outside}


def seat(round_: Round, roster: Sequence[Participant], rooms: Sequence[Sequence[Bed]]) -> dict[int, int]:
    """Beds for those who are sure of a house but of no very bed: beside their like, or else in an empty room.

    `run` leaves tenants to the solver, as the commands on files do.
    """
    people = [person for person in roster if _is_settled(person)]
    unnamed = [
        one for one in people if not one.guaranteed_bed_id and (one.preplaced_in_id or not round_.keeps_file_order)
    ]
    if not unnamed:
        return {}
    holders, earlier = {person.guaranteed_bed_id: person for person in people}, _earlier_occupants(round_)
    rooms_of: defaultdict[int | None, list[tuple[set[str], list[int]]]] = defaultdict(list)
    for beds in rooms:
        inside = (holders.get(bed.pk) or earlier.get((bed.room.key, bed.position)) for bed in beds)
        free = [bed.pk for bed in beds if bed.state == "open" and not (bed.is_taken_earlier or bed.pk in holders)]
        rooms_of[beds[0].room.house_id].append(({sharing_value(round_, one) for one in inside if one}, free))
    seats = {}
    for person in unnamed:
        value = sharing_value(round_, person)
        if usable := [room for room in rooms_of[person.guaranteed_house_id] if room[1]]:
            values, free = min(usable, key=lambda room: (room[0] != {value}, bool(room[0])))
            values.add(value)
            seats[person.pk] = free.pop(0)
    return seats


class Labels:
    """Sharing values as numbers, in the snapshot's own order, so that none says what it stands for."""

    def __init__(
        self, round_: Round, roster: Sequence[Participant], beds: Mapping[int, int], rooms: Sequence[Sequence[Bed]]
    ) -> None:
        self._round, self._numbers = round_, {"": ""}
        self._earlier = _earlier_occupants(round_)
        room_of = {bed.pk: bed.room_id for room in rooms for bed in room}
        self._inside = defaultdict(list)
        for person in roster:
            if round_.share_by and beds[person.pk] and _is_settled(person):
                self._inside[room_of[beds[person.pk]]].append(person)
        for bed in (bed for room in rooms for bed in room if bed.is_taken_earlier and self._earlier):
            self._inside[bed.room_id].append(self._earlier[bed.room.key, bed.position])
        self.of_people = {
            one.pk: "" if one.is_withdrawn else self._label(one, room_of.get(beds[one.pk], 0)) for one in roster
        }

    def of_earlier_rounds(self, room: Sequence[Bed]) -> list[str]:
        occupants = (self._earlier.get((bed.room.key, bed.position)) for bed in room if bed.is_taken_earlier)
        return [self._label(one, room[0].room_id) if one else "" for one in occupants]

    def _label(self, person: Participant, room_id: int) -> str:
        value = sharing_value(self._round, person, self._inside.get(room_id, ()))
        return self._numbers.setdefault(value, str(len(self._numbers)))
