"""Beds that are promised before the draw: a tenant's home and a pre-placement."""

from django.db.models import Count, Q
from django.db.models.functions import Coalesce

from allocation.formats.canonical import Document
from allocation.models import House, Participant, Round
from allocation.services.common.bulk import having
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
        "a room, so please rank every house that you would accept."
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
