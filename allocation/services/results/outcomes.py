"""What became of each person. Pages, mails, exports and the API all read it from here."""

from typing import Any, TypedDict

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django_stubs_ext import WithAnnotations

from allocation.models import Bed, Correction, Offer, Participant, Place, Round
from allocation.services.common.chains import in_chain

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
PLACE = ("offer__house", "offer__bed__room", "drawn__bed__room")  # What to select for `place_of`.


def results_of(round_: Round) -> QuerySet[Any]:
    """The whole roster of a drawn round, each as a `Result`."""
    return _with_outcomes(round_.participants.all())


def _with_outcomes(people: QuerySet[Participant]) -> QuerySet[Any]:
    return people.annotate(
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
    result: Result = results_of(person.round).select_related("round", "home", *PLACE).get(pk=person.pk)
    return result


def place_of(result: Result) -> Place | None:
    return result.offer.place if result.house else None


def drawn_bed_of(result: Result) -> Bed | None:
    return result.drawn.bed if hasattr(result, "drawn") else None


def chain_results(round_: Round) -> QuerySet[Any]:
    """A `Result` for each person in the chain's published rounds: the one that holds their bed, or their last."""
    published = Participant.objects.filter(in_chain(round_), round__state=Round.State.PUBLISHED)
    later = Exists(published.filter(key=OuterRef("key"), round__gt=OuterRef("round")))
    holds_one = Exists(published.filter(key=OuterRef("key"), offer__holding__isnull=False))
    return _with_outcomes(published.filter(Q(offer__holding__isnull=False) | (~later & ~holds_one))).select_related(
        "round", *PLACE
    )
