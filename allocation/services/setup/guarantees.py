"""Beds that are promised before the draw: a tenant's home and a pre-placement."""

from collections.abc import Iterator

from django.db.models import Count, Q
from django.db.models.functions import Coalesce

from allocation.formats.canonical import Document
from allocation.models import Bed, House, Participant, Round
from allocation.services.common.bulk import having
from allocation.services.setup.inventory import beds_of
from allocation.text.english import counted


def promised_beds(round_: Round) -> dict[int, int]:
    """For each house, how many people are sure of a bed in it. A tenant who means to leave may still think again."""
    promised = round_.participants.filter(Q(is_tenant=True) | ~Q(preplaced_in=None), is_withdrawn=False)
    houses = promised.annotate(house=Coalesce("preplaced_in", "home")).order_by().values_list("house")
    return dict(houses.annotate(people=Count("pk")))


def preplaced_beds(round_: Round) -> dict[int, int]:
    preplaced = round_.participants.filter(is_withdrawn=False).exclude(preplaced_in=None)
    return dict(preplaced.order_by().values_list("preplaced_in").annotate(people=Count("pk")))


def overpromised(round_: Round) -> dict[House, int]:
    promised = promised_beds(round_)
    houses = having(round_.houses.all(), "pk", promised.keys())
    return {house: promised[house.pk] for house in houses if promised[house.pk] > house.beds}


def shortage_sentence(house: House, promised: int) -> str:
    people = "1 person is" if promised == 1 else f"{promised} people are"
    shortage = f"{people} sure of a bed in {house.name}, as a tenant or pre-placed, but it would have {house.beds}."
    if house.held_beds and not house.is_closed:
        return f"{shortage} {counted(house.held_beds, 'more bed is', 'more beds are')} held: lower the hold to use one."
    return shortage


def lost_guarantee_sentence(house: House) -> str:
    return (
        f"You can no longer count on keeping your room in {house.name}. You are now an applicant and may end without "
        "a room, so please rank every room that you would accept."
    )


def roster_line(participant: Participant) -> Document:
    """All that the audit trail says of a participant. The verifier holds the snapshot against it."""
    return {
        "id": participant.pseudonym,
        "tier": participant.tier,
        "home": participant.home_id,
        "tenant": participant.is_tenant,
        "preplaced": participant.preplaced_in_id,
        "withdrawn": participant.is_withdrawn,
    }


def bed_clashes(round_: Round) -> Iterator[tuple[Participant, str]]:
    """Those who are sure of a very bed that is not open, or that someone before them is sure of."""
    named = round_.participants.filter(Q(is_tenant=True, home_bed__isnull=False) | Q(preplaced_bed__isnull=False))
    people = [person for person in named.defer("attributes") if person.guaranteed_bed_id]
    beds: dict[int | None, Bed] = {bed.pk: bed for bed in beds_of(round_)} if people else {}
    holders: dict[int, Participant] = {}
    for person in people:
        bed = beds[person.guaranteed_bed_id]
        if bed.is_taken_earlier:
            yield person, f"{bed} is taken by someone of an earlier round, so {person} cannot have it."
        elif bed.state != Bed.State.OPEN:
            yield person, f"{person} is sure of {bed}, which would be {bed.state}. Move them, or open the bed."
        elif (first := holders.setdefault(bed.pk, person)) is not person:
            yield person, f"{first} and {person} would both be sure of {bed}."
