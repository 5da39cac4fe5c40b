"""A person's entry in one round, as a tenant or as an applicant."""

import secrets
from typing import Any, ClassVar, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce

from allocation.formats.rules import counts_as_answer
from allocation.models.houses import House
from allocation.models.keys import new_key
from allocation.models.limits import LONGEST_NAME, LONGEST_STUDENT_ID
from allocation.models.notices import Notice


def new_pseudonym() -> str:
    return secrets.token_hex(8)


class Stake(models.TextChoices):
    FALLBACK = "fallback"  # It stays out of the draw, and is theirs if the group gets nothing.
    GIVEN_UP = "given_up"


class Roster(models.QuerySet["Participant"]):
    def in_pool(self) -> Self:
        """Those who are asked for an answer."""
        return self.filter(is_withdrawn=False, preplaced_in=None)

    def unanswered(self) -> Self:
        """Those in the pool whose `intent` is None."""
        is_void = Q(ranking__is_empty=True) | Q(ranking__intent="stay", is_tenant=False)
        return self.in_pool().filter(Q(ranking=None) | is_void)

    def never_reached(self) -> Self:
        """Those with no answer, to whose present address neither an invitation nor a reminder has gone out."""
        invitations = Notice.objects.filter(participant=OuterRef(OuterRef("pk")), kind=Notice.Kind.INVITATION)
        sent = Notice.objects.filter(
            participant=OuterRef("pk"),
            kind__in=(Notice.Kind.INVITATION, Notice.Kind.REMINDER),
            status=Notice.Status.SENT,
            pk__gte=Coalesce(
                Subquery(invitations.order_by("-pk").values("pk")[:1]), 0, output_field=models.BigIntegerField()
            ),
        )
        return self.unanswered().exclude(Exists(sent))


class Participant(models.Model):
    """One line of the roster. The chain and the bundle know it by its pseudonym alone."""

    Stake = Stake

    round = models.ForeignKey("Round", models.PROTECT, related_name="participants")
    pseudonym = models.CharField(max_length=16, default=new_pseudonym, editable=False)
    key = models.CharField(max_length=16, default=new_key, editable=False, db_index=True)
    student_id = models.CharField(max_length=LONGEST_STUDENT_ID)
    name = models.CharField(max_length=LONGEST_NAME, blank=True)
    email = models.EmailField(blank=True, db_index=True, help_text="In lower case. It links the entry to an account.")
    tier = models.PositiveIntegerField(default=1, help_text="Tier 1 is served first.")
    attributes = models.JSONField(default=dict, blank=True, help_text="Text values under lower-case names.")
    home = models.ForeignKey(House, models.PROTECT, null=True, blank=True, related_name="residents")
    home_bed = models.ForeignKey("Bed", models.SET_NULL, null=True, blank=True, related_name="residents")
    is_tenant = models.BooleanField(
        default=False, help_text="Whether their home is guaranteed. Someone with a home may still be an applicant."
    )
    cannot_stay = models.BooleanField(
        default=False, help_text="The office has ruled that they are no tenant, even if their home can be retained."
    )
    preplaced_in = models.ForeignKey(House, models.PROTECT, null=True, blank=True, related_name="preplaced")
    preplaced_bed = models.ForeignKey("Bed", models.SET_NULL, null=True, blank=True, related_name="preplaced")
    preplacement_reason = models.TextField(blank=True, help_text="It may be medical. Officers alone see it.")
    is_withdrawn = models.BooleanField(default=False)
    out = models.CharField(
        max_length=10, blank=True, help_text="Why the snapshot has them outside the draw, if it does."
    )
    ranking = models.OneToOneField(
        "Ranking", models.SET_NULL, null=True, blank=True, related_name="current_for", help_text="The last one sent."
    )
    group = models.ForeignKey("Group", models.SET_NULL, null=True, blank=True, related_name="members")
    own_ranking = models.ForeignKey(
        "Ranking", models.SET_NULL, null=True, blank=True, related_name="+", help_text="Theirs from before the group."
    )
    stake = models.CharField(
        max_length=8, choices=Stake, blank=True, help_text="What the snapshot has become of a tenant's bed in a group."
    )
    shares_with_anyone = models.BooleanField(default=False, help_text="With anyone who opts for that too.")
    shows_address = models.BooleanField(default=False, help_text="Their roommates may see their email address.")

    objects = Roster.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["round", "pseudonym"], name="participant_pseudonym_is_unique"),
            models.UniqueConstraint(fields=["round", "student_id"], name="participant_student_id_is_unique"),
            models.UniqueConstraint(fields=["round", "email"], condition=~Q(email=""), name="participant_one_email"),
            models.CheckConstraint(condition=Q(tier__gte=1), name="participant_tier_starts_at_one"),
            models.CheckConstraint(condition=Q(is_tenant=False) | ~Q(home=None), name="tenant_has_a_home"),
        ]

    def __str__(self) -> str:
        return self.name or self.student_id

    @property
    def is_in_pool(self) -> bool:
        return not self.is_withdrawn and self.preplaced_in_id is None

    @property
    def intent(self) -> str | None:
        """That of their answer, or None if they have none that counts."""
        intent = self.ranking.intent if self.ranking and not self.ranking.is_empty else None
        return intent if counts_as_answer(intent, is_tenant=self.is_tenant) else None

    @property
    def guaranteed_house_id(self) -> int | None:
        """The house in which a bed must be kept for them, whatever they answer."""
        if self.is_withdrawn:
            return None
        return self.preplaced_in_id or (self.home_id if self.is_tenant else None)

    @property
    def guaranteed_bed_id(self) -> int | None:
        """The very bed in that house, if the roster names one."""
        if self.guaranteed_house_id is None:
            return None
        return self.preplaced_bed_id if self.preplaced_in_id else self.home_bed_id

    def may_have(self, house: House) -> bool:
        """A tenant may always keep their home. Any other house must be open and admit them."""
        if self.is_tenant and house.pk == self.home_id:
            return True
        return not house.is_closed and house.admits(self.attributes)


class TenancyManager(models.Manager[Any]):
    def __init__(self, *, is_tenant: bool) -> None:
        super().__init__()
        self.is_tenant = is_tenant

    def get_queryset(self) -> Roster:
        return Roster(self.model, using=self._db).filter(is_tenant=self.is_tenant)


class Tenant(Participant):
    """A participant who gets their home or a house that they rank at least as high."""

    objects: ClassVar[Any] = TenancyManager(is_tenant=True)

    class Meta:
        proxy = True


class Applicant(Participant):
    """A participant with no guaranteed house, who may end unassigned."""

    objects: ClassVar[Any] = TenancyManager(is_tenant=False)

    class Meta:
        proxy = True
