"""Fields that houses, rooms and results share: a rent, features, and where a bed is."""

import re
from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from allocation.api.fields import Choice, Date, List, Text
from allocation.api.shapes import Body, Output, Shape
from allocation.formats.rooms import RENT_PERIODS, Rent, Spot
from allocation.models.limits import LONGEST_CURRENCY, LONGEST_NAME, MOST_FEATURES, RENT_DIGITS

_AMOUNT = rf"[0-9]{{1,{RENT_DIGITS - 2}}}(\.[0-9]{{1,2}})?"


@extend_schema_field({"type": "string", "pattern": f"^{_AMOUNT}$", "examples": ["152.50"]})
class Amount(serializers.Field[Decimal, str, str, Any]):
    """Money as text, which no JSON reader rounds."""

    def to_internal_value(self, data: Any) -> Decimal:
        if not (isinstance(data, str) and re.fullmatch(_AMOUNT, data)):
            raise serializers.ValidationError('This must be an amount as text, such as "152.50".')
        return Decimal(data)

    def to_representation(self, value: Decimal) -> str:
        return f"{value:.2f}"


class ListingFields(Shape):
    rent = Amount(
        source="rent_amount", allow_null=True, help_text="For one bed. Its period and currency are set with it."
    )
    rent_period = Choice(["", *RENT_PERIODS])
    currency = Text(LONGEST_CURRENCY, source="rent_currency", allow_blank=True)
    features = List(Text(LONGEST_NAME), max_length=MOST_FEATURES, help_text='Such as `["En suite"]`.')

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        period, currency = attrs.pop("rent_period", ""), attrs.pop("rent_currency", "")
        if "rent_amount" in attrs:
            attrs["rent"] = "" if (amount := attrs.pop("rent_amount")) is None else Rent(amount, period, currency)
        elif period or currency:
            raise serializers.ValidationError({"rent": "Give the rent together with its period and currency."})
        return attrs


class SpotFields(Shape):
    building = Text(LONGEST_NAME, allow_blank=True, help_text="Needed if the room's name is in several buildings.")
    room = Text(LONGEST_NAME)
    bed = Text(LONGEST_NAME, allow_blank=True, help_text="Unless given, one that is open.")


class SpotSerializer(Output, SpotFields):
    pass


class SpotBody(Body, SpotFields):
    needs = ("room",)

    def validate(self, attrs: dict[str, Any]) -> Spot:
        return Spot(**attrs)


class PlaceFields(Output):
    """Where someone has a bed now. All are null without one."""

    building = Text(allow_null=True, source="place.building")
    room = Text(allow_null=True, source="place.room", help_text="As the office's list has it. Null without a list.")
    bed = Text(allow_null=True, source="place.bed")
    type = Text(allow_null=True, source="place.type")
    rent = Amount(allow_null=True, source="place.rent.amount")
    rent_period = Text(allow_null=True, source="place.rent.period")
    currency = Text(allow_null=True, source="place.rent.currency")
    starts_on = Date(allow_null=True, source="dated.starts_on")
    ends_on = Date(allow_null=True, source="dated.ends_on")
