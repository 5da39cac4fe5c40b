"""Reading a round's rooms and beds, and counting its houses' beds from them and from the ledger."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any, Literal

from allocation.formats.rooms import RENT_PERIODS, Directory, Rent
from allocation.models import Bed, House, Round
from allocation.models.houses import Listed
from allocation.models.limits import LONGEST_CURRENCY, LONGEST_NAME, MOST_FEATURES, RENT_DIGITS
from allocation.services.common.bulk import update_having
from allocation.services.common.chains import kept_outside
from allocation.services.common.validation import Faults, assign

Before = dict[House, dict[str, Any]]  # The former values of each changed house's changed fields.


def beds_of(round_: Round) -> list[Bed]:
    """Every bed with its room, in the order of the list."""
    rooms = round_.rooms.in_bulk()
    beds = list(Bed.objects.filter(room__round=round_)) if rooms else []
    for bed in beds:
        bed.room = rooms[bed.room_id]
    return beds


def directory_of(round_: Round, beds: Iterable[Bed] | None = None) -> Directory:
    names = defaultdict(list)
    for bed in beds_of(round_) if beds is None else beds:
        names[bed.room].append(bed.name)
    houses = dict(round_.houses.values_list("pk", "name")) if names else {}
    return Directory((room, houses[room.house_id], beds) for room, beds in names.items())


def recount(round_: Round, houses: Collection[House]) -> Before:
    """Set the beds that each of these stored houses has to give. The caller saves them."""
    outside = list(kept_outside(round_).values_list("space", "slot", "offer__house__key"))
    taken, in_house = {(space, slot) for space, slot, _ in outside}, Counter(key for *_, key in outside)
    beds, changed = defaultdict(list), defaultdict(list)
    for bed in beds_of(round_) if any(house.has_rooms for house in houses) else ():
        beds[bed.room.house_id].append(bed)
        if assign(bed, {"is_taken_earlier": (bed.room.key, bed.position) in taken}):
            changed[bed.is_taken_earlier].append(bed.pk)
    for is_taken, keys in changed.items():
        update_having(Bed.objects.all(), "pk", keys, is_taken_earlier=is_taken)
    before = {}
    for house in houses:
        if house.has_rooms:
            states = Counter("taken" if bed.is_taken_earlier else bed.state for bed in beds[house.pk])
            reasons = (bed.room.hold_reason for bed in beds[house.pk] if bed.state == Bed.State.HELD)
            kept, held, capacity, why = (
                states["taken"],
                states["held"],
                states["open"] + states["held"],
                next(reasons, ""),
            )
        else:
            kept, why = in_house[house.key], house.hold_reason
            held = min(house.held_beds, capacity := max(house.total - kept, 0))
        counts = {"capacity": capacity, "taken_earlier": kept, "held_beds": held, "hold_reason": why if held else ""}
        if former := assign(house, counts):
            before[house] = former
    return before


def listing_values(rent: Rent | Literal[""] | None, features: list[str] | None) -> dict[str, Any]:
    """The columns of a house or a room that a change sets. A rent of "" is none."""
    values: dict[str, Any] = {}
    if rent is not None:
        amount, period, currency = (rent.amount, rent.period, rent.currency.strip()) if rent else (None, "", "")
        values |= {"rent_amount": amount, "rent_period": period, "rent_currency": currency}
    if features is not None:
        values["features"] = list(dict.fromkeys(filter(None, map(str.strip, features))))
    return values


def check_listing(listed: Listed, faults: Faults) -> None:
    amount = listed.rent_amount
    if amount is not None and not (
        0 <= amount < 10 ** (RENT_DIGITS - 2) and amount == amount.quantize(Decimal("0.01"))
    ):
        faults.add("rent", f"The rent must be from 0 up, with at most {RENT_DIGITS - 2} digits and two decimals.")
    if listed.rent_period not in ("", *RENT_PERIODS):
        faults.add("rent_period", f"The rent's period must be one of {', '.join(RENT_PERIODS)}.")
    faults.text("currency", listed.rent_currency, LONGEST_CURRENCY)
    if len(listed.features) > MOST_FEATURES:
        faults.add("features", f"There can be at most {MOST_FEATURES} features.")
    for feature in listed.features:
        faults.text("features", feature, LONGEST_NAME)
