"""What is allocated."""

from collections.abc import Mapping

from django.db import models
from django.db.models import F, Q

from allocation.formats import rules
from allocation.formats.rooms import Rent
from allocation.models.keys import new_key
from allocation.models.limits import LONGEST_CURRENCY, LONGEST_DESCRIPTION, LONGEST_NAME, RENT_DIGITS


class Listed(models.Model):
    """What students are told of a room, or of a house that has no list of rooms."""

    key = models.CharField(max_length=16, default=new_key, editable=False)
    rent_amount = models.DecimalField(max_digits=RENT_DIGITS, decimal_places=2, null=True, blank=True)
    rent_period = models.CharField(max_length=10, blank=True)
    rent_currency = models.CharField(max_length=LONGEST_CURRENCY, blank=True)
    features = models.JSONField(default=list, blank=True)

    class Meta:
        abstract = True

    @property
    def rent(self) -> Rent | None:
        return None if self.rent_amount is None else Rent(self.rent_amount, self.rent_period, self.rent_currency)


class House(Listed):
    """What students rank in one round: a room or a kind of room. With `has_rooms`, its beds are counted from those."""

    round = models.ForeignKey("Round", models.PROTECT, related_name="houses")
    name = models.CharField(max_length=LONGEST_NAME)
    building = models.CharField(max_length=LONGEST_NAME, blank=True)
    description = models.TextField(blank=True, max_length=LONGEST_DESCRIPTION)
    capacity = models.PositiveIntegerField(default=1, help_text="The beds that this round has to give.")
    taken_earlier = models.PositiveIntegerField(
        default=0, help_text="Further beds, which people of earlier rounds keep."
    )
    has_rooms = models.BooleanField(default=False)
    held_beds = models.PositiveIntegerField(default=0, help_text="Beds kept out of the draw, for staff say.")
    hold_reason = models.TextField(blank=True, help_text="Why beds are held. Officers alone see it.")
    is_closed = models.BooleanField(default=False)
    is_retainable = models.BooleanField(default=True, help_text="Whether its tenants may keep it.")
    smaller_groups = models.BooleanField(default=True, help_text="Whether several groups may share a room.")
    larger_groups = models.BooleanField(default=True, help_text="Whether a group may take several rooms.")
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
    def total(self) -> int:
        return self.capacity + self.taken_earlier

    @property
    def beds(self) -> int:
        """Beds that participants can have, those of pre-placed people included."""
        return rules.open_beds(self.capacity, self.held_beds, is_closed=self.is_closed)

    def admits(self, attributes: Mapping[str, str]) -> bool:
        return rules.admits(self.requires, attributes)
