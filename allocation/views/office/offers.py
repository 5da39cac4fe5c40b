"""After publication: recording answers to offers, and giving more time for them."""

import re
from datetime import datetime
from typing import Any, cast

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from allocation.errors import Invalid
from allocation.models import Offer, Round
from allocation.services.common.access import participant_in
from allocation.services.results.offers import answer_offers, extend_offers
from allocation.services.results.outcomes import results_of
from allocation.text.english import counted
from allocation.views.forms import LocalTimeField, posted, refusals_into
from allocation.views.office.common import done, moved_on, round_of
from allocation.views.office.fields import reason_field
from allocation.views.office.results import result_rows
from allocation.web.access import actor, officer


class AnswerForm(forms.Form):
    answer = forms.ChoiceField(
        label="Their answer",
        choices=[("accept", "They accept the room"), ("decline", "They decline it, and the bed is free again")],
        widget=forms.RadioSelect,
    )
    reason = reason_field(label="How they told you", required=False)


class ExtensionForm(forms.Form):
    until = LocalTimeField(label="New deadline")
    reason = reason_field(required=False)

    def __init__(self, data: QueryDict | None, round_: Round) -> None:
        super().__init__(data)
        until = cast(LocalTimeField, self.fields["until"])
        until.zone, until.help_text = (
            round_.zone,
            f"In {round_.time_zone} time. An offer that has longer keeps its own.",
        )


class OffersForm(ExtensionForm):
    """The buttons under the list of open offers. Only an extension needs a deadline."""

    action = forms.ChoiceField(choices=[(name, name) for name in ("accept", "decline", "extend", "extend_all")])

    use_required_attribute = False

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("action") in ("accept", "decline"):
            self.errors.pop("until", None)
        return self.cleaned_data


@officer
def answer(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if (offer := _open_offer(request, round_, participant_id)) is None:
        return moved_on(request, round_)
    form = AnswerForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            answers, reason = {participant_id: form.cleaned_data["answer"] == "accept"}, form.cleaned_data["reason"]
            answer_offers(actor=actor(request), round_id=round_id, answers=answers, reason=reason, shown=shown(request))
            return done(
                request, f"The answer of {offer.participant} is recorded.", "participant", round_id, participant_id
            )
    return offer_page(request, "answer", round_, form, offer)


@officer
def extend(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if (offer := _open_offer(request, round_, participant_id)) is None:
        return moved_on(request, round_)
    form = ExtensionForm(posted(request), round_)
    if form.is_valid():
        with refusals_into(form):
            if not extend_offers(
                actor=actor(request), round_id=round_id, participant_ids=[participant_id], **form.cleaned_data
            ):
                raise Invalid("They have at least that long already.", "until")
            return done(request, f"{offer.participant} has more time.", "participant", round_id, participant_id)
    return offer_page(request, "extend", round_, form, offer)


@officer
def many(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if round_.state != Round.State.PUBLISHED:
        return moved_on(request, round_)
    form, ticked = OffersForm(posted(request), round_), shown(request)
    if form.is_valid():
        with refusals_into(form):
            return done(request, _act_on_many(request, round_id, ticked, **form.cleaned_data), "offers", round_id)
    people = results_of(round_).filter(offer_status=Offer.Status.PENDING)
    context = {"round": round_, "form": form, "ticked": ticked, "rows": result_rows(request, people, per_page=200)}
    return render(request, "office/offers.html", context)


def _act_on_many(
    request: HttpRequest, round_id: int, ticked: dict[int, str], action: str, reason: str, until: datetime | None = None
) -> str:
    if not ticked and action != "extend_all":
        raise Invalid("Tick at least one person.")
    if until is None or action in ("accept", "decline"):
        answers = dict.fromkeys(ticked, action == "accept")
        answer_offers(actor=actor(request), round_id=round_id, answers=answers, reason=reason, shown=ticked)
        return f"{counted(len(ticked), 'answer is', 'answers are')} recorded."
    chosen = None if action == "extend_all" else ticked.keys()
    moved = extend_offers(actor=actor(request), round_id=round_id, until=until, participant_ids=chosen, reason=reason)
    return f"{counted(len(moved), 'offer is', 'offers are')} extended."


def offer_of(round_: Round, participant_id: int) -> Offer:
    return Offer.objects.select_related("participant", "house").get(participant=participant_in(round_, participant_id))


def shown(request: HttpRequest) -> dict[int, str]:
    """The state of each offer as the page showed it, from its fields `shown`."""
    stamps = re.findall(r"\b([0-9]{1,18}):(\S+)", " ".join(request.POST.getlist("shown")))
    return {int(key): stamp for key, stamp in stamps}


def offer_page(
    request: HttpRequest, name: str, round_: Round, form: forms.Form, *offers: Offer, **more: object
) -> HttpResponse:
    context = {"round": round_, "form": form, "offers": offers, "offer": offers[0], "other": offers[-1]}
    return render(request, f"office/{name}.html", context | more)


def _open_offer(request: HttpRequest, round_: Round, participant_id: int) -> Offer | None:
    """A form that was sent goes on to the service whatever the offer's state, so that its refusal is shown."""
    offer = offer_of(round_, participant_id) if round_.state == Round.State.PUBLISHED else None
    return offer if offer and (offer.status == Offer.Status.PENDING or request.method == "POST") else None
