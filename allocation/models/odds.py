"""The frozen problem and its exact odds.

Numbers run to thousands of digits and repeat often. So the odds have one denominator, each distinct numerator
is stored once, and both are hexadecimal text, which Python converts at any length.
"""

from django.db import models


class Snapshot(models.Model):
    """The problem as it stood at closing, under pseudonyms. Reopening the round discards it."""

    round = models.OneToOneField("Round", models.PROTECT, related_name="snapshot")
    digest = models.CharField(max_length=64)
    version = models.PositiveSmallIntegerField(default=1, help_text="Of the bundle that it will be part of.")
    tier_counts = models.JSONField(help_text="[[tier, people], ...] of those in the draw.")
    created_at = models.DateTimeField(auto_now_add=True)
    content = models.TextField(help_text="Canonical JSON. It is large, so defer it unless it is needed.")

    def __str__(self) -> str:
        return self.digest


class Odds(models.Model):
    """Odds that passed `solver.check`."""

    round = models.OneToOneField("Round", models.PROTECT, related_name="odds")
    digest = models.CharField(max_length=64)
    denominator = models.TextField()
    report = models.JSONField(help_text="The guarantees, as checked.")
    summary = models.JSONField(help_text="Expected counts, rounded for display. They decide nothing.")
    uses = models.JSONField(null=True, help_text="Which rooms went to which use, if there are groups or sharing.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "odds"

    def __str__(self) -> str:
        return self.digest


class OddsValue(models.Model):
    odds = models.ForeignKey(Odds, models.CASCADE, related_name="numerators", db_index=False)
    position = models.PositiveIntegerField()
    numerator = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["odds", "position"], name="one_value_to_a_position")]

    def __str__(self) -> str:
        return f"Value {self.position}"


class OddsRow(models.Model):
    """One person's odds, with all that their page needs."""

    odds = models.ForeignKey(Odds, models.CASCADE, related_name="rows", db_index=False)
    position = models.PositiveIntegerField()
    participant = models.OneToOneField("Participant", models.PROTECT, related_name="odds_row")
    entries = models.JSONField(help_text="[[house position, value position], ...]")
    classes = models.JSONField(help_text="Their classes as house positions, without barred houses. Some may be empty.")
    has_rest = models.BooleanField(help_text="Whether one more class, of every other house, followed them.")
    is_copy = models.BooleanField(default=False, help_text="The bundle has a group's row once, as its first member's.")
    reasons = models.JSONField(
        null=True, help_text="The entry's size, home and contests, for its page. Odds solved by 0.1.0 have none."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["odds", "position"], name="one_row_to_a_position")]

    def __str__(self) -> str:
        return f"Row {self.position}"


class HouseOdds(models.Model):
    """How one house fared."""

    odds = models.ForeignKey(Odds, models.CASCADE, related_name="houses", db_index=False)
    position = models.PositiveIntegerField()
    house = models.OneToOneField("House", models.PROTECT, related_name="outlook")
    beds = models.PositiveIntegerField(help_text="Its beds in the draw.")
    wanted_by = models.PositiveIntegerField(help_text="People who listed it and were not sure of something better.")
    expected_filled = models.FloatField(help_text="For display only.")

    class Meta:
        verbose_name_plural = "house odds"
        constraints = [models.UniqueConstraint(fields=["odds", "position"], name="one_house_to_a_position")]

    def __str__(self) -> str:
        return f"House {self.position}"


class Comparison(models.Model):
    """The odds beside other methods on the same rankings."""

    odds = models.OneToOneField(Odds, models.CASCADE, related_name="comparison")
    report = models.JSONField()

    def __str__(self) -> str:
        return f"Comparison for odds {self.odds_id}"
