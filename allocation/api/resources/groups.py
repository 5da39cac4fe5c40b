"""Friends who enter together."""

from typing import Any

from django.db.models import Count, QuerySet
from rest_framework import serializers

from allocation.api.fields import Id, Integer, Link, List, Text, reason
from allocation.api.shapes import Body, Filters, Output, page_of
from allocation.api.views import RoundView, one, operation
from allocation.models import Group
from allocation.models.limits import LARGEST_GROUP, LONGEST_NAME, LONGEST_STUDENT_ID
from allocation.services.setup.groups import NewGroup, dissolve_group, form_groups


class GroupSerializer(Output):
    id = Id()
    url = Link("group", round_id="round_id", group_id="pk")
    name = Text(help_text="The office's own, if it has one.")
    pseudonym = Text(help_text="Its name in the audit trail and the bundle.")
    size = Integer()
    members = serializers.SerializerMethodField(help_text="Student ids.")

    def get_members(self, group: Group) -> list[str]:
        return [person.student_id for person in group.members.all()]


class GroupBody(Body):
    needs = ("members",)
    example = {"members": ["1001", "1002"], "reason": "They both asked at the desk."}

    members = List(Text(LONGEST_STUDENT_ID), min_length=2, max_length=LARGEST_GROUP, help_text="Student ids.")
    name = Text(LONGEST_NAME, allow_blank=True)
    reason = reason()


class Dissolving(Body):
    reason = reason()


class GroupFilters(Filters):
    size = Integer(2)


class GroupView(RoundView):
    def groups(self) -> QuerySet[Group]:
        groups = self.round.groups.annotate(size=Count("members")).filter(size__gt=1)
        return groups.order_by("pk").prefetch_related("members")


class GroupList(GroupView):
    @operation("list_groups", query=GroupFilters, returns=page_of(GroupSerializer))
    def get(self) -> dict[str, Any]:
        """List groups."""
        return self.page(self.groups())

    @operation("form_group", body=GroupBody, returns=GroupSerializer, status=(201, 200))
    def post(self) -> Group:
        """Form a group.

        A ranking that is entered for any member is the group's. It starts with that of the first member who has one.
        A repeat answers 200.
        """
        why = self.body.pop("reason", "")
        saved = form_groups(**self.on_round, groups=[NewGroup(**self.body)], reason=why)
        self.status = 201 if saved.created else 200
        return self.groups().get(pk=saved.items[0].pk)


class GroupDetail(GroupView):
    @operation("get_group", returns=GroupSerializer)
    def get(self, group_id: int) -> Group:
        """Get a group."""
        return one(self.groups(), "group", pk=group_id)

    @operation("dissolve_group", body=Dissolving, status=204)
    def delete(self, group_id: int) -> None:
        """Dissolve a group.

        Each member's own earlier answer counts again.
        """
        dissolve_group(**self.on_round, group_id=group_id, **self.body)
