"""Moving a round on. A step that cannot be undone has a page that asks first."""

from collections.abc import Callable
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation.models import Commitment, Round
from allocation.services.draw import lifecycle
from allocation.services.draw.drawing import publish_round, request_draw
from allocation.services.draw.readiness import next_step
from allocation.services.draw.solving import request_solve
from allocation.text.english import counted
from allocation.views.forms import LocalTimeField, posted, refusals_into
from allocation.views.office.common import done, moved_on, round_of
from allocation.views.office.fields import ReasonForm
from allocation.views.office.results import tally
from allocation.web.access import actor, officer


class ReopenForm(ReasonForm):
    closes_at = LocalTimeField(
        label="New deadline", required=False, help_text="Leave it empty to close the round yourself."
    )


@officer
def open_round(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.state != Round.State.DRAFT:
        return moved_on(request, round_)

    def act() -> str:
        lifecycle.open_round(actor=actor(request), round_id=round_id)
        return "The round is open, and the invitations are on their way."

    return _ask(request, round_, "open", act, invited=round_.participants.in_pool().exclude(email="").count())


@officer
@require_POST
def remind(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if not round_.takes_rankings:
        return moved_on(request, round_)
    if count := lifecycle.remind(actor=actor(request), round_id=round_id):
        messages.success(request, f"{counted(count, 'reminder is', 'reminders are')} on the way.")
    else:
        messages.info(request, "No new reminders: all who can be reached have answered or were reminded today.")
    return redirect(reverse("office:participants", args=[round_id]) + "?show=unanswered")


@officer
def close(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.state != Round.State.OPEN:
        return moved_on(request, round_)

    def act() -> str:
        lifecycle.close_round(actor=actor(request), round_id=round_id)
        request_solve(actor=actor(request), round_id=round_id)
        return "The round is closed."

    return _ask(request, round_, "close", act)


@officer
@require_POST
def solve(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.state != Round.State.CLOSED:
        return moved_on(request, round_)
    request_solve(actor=actor(request), round_id=round_id)
    return redirect("office:round", round_id)


@officer
@require_POST
def draw(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if next_step(round_).key != "draw":
        return moved_on(request, round_)
    request_draw(actor=actor(request), round_id=round_id)
    return redirect("office:round", round_id)


@officer
def publish(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.state != Round.State.DRAWN:
        return moved_on(request, round_)

    def act() -> str:
        publish_round(actor=actor(request), round_id=round_id)
        return "The results are published, and everyone's mail is on its way."

    return _ask(request, round_, "publish", act, tally=tally(round_))


@officer
def reopen(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.state not in (Round.State.CLOSED, Round.State.SOLVED):
        return moved_on(request, round_)
    form = ReopenForm(posted(request))
    deadline = cast(LocalTimeField, form.fields["closes_at"])
    deadline.zone = round_.zone
    deadline.help_text = f"In {round_.time_zone} time. {deadline.help_text}"

    def act() -> str:
        lifecycle.reopen_round(actor=actor(request), round_id=round_id, **form.cleaned_data)
        return "The round is open again."

    return _ask(request, round_, "reopen", act, form)


@officer
def cancel(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.ended_at:
        return moved_on(request, round_)
    form = ReasonForm(posted(request))
    is_public = Commitment.objects.filter(round=round_).exists()
    if is_public:
        form.fields["reason"].label = "Public reason"
        form.fields["reason"].help_text = "Anyone can read it, for ever. Do not name anybody."

    def act() -> str:
        reason, was_told = form.cleaned_data["reason"], "public" in request.POST
        lifecycle.cancel_round(actor=actor(request), round_id=round_id, reason=reason, may_be_public=was_told)
        return "The round is cancelled."

    return _ask(request, round_, "cancel", act, form, is_public=is_public)


def _ask(
    request: HttpRequest,
    round_: Round,
    name: str,
    act: Callable[[], str],
    form: forms.Form | None = None,
    **context: Any,
) -> HttpResponse:
    """Say what the step does. Once it is confirmed, `act` takes it and says what happened."""
    form = forms.Form(posted(request)) if form is None else form
    if form.is_valid():
        with refusals_into(form):
            return done(request, act(), "round", round_.pk)
    context |= {"round": round_, "form": form, "step": next_step(round_)}
    return render(request, f"office/confirm/{name}.html", context)
