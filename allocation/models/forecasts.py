"""How an open round would come out if it closed now. It is coarse, decides nothing, and goes at closing."""

from django.db import models


class Forecast(models.Model):
    round = models.OneToOneField("Round", models.CASCADE, related_name="forecast")
    tried_at = models.DateTimeField(null=True, help_text="When a worker last started on it.")
    as_of = models.DateTimeField(null=True, help_text="The moment that it describes.")
    head = models.CharField(max_length=64, blank=True, help_text="Of the trail at that moment.")
    demand = models.JSONField(default=dict, help_text="How contested each house is, by its name.")

    def __str__(self) -> str:
        return f"Forecast for round {self.round_id}"


class ForecastRow(models.Model):
    """For one saved answer. It has no key to its participant, so that writing it locks no row that a student needs."""

    forecast = models.ForeignKey(Forecast, models.CASCADE, related_name="rows")
    receipt = models.CharField(max_length=64, db_index=True)
    bands = models.JSONField(help_text="For each listed class, then for any other house, then for none of them.")

    def __str__(self) -> str:
        return self.receipt
