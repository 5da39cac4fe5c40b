"""Friends who enter together."""

import secrets

from django.db import models

from allocation.models.limits import LONGEST_NAME
from allocation.models.participants import new_pseudonym


def new_link_code() -> str:
    return secrets.token_urlsafe(12)


class Group(models.Model):
    """Its members have one ranking, and get rooms together or not at all. It counts once it has two members."""

    round = models.ForeignKey("Round", models.PROTECT, related_name="groups")
    pseudonym = models.CharField(max_length=16, default=new_pseudonym, editable=False)
    name = models.CharField(max_length=LONGEST_NAME, blank=True, help_text="The office's own, if it has one.")
    link_code = models.CharField(max_length=16, default=new_link_code, unique=True, editable=False)
    standing = models.JSONField(default=dict, help_text="Its home, tier and lost choices, as its members last heard.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name or f"Group {self.pk}"


class Invitation(models.Model):
    """An address that a member has asked. It is kept whether or not it is on the roster, so that they cannot tell."""

    group = models.ForeignKey(Group, models.CASCADE, related_name="invitations")
    email = models.EmailField(db_index=True)
    is_declined = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["group", "email"], name="one_invitation_to_an_address")]

    def __str__(self) -> str:
        return self.email
