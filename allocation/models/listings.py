"""The pictures and the link that students see beside rooms."""

from django.db import models
from django.db.models import Q

from allocation.models.constraints import one_of
from allocation.models.houses import House
from allocation.models.keys import new_key
from allocation.models.limits import LONGEST_ALT_TEXT, LONGEST_LINK, LONGEST_NAME


class Listing(models.Model):
    """Of one house, of a building, or of all the rooms of one type in a building."""

    round = models.ForeignKey("Round", models.PROTECT, related_name="listings")
    house = models.OneToOneField(House, models.CASCADE, null=True, blank=True, related_name="listing")
    building = models.CharField(max_length=LONGEST_NAME, blank=True)
    type = models.CharField(max_length=LONGEST_NAME, blank=True)
    link = models.URLField(max_length=LONGEST_LINK, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["round", "building", "type"], condition=Q(house=None), name="one_listing_to_a_subject"
            ),
            models.CheckConstraint(condition=Q(house=None) ^ Q(building="", type=""), name="listing_has_one_subject"),
        ]

    def __str__(self) -> str:
        return self.house.name if self.house else ": ".join(filter(None, (self.building, self.type)))


class PictureFile(models.Model):
    """Never changed, so a round shares it with its copies and follow-ups, and a browser may keep it."""

    key = models.CharField(max_length=16, primary_key=True, default=new_key, editable=False)
    thumbnail = models.BinaryField()
    full = models.BinaryField()

    def __str__(self) -> str:
        return self.key


class Kind(models.TextChoices):
    PHOTO = "photo", "Photo"
    PLAN = "plan", "Floor plan"


class Picture(models.Model):
    Kind = Kind

    listing = models.ForeignKey(Listing, models.CASCADE, related_name="pictures")
    file = models.ForeignKey(PictureFile, models.PROTECT, related_name="pictures")
    kind = models.CharField(max_length=5, choices=Kind)
    alt = models.CharField(max_length=LONGEST_ALT_TEXT)

    class Meta:
        ordering = ["kind", "id"]
        constraints = [
            one_of("kind", Kind),
            models.CheckConstraint(condition=~Q(alt=""), name="picture_has_alternative_text"),
        ]

    def __str__(self) -> str:
        return self.alt
