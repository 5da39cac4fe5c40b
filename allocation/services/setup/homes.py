"""The beds that a roster names, and the beds that people bring into a follow-up from an earlier round."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from allocation.formats.errors import BadInput
from allocation.formats.rooms import Spot
from allocation.models import Bed, House, Offer, Participant, Round
from allocation.services.common.chains import earlier, holdings
from allocation.services.common.validation import Faults
from allocation.services.setup.inventory import beds_of, directory_of

_BED_FIELDS = {"home": "home_bed", "preplaced_in": "preplaced_bed"}


class BedFinder:
    """Works out the beds of one request. A room that is given with no bed gets one once the named beds are known."""

    def __init__(self, round_: Round, houses: dict[int, House]) -> None:
        self.round, self.houses = round_, houses
        self.beds = {bed.pk: bed for bed in beds_of(round_)}
        self.directory = directory_of(round_, self.beds.values())
        self.by_room = defaultdict(list)
        for bed in self.beds.values():
            self.by_room[bed.room.building, bed.room.number].append(bed)
        self.waiting: list[tuple[Participant, str, list[Bed], int | None]] = []

    def add_beds(
        self, person: Participant, spots: dict[str, Spot | None], values: dict[str, Any], faults: Faults
    ) -> None:
        """Add to `values` the beds, and their houses. A bed does not outlast a change of house."""
        for house_field, bed_field in _BED_FIELDS.items():
            spot, house_key, bed_key = spots[house_field], f"{house_field}_id", f"{bed_field}_id"
            if not (spot and (spot.room or spot.bed)):
                if spot or values.get(house_key, getattr(person, house_key)) != getattr(person, house_key):
                    values[bed_key] = None
            elif (
                house_key in values
                and values[house_key] != getattr(person, house_key)
                and self._is_stored(person, bed_key, spot)
            ):
                values[bed_key] = None  # A client has sent back the bed that it read, beside another house.
            elif beds := self._find(spot, values.get(house_key), bed_field, faults):
                values[house_key] = beds[0].room.house_id
                if len(beds) == 1 or getattr(person, bed_key) not in [bed.pk for bed in beds]:
                    values[bed_key] = beds[0].pk if len(beds) == 1 else None
                    self.waiting += [(person, bed_key, beds, faults.row)] * (len(beds) > 1)

    def choose_unnamed_beds(self, people: Sequence[Participant], faults: Faults) -> list[tuple[Participant, str]]:
        """Return whom that has changed, with the field."""
        if not self.waiting:
            return []
        listed = {person.pk for person in people}
        others = (person for person in self.round.participants.defer("attributes") if person.pk not in listed)
        claimed = {person.guaranteed_bed_id for person in (*people, *others)}
        for person, key, beds, faults.row in self.waiting:
            is_sure = person.guaranteed_house_id and key.startswith("preplaced") == bool(person.preplaced_in_id)
            free = (
                bed
                for bed in beds
                if bed.pk not in claimed and bed.state == Bed.State.OPEN and not bed.is_taken_earlier
            )
            if bed := next(free, None if is_sure else beds[0]):
                setattr(person, key, bed.pk)
                claimed.add(person.guaranteed_bed_id)
            else:
                faults.add(key.removesuffix("_id"), f"{beds[0].room} has no open bed left for {person}.")
        return [(person, key) for person, key, *_ in self.waiting]

    def _is_stored(self, person: Participant, key: str, spot: Spot) -> bool:
        return (bed := self.beds.get(getattr(person, key))) is not None and bed.spot == spot

    def _find(self, spot: Spot, house_id: int | None, field: str, faults: Faults) -> list[Bed]:
        if house_id and not spot.building:
            spot = Spot(self.houses[house_id].building, spot.room, spot.bed)
        try:
            found = self.directory.find(spot)
        except BadInput as error:
            faults.add(field, f"{str(error)[0].upper()}{str(error)[1:]}.")
            return []
        beds = (
            [bed for bed in self.by_room[found[1].building, found[1].room] if found[1].bed in ("", bed.name)]
            if found
            else []
        )
        if not beds:
            faults.add(field, f"This round's list of rooms has no {spot.label[:200]!r}.")
        elif house_id and house_id != beds[0].room.house_id:
            faults.add(field, f"{beds[0].room} is not part of {self.houses[house_id].name}.")
        return beds


class Arrivals:
    """Whoever joins a follow-up is the same person as before, and enters as the tenant of any bed that they hold."""

    def __init__(self, round_: Round, finder: BedFinder) -> None:
        self.finder = finder
        is_follow_up = round_.follows_id is not None
        before = (
            Participant.objects.filter(earlier(round_)).order_by("round", "pk")
            if is_follow_up
            else Participant.objects.none()
        )
        self.keys = dict(before.values_list("student_id", "key"))
        self.present = dict(round_.participants.values_list("key", "student_id")) if is_follow_up else {}
        held = (
            holdings(round_).select_related("offer__participant__round", "offer__house").order_by("offer")
            if is_follow_up
            else ()
        )
        self.holdings = {holding.offer.participant.key: holding for holding in held}
        self.houses = {house.key: house for house in finder.houses.values() if not house.has_rooms}
        self.beds = {(bed.room.key, bed.position): bed for bed in finder.beds.values()}

    def recognise(self, person: Participant, values: dict[str, Any], faults: Faults) -> None:
        student_id = values.get("student_id", person.student_id)
        if (key := self.keys.get(student_id, person.key)) == person.key:
            return
        if person.pk:
            if key in self.holdings and student_id != person.student_id:
                faults.add(
                    "student_id", f"The student id {student_id} belongs to someone with a bed from an earlier round."
                )
            return
        if key in self.present:
            faults.add("student_id", f"Student {student_id} is in this round already, as {self.present[key]}.")
        person.key = key
        if key in self.holdings:
            self._bring_bed(person, student_id, values, faults)

    def _bring_bed(self, person: Participant, student_id: str, values: dict[str, Any], faults: Faults) -> None:
        holding = self.holdings[person.key]
        offer = holding.offer
        assert offer.house is not None
        bed = self.beds.get((holding.space, holding.slot))
        house = self.finder.houses[bed.room.house_id] if bed else self.houses.get(offer.house.key)
        unnamed = [beds for one, key, beds, _ in self.finder.waiting[-2:] if one is person and key == "home_bed_id"]
        is_same_bed = values.get("home_bed_id") in (None, bed and bed.pk) and all(bed in beds for beds in unnamed)
        if offer.status == Offer.Status.PENDING:
            problem = f"has an open offer in {offer.participant.round.name}. Record their answer first"
        elif house is None:
            problem = f"has a bed in {offer.house.name}, which this round lacks. Add it first"
        elif values.get("home_id") not in (None, house.pk) or not is_same_bed:
            problem = f"has {offer.place} from {offer.participant.round.name}. Give that as their current room, or none"
        else:
            self.finder.waiting[-2:] = [
                one for one in self.finder.waiting[-2:] if (one[0] is not person or one[1] != "home_bed_id")
            ]
            values |= {"home_id": house.pk, "home_bed_id": bed and bed.pk}
            return
        faults.add("home", f"Student {student_id} {problem}.")
