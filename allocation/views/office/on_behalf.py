"""Entering a ranking for a student, with the student's own editor."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.errors import Conflict, Invalid, Stale
from allocation.models import Participant
from allocation.services.common.access import participant_in
from allocation.services.setup.rankings import Answer, answer_of, enter_rankings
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
            _check(person, form.answer.normalised(), request.POST.get("replaces", ""))
            answers, reason = [(person.student_id, form.answer)], form.cleaned_data["reason"]
            enter_rankings(actor=actor(request), round_id=round_id, answers=answers, reason=reason)
            return done(request, f"The answer of {person} is saved.", "participant", round_id, participant_id)
    # A draft still answers to the ranking that its author saw, so one that came in meanwhile is not lost unawares.
    replaces = unsent.get("replaces", "") if unsent else person.ranking.receipt if person.ranking else ""
    context = {"round": round_, "person": person, "form": form, "replaces": replaces, "is_restored": bool(unsent)}
    return render(request, "office/rank.html", context)


def _check(person: Participant, answer: Answer, replaces: str) -> None:
    """What an import may rightly do, but a person at a form would do only by mistake."""
    if not person.is_in_pool:
        raise Conflict(f"{person} is not in the draw, so there is nothing to rank.")
    if answer == Answer([]) and not person.is_tenant:
        raise Invalid("Rank at least one house.")
    if person.ranking and person.ranking.receipt != replaces and answer_of(person.ranking) != answer:
        raise Stale(f"A new answer for {person} came in after you opened this page. Save again to replace it.")
