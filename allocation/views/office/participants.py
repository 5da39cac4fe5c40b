"""A round's tenants and applicants."""

from django import forms
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.models import Draw, Natural, Participant, Round
from allocation.services.common.access import participant_in
from allocation.services.common.chains import later_entry
from allocation.services.common.search import person_places
from allocation.services.draw.odds import odds_of
from allocation.services.results.outcomes import result_of
from allocation.services.results.withdrawals import can_withdraw, set_withdrawn
from allocation.services.setup.participants import remove_participant, save_participants
from allocation.services.setup.parties import party_of
from allocation.views.forms import posted, refusals_into
from allocation.views.lists import by_person, listing
from allocation.views.office.common import done, filtered, is_too_late_to_edit, moved_on, round_of, under_lock
from allocation.views.office.fields import ReasonForm
from allocation.views.office.figures import personal_bars
from allocation.views.office.house_forms import known_attributes
from allocation.views.office.participant_forms import ParticipantForm
from allocation.views.office.results import can_correct
from allocation.views.student.readback import read_back
from allocation.web.access import actor, officer, staff

MOST_RECORDS = 20  # Of one person's receipts and mails. The audit trail and the outbox have them all.


@staff
def participants(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    in_pool = Q(is_withdrawn=False, preplaced_in=None)
    filters = {
        "tenants": ("Tenants", in_pool & Q(is_tenant=True)),
        "applicants": ("Applicants", in_pool & Q(is_tenant=False)),
        "unanswered": ("Not answered", Q(pk__in=round_.participants.unanswered().values("pk"))),
        "unreached": ("Never reached", Q(pk__in=round_.participants.never_reached().values("pk"))),
        "no_chance": ("Sure of no room", Q(out="silent") | Q(odds_row__entries=[])),
        "preplaced": ("Pre-placed", Q(is_withdrawn=False, preplaced_in__isnull=False)),
        "withdrawn": ("Withdrawn", Q(is_withdrawn=True)),
        "unreachable": ("No email address", in_pool & Q(email="")),
    }
    if round_.share_by and not round_.erased_at and actor(request).is_officer:
        lacking = Q(is_withdrawn=False, shares_with_anyone=False) & ~Q(attributes__has_key=round_.share_by)
        filters["no_value"] = (f"No {round_.share_by}", lacking)
    if round_.erased_at:
        del filters["unanswered"], filters["unreachable"]
    if round_.erased_at or not round_.opened_at:
        del filters["unreached"]
    if round_.state not in (Round.State.SOLVED, Round.State.COMMITTED):
        del filters["no_chance"]
    found, chips = filtered(request, round_.participants.all(), filters)
    rows = listing(
        request,
        found.select_related("home", "preplaced_in", "ranking", "home_bed__room", "preplaced_bed__room"),
        search=[*person_places(actor(request)), "home__name", "home_bed__room__number"],
        sorts={
            "name": by_person(),
            "id": Natural("student_id"),
            "home": Natural("home__name"),
            "tier": "tier",
            "answer": "ranking__submitted_at",
        },
        default="name",
    )
    tiers = round_.participants.in_pool().values_list("tier").annotate(Count("pk")).order_by("tier")
    context = {"round": round_, "rows": rows, "chips": chips, "tiers": list(tiers[:13])}
    context["shows_attributes"] = actor(request).is_officer and any(person.attributes for person in rows)
    return render(request, "office/participants.html", context)


@staff
def participant(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    person = participant_in(round_, participant_id)
    odds = odds_of(person)
    context = {
        "round": round_,
        "person": person,
        "attributes": sorted(person.attributes.items()) if actor(request).is_officer else [],
        "answer": read_back(person),
        "party": party_of(person),
        "receipts": person.rankings.order_by("-pk")[:MOST_RECORDS],
        "odds_bars": odds and personal_bars(odds),
        "result": result_of(person) if Draw.objects.filter(round=round_).exists() else None,
        "can_withdraw": can_withdraw(round_),
        "corrections": person.corrections.select_related(
            "from_house", "to_house", "from_bed__room", "to_bed__room", "entry__note"
        ),
        "can_correct": can_correct(round_) and not later_entry(person),
        "later_entry": later_entry(person),
        "tier_name": "".join(round_.tier_names[person.tier - 1 : person.tier]),
        "notices": person.notices.order_by("-pk")[:MOST_RECORDS],
    }
    return render(request, "office/participant.html", context)


@officer
@under_lock
def edit(request: HttpRequest, round_id: int, participant_id: int | None = None) -> HttpResponse:
    round_ = round_of(request, round_id)
    person = Participant() if participant_id is None else participant_in(round_, participant_id)
    if is_too_late_to_edit(request, round_):
        return moved_on(request, round_)
    form = ParticipantForm(posted(request), round_, person)
    if form.is_valid():
        with refusals_into(form):
            reason = form.cleaned_data.get("reason", "")
            saved = save_participants(
                actor=actor(request), round_id=round_id, participants=[form.change], reason=reason
            )
            if participant_id is not None:
                return done(request, f"{saved.items[0]} is saved.", "participant", round_id, participant_id)
            page = "add_participant" if "again" in request.POST else "participants"
            return done(request, f"{saved.items[0]} is added.", page, round_id)
    context = {"round": round_, "person": person, "form": form, "attributes": known_attributes(round_)}
    return render(request, "office/participant_form.html", context)


@officer
def withdraw(request: HttpRequest, round_id: int, participant_id: int, is_withdrawn: bool) -> HttpResponse:
    round_ = round_of(request, round_id)
    person = participant_in(round_, participant_id)
    if request.method != "POST" and not can_withdraw(round_):
        return moved_on(request, round_)
    form = ReasonForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            set_withdrawn(
                actor=actor(request),
                round_id=round_id,
                participant_id=person.pk,
                is_withdrawn=is_withdrawn,
                **form.cleaned_data,
            )
            message = f"{person} is {'withdrawn' if is_withdrawn else 'back in the round'}."
            return done(request, message, "participant", round_id, participant_id)
    page = "withdraw" if is_withdrawn else "reinstate"
    result = result_of(person) if round_.state == Round.State.PUBLISHED else None
    return render(
        request, f"office/confirm/{page}.html", {"round": round_, "person": person, "result": result, "form": form}
    )


@officer
def remove(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    person = participant_in(round_, participant_id)
    if round_.state != Round.State.DRAFT:
        return moved_on(request, round_)
    form = forms.Form(posted(request))
    if form.is_valid():
        with refusals_into(form):
            remove_participant(actor=actor(request), round_id=round_id, participant_id=participant_id)
            return done(request, f"{person} is removed.", "participants", round_id)
    return render(request, "office/confirm/remove_participant.html", {"round": round_, "person": person, "form": form})
