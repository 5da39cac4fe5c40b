"""The ledger of who holds which bed, for a round and all its follow-ups. Every count of free beds comes from here."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import count

from django.db.models import QuerySet

from allocation.models import Bed, Holding, House, Offer, Round
from allocation.services.common.bulk import batches, insert_rows
from allocation.services.common.chains import holdings, later_rounds
from allocation.services.setup.house_changes import restock
from allocation.services.setup.inventory import beds_of


@dataclass(frozen=True)
class Count:
    """A house's beds. `taken` includes those on offer and those of later rounds. `held` ones are not taken."""

    taken_earlier: int
    taken: int
    free: int
    held: int


class Ledger:
    """The ledger as it stands, against one round's houses and beds.

    The last round of a chain knows best which beds are held or closed. What it no longer lists counts as closed.
    """

    def __init__(self, round_: Round) -> None:
        self.round, self.last = round_, [round_, *later_rounds(round_)][-1]
        rows = list(holdings(round_).values_list("space", "slot", "offer__house__key", "offer__participant__round"))
        self.givers = {(space, slot): giver for space, slot, _, giver in rows}  # The round that gave each bed.
        self._in_house = Counter((key, giver < round_.pk) for *_, key, giver in rows)
        self.houses = round_.houses.in_bulk()
        self.beds = beds_of(round_)
        is_last = self.last == round_
        houses = self.houses if is_last else self.last.houses.in_bulk()
        self._unlisted = {house.key: house for house in houses.values() if not (house.is_closed or house.has_rooms)}
        self._states = {
            (bed.room.key, bed.position): bed.state
            for bed in (self.beds if is_last else beds_of(self.last))
            if not houses[bed.room.house_id].is_closed
        }

    @property
    def drawing_round(self) -> Round | None:
        """The follow-up that has the free beds to give until it is published."""
        return self.last if self.last != self.round and self.last.state != Round.State.PUBLISHED else None

    def state_of(self, bed: Bed) -> str:
        """One of taken, open, held and closed."""
        return "taken" if (place := (bed.room.key, bed.position)) in self.givers else self._states.get(place, "closed")

    def counts(self) -> dict[int, Count]:
        """By the house's id."""
        states: defaultdict[int, Counter[str]] = defaultdict(Counter)
        for bed in self.beds:
            is_earlier = self.givers.get((bed.room.key, bed.position), self.round.pk) < self.round.pk
            states[bed.room.house_id]["earlier" if is_earlier else self.state_of(bed)] += 1
        return {
            key: Count(*(states[key][state] for state in ("earlier", "taken", "open", "held")))
            if house.has_rooms
            else self._count_unlisted(house)
            for key, house in self.houses.items()
        }

    def free_beds(self) -> int:
        return sum(count.free for count in self.counts().values())

    def _count_unlisted(self, house: House) -> Count:
        before, taken = self._in_house[house.key, True], self._in_house[house.key, False]
        if (now := self._unlisted.get(house.key)) is None:
            return Count(before, taken, 0, 0)
        held = min(now.held_beds, spare := max(now.total - before - taken, 0))
        return Count(before, taken, spare - held, held)


def enter_result(round_: Round) -> None:
    """At publication. Whoever was in this round gives up what they held from an earlier one, and holds their result."""
    holdings(round_).filter(offer__participant__key__in=round_.participants.values("key")).delete()
    hold(round_, Offer.objects.filter(participant__round=round_, status__in=Offer.HOLDS_A_BED))


def hold(round_: Round, offers: QuerySet[Offer]) -> None:
    """Enter the beds of these saved offers. The caller has seen that they are free, and the constraint backs that."""
    used = set(holdings(round_).values_list("space", "slot"))
    slots: dict[str, Iterator[int]] = {}

    def next_slot(space: str) -> int:
        return next(slots.setdefault(space, (slot for slot in count(1) if (space, slot) not in used)))

    wanted = offers.order_by("pk").values_list("pk", "house__key", "bed__room__key", "bed__position")
    rows = [
        (offer, room, position) if room else (offer, house, next_slot(house)) for offer, house, room, position in wanted
    ]
    insert_rows(Holding, ("offer_id", "space", "slot"), rows)


def release(offer_ids: Collection[int]) -> None:
    """Free the beds of these offers. Call `hand_on` once the change is complete."""
    for batch in batches(offer_ids, 400):
        Holding.objects.filter(offer__in=batch).delete()


def hand_on(round_: Round) -> None:
    """Give freed beds to the follow-up, if it can still take them. Otherwise they are free once it is published."""
    for later in later_rounds(round_)[-1:]:
        restock(later)
