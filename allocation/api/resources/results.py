"""The drawn result, beside what has become of it."""

from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When

from allocation.api.fields import Boolean, Choice, Id, Integer, Text
from allocation.api.resources.participants import RosterFilters, RosterView
from allocation.api.shapes import Output, page_of
from allocation.api.views import one, operation, reached
from allocation.models import Correction, Draw, Offer, Participant, Ranking
from allocation.models.limits import LONGEST_NAME

_OUTCOMES = {
    "placed": Q(placement__house__isnull=False),
    "unassigned": Q(placement__isnull=False),
    "withdrawn": Q(is_withdrawn=True),
    "preplaced": Q(preplaced_in__isnull=False),
    "leaving": Q(ranking__intent=Ranking.Intent.LEAVE),
    "left_out": Q(placement__isnull=True),
}


class ResultSerializer(Output):
    participant_id = Id(source="pk")
    student_id = Text()
    name = Text()
    outcome = Choice(list(_OUTCOMES), help_text="The first two took part in the draw. `left_out` never answered.")
    drawn_house = Text(allow_null=True, help_text="It never changes.")
    rank = Integer(1, allow_null=True, help_text='Of the drawn house in their ranking. Null for "anything else".')
    offer_status = Choice(Offer.Status.values, allow_null=True, help_text="Null before publication.")
    house = Text(
        allow_null=True, help_text="Where they have a bed now, after answers and corrections. Null before publication."
    )
    is_corrected = Boolean()


class ResultFilters(RosterFilters):
    outcome = Choice(list(_OUTCOMES))
    drawn_house = Text(LONGEST_NAME)
    house = Text(LONGEST_NAME)
    is_corrected = Boolean()


class ResultView(RosterView):
    def results(self) -> QuerySet[Participant]:
        reached(self.round, Draw.objects.all(), "results once it has been drawn")
        return self.round.participants.annotate(
            outcome=Case(*(When(condition, then=Value(name)) for name, condition in _OUTCOMES.items())),
            drawn_house=F("placement__house__name"),
            rank=F("placement__rank"),
            offer_status=F("offer__status"),
            house=Case(When(offer__status__in=Offer.HOLDS_A_BED, then="offer__house__name")),
            is_corrected=Exists(Correction.objects.filter(participant=OuterRef("pk"))),
        )


class ResultList(ResultView):
    @operation("list_results", query=ResultFilters, returns=page_of(ResultSerializer), needs_state=True)
    def get(self) -> dict[str, Any]:
        """List the result of everyone on the roster."""
        return self.page(self.results())


class ResultDetail(ResultView):
    @operation("get_result", returns=ResultSerializer, needs_state=True)
    def get(self, participant_id: int) -> Participant:
        """Get a participant's result."""
        return one(self.results(), "participant", pk=participant_id)
