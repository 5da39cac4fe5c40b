"""Who is in each named bed, for the occupancy board, the door list and the API."""

from dataclasses import dataclass

from allocation.models import Bed, Offer, Participant, Round, natural_order
from allocation.services.common.chains import holdings
from allocation.services.results.ledger import Ledger

# The keys are part of the API. The last three come only before publication.
STATUSES = {
    "free": "Free",
    "offered": "Offered",
    "taken": "Taken",
    "held": "Held",
    "closed": "Closed",
    "tenant": "Tenant",
    "preplaced": "Pre-placed",
    "drawn": "Drawn",
}
_PERSON = ("pk", "round", "student_id", "name")


@dataclass(frozen=True, slots=True)
class Occupant:
    """Their entry may be in another round of the chain."""

    participant_id: int
    round_id: int
    student_id: str
    name: str

    def __str__(self) -> str:
        return self.name or self.student_id


@dataclass(frozen=True, slots=True)
class Berth:
    bed: Bed
    status: str
    occupant: Occupant | None


def berths(book: Ledger) -> list[Berth]:
    """Every bed of the ledger's round, by building, floor and room."""
    round_ = book.round
    columns = (f"offer__participant__{column}" for column in _PERSON)
    holders = {
        (space, slot): ("offered" if status == Offer.Status.PENDING else "taken", Occupant(*person))
        for space, slot, status, *person in holdings(round_).values_list("space", "slot", "offer__status", *columns)
    }
    is_published = round_.state == Round.State.PUBLISHED
    promised = {} if is_published else _promised(round_)
    found = []
    for bed in book.beds:
        held = holders.get((bed.room.key, bed.position)) if is_published or bed.is_taken_earlier else None
        state = "closed" if book.houses[bed.room.house_id].is_closed else bed.state
        state = book.state_of(bed) if is_published else state
        found.append(Berth(bed, *(promised.get(bed.pk) or held or ("free" if state == "open" else state, None))))
    order = {
        room: [*map(natural_order, (room.building, room.floor, room.number)), room.pk]
        for room in {bed.room for bed in book.beds}
    }
    return sorted(found, key=lambda berth: order[berth.bed.room])


def _promised(round_: Round) -> dict[int | None, tuple[str, Occupant]]:
    people = round_.participants.filter(is_withdrawn=False)
    if round_.state == Round.State.DRAWN:
        return {bed: ("drawn", Occupant(*person)) for bed, *person in people.values_list("drawn__bed", *_PERSON)}
    return {
        one.guaranteed_bed_id: ("preplaced" if one.preplaced_in_id else "tenant", _occupant(one))
        for one in people.defer("attributes")
    }


def _occupant(person: Participant) -> Occupant:
    return Occupant(person.pk, person.round_id, person.student_id, person.name)
