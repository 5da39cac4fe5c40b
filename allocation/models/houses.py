"""What is allocated."""

from collections.abc import Mapping

from django.db import models
from django.db.models import F, Q

from allocation.formats import rules
from allocation.models.limits import LONGEST_DESCRIPTION, LONGEST_NAME


class House(models.Model):
    """A single room or a kind of room, in one round."""

    round = models.ForeignKey("Round", models.PROTECT, related_name="houses")
    name = models.CharField(max_length=LONGEST_NAME)
    building = models.CharField(max_length=LONGEST_NAME, blank=True)
    description = models.TextField(blank=True, max_length=LONGEST_DESCRIPTION)
    capacity = models.PositiveIntegerField(default=1)
    held_beds = models.PositiveIntegerField(default=0, help_text="Beds kept out of the draw, for staff say.")
    hold_reason = models.TextField(blank=True, help_text="Why beds are held. Officers alone see it.")
    is_closed = models.BooleanField(default=False)
    is_retainable = models.BooleanField(default=True, help_text="Whether its tenants may keep it.")
    requires = models.JSONField(
        default=dict, blank=True, help_text='Allowed values of roster attributes, such as {"year": ["2", "3"]}.'
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["round", "name"], name="house_name_is_unique"),
            models.CheckConstraint(condition=~Q(name=""), name="house_has_a_name"),
            models.CheckConstraint(condition=Q(held_beds__lte=F("capacity")), name="house_holds_no_more_than_it_has"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def beds(self) -> int:
        """Beds that participants can have, those of pre-placed people included."""
        return rules.open_beds(self.capacity, self.held_beds, is_closed=self.is_closed)

    def admits(self, attributes: Mapping[str, str]) -> bool:
        return rules.admits(self.requires, attributes)
