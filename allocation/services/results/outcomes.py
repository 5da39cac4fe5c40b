"""What became of each person. Pages, mails, exports and the API all read it from here."""

from typing import Any, TypedDict

from django.db.models import Case, Exists, F, OuterRef, QuerySet, Value, When
from django_stubs_ext import WithAnnotations

from allocation.models import Correction, Offer, Participant, Round

# The first two took part in the draw. The keys are part of the API.
OUTCOMES = {
    "placed": "placed",
    "unassigned": "unassigned",
    "withdrawn": "withdrawn",
    "preplaced": "pre-placed",
    "leaving": "leaving",
    "left_out": "did not answer",
}


class Outcome(TypedDict):
    """The first three say what the draw gave, and never change. The others are None until publication."""

    outcome: str
    drawn_house: str | None
    rank: int | None
    offer_status: str | None
    house: str | None  # Where they have a bed now.
    is_corrected: bool


Result = WithAnnotations[Participant, Outcome]


def results_of(round_: Round) -> QuerySet[Any]:
    """The whole roster of a drawn round, each as a `Result`."""
    return round_.participants.annotate(
        outcome=Case(
            When(placement__house__isnull=False, then=Value("placed")),
            When(out="", then=Value("unassigned")),
            When(out="silent", then=Value("left_out")),
            default=F("out"),
        ),
        drawn_house=F("placement__house__name"),
        rank=F("placement__rank"),
        offer_status=Case(When(Offer.overdue("offer__"), then=Value(Offer.Status.EXPIRED)), default=F("offer__status")),
        house=Case(When(offer_status__in=Offer.HOLDS_A_BED, then="offer__house__name")),
        is_corrected=Exists(Correction.objects.filter(participant=OuterRef("pk"))),
    )


def result_of(person: Participant) -> Result:
    result: Result = results_of(person.round).select_related("round", "home", "offer__house").get(pk=person.pk)
    return result
