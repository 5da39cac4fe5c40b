"""The exact odds, their guarantees, and how other methods would have done."""

from functools import partial
from typing import Any

from rest_framework import serializers

from allocation.api.fields import Boolean, ExactFraction, Id, Integer, Text, Time, sentences
from allocation.api.shapes import AboutAPerson, Output, PersonFilters, page_of
from allocation.api.views import RoundView, operation, reached
from allocation.errors import Conflict, NotFound
from allocation.models import Comparison, Odds
from allocation.services.common.access import participant_in
from allocation.services.draw.odds import PersonalOdds, odds_of, read_rows


def _rounded(source: str) -> serializers.FloatField:
    return serializers.FloatField(source=source, help_text="The nearest double, for display. It decides nothing.")


class HouseChanceSerializer(Output):
    house_id = Id(source="house.pk")
    house = Text()
    chance = ExactFraction()
    chance_rounded = _rounded("chance")


class ClassChanceSerializer(Output):
    rank = Integer(1, allow_null=True, help_text='As in their ranking. Null for "anything else".')
    chance = ExactFraction(help_text="Of any house in this class.")
    chance_rounded = _rounded("chance")
    cumulative = ExactFraction(help_text="Of this class or a better one.")
    houses = HouseChanceSerializer(many=True)


class OddsSerializer(AboutAPerson):
    classes = ClassChanceSerializer(many=True, help_text="Best first.")
    unassigned = ExactFraction(help_text="The chance of no room.")
    unassigned_rounded = _rounded("unassigned")
    fallback = ExactFraction(help_text="A tenant's chance of keeping their bed because their group gets nothing.")


class OddsFilters(PersonFilters):
    page_size = Integer(1, 100, help_text="100 unless given. One person's odds can be long.")
    tier = Integer(1, source="participant__tier")
    is_tenant = Boolean(source="participant__is_tenant")


class GuaranteeSerializer(Output):
    key = Text()
    title = Text()
    ok = Boolean()
    witness = Text(allow_null=True)


class ExpectedSerializer(Output):
    """Expected numbers of people, rounded."""

    by_class = serializers.ListField(child=serializers.FloatField(), help_text="In their first class, second, …")
    anything_else = serializers.FloatField()
    unassigned = serializers.FloatField()
    tenants_moving_up = serializers.FloatField()


class OddsSummarySerializer(Output):
    digest = Text()
    people = Integer(source="summary.people")
    tenants = Integer(source="summary.tenants")
    beds = serializers.IntegerField(source="summary.beds")
    expected = ExpectedSerializer(source="summary")
    guarantees = GuaranteeSerializer(many=True, source="report.findings", help_text="As checked exactly.")
    created_at = Time()


class EstimateSerializer(Output):
    """An expected number of people."""

    mean = serializers.FloatField()
    error = serializers.FloatField(help_text="One standard error.")
    text = Text()


class MethodSerializer(Output):
    key = Text()
    name = Text()
    exact = Boolean(help_text="Otherwise it was simulated.")
    assumptions = sentences()
    first_class = EstimateSerializer()
    unassigned = EstimateSerializer()
    tenants_better_off = EstimateSerializer()
    tenants_worse_off = EstimateSerializer()


class GainsSerializer(Output):
    """What false rankings gained under GPS. A group counts once."""

    could_gain = Integer(help_text="Those who are not sure of their first choice.")
    sampled = Integer(help_text="Of those, the ones in the sample.")
    changes = Integer(help_text="False rankings tried.")
    gained = Integer(help_text="Those with a gain at no loss.")
    gained_a_point = Integer(help_text="Those with a gain at no loss of 0.01 or more.")
    largest_gain = serializers.FloatField(help_text="At no loss: the largest rise in the chance of a choice or better.")
    largest_gain_text = Text()
    gained_with_risk = Integer(help_text="Those who raised one such chance only by lowering another.")


class IncentiveSerializer(Output):
    key = Text(help_text="The method's.")
    strategy_proof = Boolean(help_text="Nobody acting alone can gain by a false ranking.")
    reason = Text()


class MisreportingSerializer(Output):
    tenants = GainsSerializer()
    applicants = GainsSerializer()
    methods = IncentiveSerializer(many=True)
    notes = sentences()


class ComparisonSerializer(Output):
    students = Integer()
    tenants = Integer()
    places = serializers.IntegerField()
    samples = Integer()
    seed = Text()
    methods = MethodSerializer(many=True)
    notes = sentences()
    misreporting = MisreportingSerializer(allow_null=True, help_text="Null if an earlier version made the comparison.")


class OddsView(RoundView):
    def odds(self) -> Odds:
        return reached(self.round, Odds.objects.all(), "odds once it is solved")


class OddsList(OddsView):
    @operation("list_odds", query=OddsFilters, returns=page_of(OddsSerializer), needs_state=True)
    def get(self) -> dict[str, Any]:
        """List the odds of everyone in the draw.

        Chances are exact fractions, as text. In a large round they have thousands of digits.
        """
        odds = self.odds()
        return self.page(odds.rows.select_related("participant").order_by("participant_id"), partial(read_rows, odds))


class OddsDetail(OddsView):
    @operation("get_odds", returns=OddsSerializer, needs_state=True)
    def get(self, participant_id: int) -> PersonalOdds:
        """Get one participant's odds."""
        person = participant_in(self.round, participant_id)
        self.odds()
        if (odds := odds_of(person)) is None:
            raise NotFound("This participant is not in the draw, and so has no odds.")
        return odds


class OddsSummary(OddsView):
    @operation("get_odds_summary", returns=OddsSummarySerializer, needs_state=True)
    def get(self) -> Odds:
        """Get the expected outcome and the checked guarantees."""
        return self.odds()


class ComparisonDetail(OddsView):
    @operation("get_comparison", returns=ComparisonSerializer, needs_state=True)
    def get(self) -> Any:
        """Get the comparison with other methods."""
        if (comparison := Comparison.objects.filter(odds=self.odds()).first()) is None:
            raise Conflict("There is no comparison yet. Ask for it with the step compare, and wait for its job.")
        return comparison.report
