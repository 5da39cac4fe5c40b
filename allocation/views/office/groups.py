"""A round's groups: who is in them, whether there are rooms of their size, and forming and dissolving one."""

import re
from collections import Counter

from django import forms
from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.models import Participant, Round
from allocation.models.limits import LONGEST_NAME
from allocation.services.common.search import search
from allocation.services.setup.groups import NewGroup, dissolve_group, form_groups, group_in
from allocation.services.setup.parties import Floorplan, groups_of
from allocation.views.forms import posted, refusals_into
from allocation.views.lists import listing
from allocation.views.office.common import done, is_too_late_to_edit, moved_on, round_of
from allocation.views.office.fields import LongTextField, ReasonForm
from allocation.web.access import actor, officer, staff


class GroupForm(forms.Form):
    members = LongTextField(label="Student IDs of the members", max_length=10_000, help_text="One a line.")
    name = forms.CharField(max_length=LONGEST_NAME, required=False, help_text="Only staff see it.")
    reason = ReasonForm.base_fields["reason"]

    def clean_members(self) -> list[str]:
        return list(filter(None, map(str.strip, re.split(r"[\n,;]", self.cleaned_data["members"]))))


@staff
def groups(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    found = round_.groups.annotate(size=Count("members")).filter(size__gt=1)
    sizes = Counter(found.values_list("size", flat=True))
    rows = listing(
        request,
        found,
        search=["name", _has_member],
        sorts={"formed": "pk", "size": "size"},
        default="formed",
    )
    parties = groups_of(round_, [group.pk for group in rows])
    context = {
        "round": round_,
        "rows": rows,
        "groups": [(group, parties[group.pk]) for group in rows],
        "has_groups": bool(sizes),
        "sizes": _by_size(round_, sizes),
    }
    return render(request, "office/groups.html", context)


@officer
def form_one(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if is_too_late_to_edit(request, round_):
        return moved_on(request, round_)
    form = GroupForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            group = NewGroup(form.cleaned_data["members"], form.cleaned_data["name"])
            form_groups(actor=actor(request), round_id=round_id, groups=[group], reason=form.cleaned_data["reason"])
            return done(request, "The group is formed.", "groups", round_id)
    return render(request, "office/confirm/form_group.html", {"round": round_, "form": form})


@officer
def dissolve(request: HttpRequest, round_id: int, group_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    members = list(group_in(round_, group_id).members.all())
    if is_too_late_to_edit(request, round_):
        return moved_on(request, round_)
    form = ReasonForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            dissolve_group(actor=actor(request), round_id=round_id, group_id=group_id, **form.cleaned_data)
            return done(request, "The group is dissolved.", "groups", round_id)
    return render(request, "office/confirm/dissolve_group.html", {"round": round_, "members": members, "form": form})


def _has_member(word: str) -> Q:
    members = Participant.objects.filter(group=OuterRef("pk"))
    return Q(Exists(search(members, word, ["name", "student_id", "email"])))


def _by_size(round_: Round, groups: Counter[int]) -> list[dict[str, int]]:
    """Entries of each size, beside the whole rooms of that size and the room types that could take them."""
    floorplan, houses = Floorplan(round_), list(round_.houses.filter(is_closed=False))
    rooms = Counter(size for house in houses for size in floorplan.whole_rooms.get(house.pk, ()))
    entries = groups + Counter({1: round_.participants.in_pool().count() - sum(size * n for size, n in groups.items())})
    return [
        {
            "size": size,
            "entries": entries[size],
            "rooms": rooms[size],
            "houses": sum(floorplan.fits(house, size) for house in houses),
        }
        for size in sorted(entries | rooms)
    ]
