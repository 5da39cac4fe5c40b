"""Browsing a round's audit trail."""

from datetime import datetime, time, timedelta
from typing import cast

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from allocation.errors import NotFound
from allocation.models import AuditEntry, Draw, Participant, Round, User
from allocation.services.common.audit import ACTIONS, first_break
from allocation.services.common.search import search
from allocation.views.forms import DayField
from allocation.views.lists import listing
from allocation.views.office.common import done, round_of
from allocation.views.office.trail_words import MACHINES, Reader
from allocation.web.access import actor, staff

STUDENTS = "participant:"


class TrailFilter(forms.Form):
    action = forms.ChoiceField(label="What", required=False)
    actor = forms.ChoiceField(label="By whom", required=False)
    participant = forms.CharField(
        label="About whom", required=False, widget=forms.TextInput(attrs={"placeholder": "Name, ID or email"})
    )
    since = DayField(label="From", required=False)
    until = DayField(label="To", required=False)

    def __init__(self, data: QueryDict, round_: Round) -> None:
        super().__init__(data)
        self.round = round_
        by_staff = round_.audit_entries.filter(actor__startswith="staff:").order_by().values_list("actor", flat=True)
        members = User.objects.filter(pk__in=[name.removeprefix("staff:") for name in by_staff.distinct()])
        actors = [*((f"staff:{member.pk}", str(member)) for member in members), (STUDENTS, "Any student")]
        cast(forms.ChoiceField, self.fields["actor"]).choices = [("", "Anyone"), *actors, *MACHINES.items()]
        cast(forms.ChoiceField, self.fields["action"]).choices = [("", "Anything"), *ACTIONS.items()]

    def clean_participant(self) -> Participant | None:
        if not (text := self.cleaned_data["participant"]):
            return None
        roster = self.round.participants
        exact = Q(student_id=text) | Q(pseudonym=text) | Q(email=text.lower()) | Q(name__iexact=text)
        found = list(roster.filter(exact)[:2]) or list(search(roster.all(), text, ["name"])[:2])
        if len(found) != 1:
            raise forms.ValidationError("Several people match. Use a student ID." if found else "Nobody matches that.")
        return found[0]

    def entries(self) -> QuerySet[AuditEntry]:
        entries = self.round.audit_entries.all()
        if not self.is_valid():
            return entries.none()
        asked = self.cleaned_data
        if asked["action"]:
            entries = entries.filter(action=asked["action"])
        if asked["actor"]:
            entries = entries.filter(
                Q(actor__startswith=STUDENTS) if asked["actor"] == STUDENTS else Q(actor=asked["actor"])
            )
        if person := asked["participant"]:
            entries = entries.alias(text=Cast("details", TextField())).filter(text__contains=f'"{person.pseudonym}"')
        if asked["since"]:
            entries = entries.filter(time__gte=datetime.combine(asked["since"], time(), self.round.zone))
        if asked["until"]:
            entries = entries.filter(time__lt=datetime.combine(asked["until"] + timedelta(1), time(), self.round.zone))
        return entries


@staff
def trail(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    form = TrailFilter(request.GET, round_)
    entries = form.entries().select_related("note").defer("note__private")
    rows = listing(request, entries, sorts={"number": "number"}, default="-number", per_page=30)
    reader = Reader(round_, list(rows), actor(request), about=form.cleaned_data.get("participant"), most=3)
    context = {
        "round": round_,
        "filter": form,
        "is_filtered": form.has_changed(),
        "rows": rows,
        "lines": [reader.read(entry) for entry in rows],
        "is_drawn": Draw.objects.filter(round=round_).exists(),
    }
    return render(request, "office/trail.html", context)


@staff
def check(request: HttpRequest, round_id: int) -> HttpResponse:
    """It reads the whole trail, which is too slow to do on every visit."""
    if (number := first_break(round_of(request, round_id))) is None:
        return done(
            request, "The trail is whole: every entry fits its fingerprint and the one before.", "trail", round_id
        )
    problem = f"The trail is broken at entry {number}: that entry, or the note beside it, is not what was recorded."
    messages.error(request, f"{problem} Tell your IT staff and your auditor.")
    return redirect("office:trail", round_id)


@staff
def entry(request: HttpRequest, round_id: int, number: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if (found := round_.audit_entries.select_related("note").filter(number=number).first()) is None:
        raise NotFound("This round's audit trail has no such entry.")
    line = Reader(round_, [found], actor(request), with_private=True).read(found)
    return render(request, "office/trail_entry.html", {"round": round_, "line": line, "entry": found})
