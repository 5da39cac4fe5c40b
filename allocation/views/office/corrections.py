"""After publication: correcting a result, and exchanging two people's places."""

from typing import Any, cast

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.errors import Conflict, NotFound
from allocation.models import natural_order
from allocation.services.results.corrections import correct_results, exchange_partners
from allocation.services.results.ledger import Ledger
from allocation.text.english import counted
from allocation.views.forms import posted, refusals_into
from allocation.views.office.common import done, moved_on, round_of
from allocation.views.office.fields import PRIVATE, HouseField, ReasonForm, reason_field
from allocation.views.office.offers import offer_of, offer_page, shown
from allocation.views.office.results import can_correct, result_rows
from allocation.web.access import actor, officer


class ExchangeForm(forms.Form):
    waive_sharing = forms.BooleanField(
        label="Waive the rules on groups and sharing, if this breaks them",
        required=False,
        help_text="The waiver goes on record.",
    )
    reason = ReasonForm.base_fields["reason"]


class CorrectionForm(forms.Form):
    action = forms.ChoiceField(
        label="What changes",
        choices=[
            ("move", "Give them a bed in the room type below"),
            ("release", "Take their room away, and free the bed"),
        ],
        initial="move",
        widget=forms.RadioSelect,
    )
    house = HouseField(
        label="Room type", help_text="It must have a free bed.", error_messages={"required": "Choose a room type."}
    )
    use_held_beds = forms.BooleanField(label="Use a held bed if no other is free", required=False)
    waive_requirements = forms.BooleanField(
        label="Waive the requirements that they do not meet", required=False, help_text="The waiver goes on record."
    )
    waive_sharing = ExchangeForm.base_fields["waive_sharing"]
    reason = reason_field(f"{PRIVATE} The student is told of the change, but not why.")

    use_required_attribute = False

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("action") == "release":
            self.errors.pop("house", None)
            self.cleaned_data["house"] = ""
        return self.cleaned_data


@officer
def correct(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if not can_correct(round_):
        return moved_on(request, round_)
    offer = offer_of(round_, participant_id)
    book = Ledger(round_)
    counts, waiting_list = book.counts(), book.drawing_round
    houses = {house.name: house for house in book.houses.values()}
    bed = next((bed for bed in book.beds if str(bed.pk) == request.GET.get("bed")), None)
    spare = {
        name: counted(count.free, "free bed")
        + f", {count.held:,} held" * bool(count.held)
        + ", needs a waiver" * (not offer.participant.may_have(house))
        for name, house in sorted(houses.items(), key=lambda item: natural_order(item[0]))
        if (count := counts[house.pk]).free or count.held
    }
    form = CorrectionForm(posted(request))
    if waiting_list:  # The free beds now belong to the waiting list.
        spare, form.initial["action"] = {}, "release"
    field = cast(HouseField, form.fields["house"])
    field.offer(
        list(spare), none="Choose a room type", labels={name: f"{name} ({beds})" for name, beds in spare.items()}
    )
    field.names = list(houses)  # For a house that is not on offer, the service says why not.
    if bed:
        del form.fields["action"], form.fields["house"]
        houses = {"": book.houses[bed.room.house_id]}
    if not (book.state_of(bed) == "held" if bed else any(count.held for count in counts.values())):
        del form.fields["use_held_beds"]
    if all(map(offer.participant.may_have, houses.values())):
        del form.fields["waive_requirements"]
    if not (round_.share_by or offer.participant.group_id):
        del form.fields["waive_sharing"]
    if form.is_valid():
        with refusals_into(form):
            house = houses.get(form.cleaned_data.get("house", ""))
            if not correct_results(
                actor=actor(request),
                round_id=round_id,
                moves={participant_id: house.pk if house else None},
                beds={participant_id: [bed.pk]} if bed else None,
                reason=form.cleaned_data["reason"],
                use_held_beds=form.cleaned_data.get("use_held_beds", False),
                waive_requirements=form.cleaned_data.get("waive_requirements", False),
                waive_sharing=form.cleaned_data.get("waive_sharing", False),
                shown=shown(request),
            ):
                raise Conflict("That is how things stand already, so there is nothing to correct.")
            return done(request, "The correction is on record.", "participant", round_id, participant_id)
    return offer_page(
        request,
        "correct",
        round_,
        form,
        offer,
        house_names=list(spare),
        waiting_list=waiting_list,
        bed=bed,
        has_rooms=bool(book.beds),
    )


@officer
def exchange(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    """First a list to pick the other person from, then, with `?with=`, the exchange itself."""
    round_ = round_of(request, round_id)
    if not can_correct(round_):
        return moved_on(request, round_)
    offer = offer_of(round_, participant_id)
    if "with" not in request.GET:
        rows = result_rows(request, exchange_partners(offer), per_page=20)
        return render(request, "office/exchange_pick.html", {"round": round_, "offer": offer, "rows": rows})
    try:
        other = offer_of(round_, int(request.GET["with"]))
    except ValueError:
        raise NotFound("There is no such participant in this round.") from None
    form = ExchangeForm(posted(request))
    if not (round_.share_by or offer.participant.group_id or other.participant.group_id):
        del form.fields["waive_sharing"]
    if form.is_valid():
        with refusals_into(form):
            moves = {offer.participant_id: other.held_house_id, other.participant_id: offer.held_house_id}
            beds = {
                one.participant_id: [two.bed_id]
                for one, two in ((offer, other), (other, offer))
                if two.held_house_id and two.bed_id
            }
            if not correct_results(
                actor=actor(request),
                round_id=round_id,
                moves=moves,
                beds=beds,
                shown=shown(request),
                **form.cleaned_data,
            ):
                raise Conflict("They have the same, so there is nothing to exchange.")
            message = f"{offer.participant} and {other.participant} have exchanged places."
            return done(request, message, "participant", round_id, participant_id)
    return offer_page(request, "exchange", round_, form, offer, other)
