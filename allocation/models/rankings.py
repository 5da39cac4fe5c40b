"""What people want. A ranking is never edited: a new one replaces it, and each has its own receipt."""

from django.db import models
from django.utils import timezone

from allocation.models.constraints import one_of
from allocation.models.houses import House


class Intent(models.TextChoices):
    MOVE = "move", "Rank houses"
    STAY = "stay", "Stay in the current room"
    LEAVE = "leave", "Leave housing"


class Ranking(models.Model):
    """One answer. The chain holds `receipt`, the digest of its content under `salt`."""

    Intent = Intent

    participant = models.ForeignKey("Participant", models.CASCADE, related_name="rankings")
    intent = models.CharField(max_length=5, choices=Intent, default=Intent.MOVE)
    anything_else = models.BooleanField(default=False, help_text="Every other house follows as one last class.")
    is_empty = models.BooleanField(default=False, help_text="It accepts no house. Only `run` and 0.1.0 store such.")
    salt = models.CharField(max_length=32)
    receipt = models.CharField(max_length=64, unique=True)
    by_office = models.BooleanField(default=False, help_text="Entered on the participant's behalf.")
    sent_by = models.ForeignKey(
        "Participant", models.SET_NULL, null=True, related_name="+", help_text="The other member who saved it."
    )
    submitted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [one_of("intent", Intent)]

    def __str__(self) -> str:
        return self.receipt


class IndifferenceClass(models.Model):
    """Houses that are equally good to one person. Rank 1 is their best class."""

    # The unique constraints' indexes serve the foreign keys; further ones would only slow large imports.
    ranking = models.ForeignKey(Ranking, models.CASCADE, related_name="classes", db_index=False)
    rank = models.PositiveIntegerField()
    houses: "models.ManyToManyField[House, RankedHouse]" = models.ManyToManyField(
        "House", through="RankedHouse", related_name="+"
    )

    class Meta:
        ordering = ["ranking_id", "rank"]
        constraints = [
            models.UniqueConstraint(fields=["ranking", "rank"], name="one_class_to_a_rank"),
            models.CheckConstraint(condition=models.Q(rank__gte=1), name="class_rank_starts_at_one"),
        ]

    def __str__(self) -> str:
        return f"Class {self.rank}"


class RankedHouse(models.Model):
    """A house in a class. `ranking` repeats the class's, so that the database can refuse a house ranked twice."""

    ranking = models.ForeignKey(Ranking, models.CASCADE, related_name="entries", db_index=False)
    indifference_class = models.ForeignKey(IndifferenceClass, models.CASCADE, related_name="entries")
    house = models.ForeignKey("House", models.PROTECT, related_name="ranked")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ranking", "house"], name="house_is_ranked_once")]

    def __str__(self) -> str:
        return f"House {self.house_id} in class {self.indifference_class_id}"
