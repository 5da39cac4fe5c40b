"""Entering a ranking for a student, with the student's own editor."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.services.common.access import participant_in
from allocation.services.setup.rankings import enter_ranking
from allocation.views.forms import posted, refusals_into
from allocation.views.office.common import done, is_too_late_to_edit, moved_on, round_of
from allocation.views.office.fields import PRIVATE, reason_field
from allocation.views.student.ranking_form import RankingForm
from allocation.views.unsent_forms import take_unsent_form
from allocation.web.access import actor, officer


class OnBehalfForm(RankingForm):
    reason = reason_field(f"Such as how they gave you the ranking. {PRIVATE}", label="Why you are entering it")


@officer
def rank(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    person = participant_in(round_, participant_id)
    if is_too_late_to_edit(request, round_):
        return moved_on(request, round_)
    unsent = None if request.method == "POST" else take_unsent_form(request)
    form = OnBehalfForm(person, unsent or posted(request), on_behalf=True)
    if unsent is None and form.is_valid():
        with refusals_into(form):
            enter_ranking(
                actor=actor(request),
                round_id=round_id,
                participant_id=participant_id,
                answer=form.answer,
                reason=form.cleaned_data["reason"],
                based_on=request.POST.get("replaces", ""),
            )
            if person.preplaced_in_id:
                messages.warning(request, f"{person} is pre-placed, so this counts only if they return to the draw.")
            return done(request, f"The answer of {person} is saved.", "participant", round_id, participant_id)
        person.refresh_from_db()  # It was refused, perhaps for an answer that came in a moment ago.
    # A restored form stays based on the answer that its author saw, so that a newer one is not replaced unawares.
    earlier = unsent or (request.POST if form.only_shows else None)
    replaces = earlier.get("replaces", "") if earlier else person.ranking.receipt if person.ranking else ""
    context = {"round": round_, "person": person, "form": form, "replaces": replaces, "is_restored": bool(unsent)}
    return render(request, "office/rank.html", context)
