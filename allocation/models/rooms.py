"""The office's own inventory: rooms under houses, and beds in rooms."""

from dataclasses import dataclass

from django.db import models

from allocation.formats.rooms import Rent, Spot, room_label
from allocation.models.constraints import one_of
from allocation.models.houses import House, Listed
from allocation.models.limits import LONGEST_DESCRIPTION, LONGEST_NAME


class Room(Listed):
    round = models.ForeignKey("Round", models.PROTECT, related_name="rooms")
    house = models.ForeignKey(House, models.CASCADE, related_name="rooms")
    building = models.CharField(max_length=LONGEST_NAME, blank=True)
    floor = models.CharField(max_length=LONGEST_NAME, blank=True)
    number = models.CharField(max_length=LONGEST_NAME, help_text="Its name in the office's list.")
    type = models.CharField(max_length=LONGEST_NAME, blank=True)
    description = models.TextField(blank=True, max_length=LONGEST_DESCRIPTION)
    hold_reason = models.TextField(blank=True, help_text="Why beds are held. Officers alone see it.")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["round", "key"], name="room_is_in_a_round_once")]

    def __str__(self) -> str:
        return room_label(self.building, self.number)


class State(models.TextChoices):
    OPEN = "open"
    HELD = "held"
    CLOSED = "closed"


class Bed(models.Model):
    """Its room's key and its position name it in the ledger, whatever it is called."""

    State = State

    room = models.ForeignKey(Room, models.CASCADE, related_name="beds", db_index=False)
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=LONGEST_NAME)
    state = models.CharField(max_length=6, choices=State, default=State.OPEN)
    is_taken_earlier = models.BooleanField(default=False, help_text="Someone of an earlier round keeps it.")

    class Meta:
        ordering = ["room_id", "position"]
        constraints = [
            one_of("state", State),
            models.UniqueConstraint(fields=["room", "position"], name="one_bed_to_a_position"),
        ]

    def __str__(self) -> str:
        return self.spot.label

    @property
    def spot(self) -> Spot:
        return Spot(self.room.building, self.room.number, self.name)


@dataclass(frozen=True)
class Place:
    """Where someone lives, as billing and the student need it. Without a list of rooms there is only the house."""

    house: House
    in_bed: Bed | None

    def __str__(self) -> str:
        return str(self.in_bed or self.house)

    @property
    def listed(self) -> Room | House:
        return self.in_bed.room if self.in_bed else self.house

    @property
    def building(self) -> str:
        return self.listed.building

    @property
    def room(self) -> str | None:
        return self.in_bed.room.number if self.in_bed else None

    @property
    def bed(self) -> str | None:
        return self.in_bed.name if self.in_bed else None

    @property
    def type(self) -> str:
        return self.in_bed.room.type if self.in_bed else ""

    @property
    def rent(self) -> Rent | None:
        return self.listed.rent
