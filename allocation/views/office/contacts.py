"""Correcting a name or an email address once the roster is otherwise fixed."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.models.limits import LONGEST_EMAIL, LONGEST_NAME
from allocation.services.common.access import participant_in
from allocation.services.results.contacts import correct_contact
from allocation.views.forms import posted, refusals_into
from allocation.views.office.common import done, moved_on, round_of, under_lock
from allocation.views.office.editing import EditForm
from allocation.views.office.fields import PRIVATE, reason_field
from allocation.web.access import actor, officer


class ContactForm(EditForm):
    name = forms.CharField(max_length=LONGEST_NAME, required=False)
    email = forms.EmailField(label="Email address", max_length=LONGEST_EMAIL, required=False)
    reason = reason_field(f"Such as how you know that the address is theirs. {PRIVATE}")

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        return email.lower()


@officer
@under_lock
def correct(request: HttpRequest, round_id: int, participant_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    person = participant_in(round_, participant_id)
    if round_.erased_at:
        return moved_on(request, round_)
    form = ContactForm(posted(request), {"name": person.name, "email": person.email})
    if form.is_valid():
        with refusals_into(form):
            reason = form.cleaned_data["reason"]
            person = correct_contact(
                actor=actor(request), round_id=round_id, participant_id=participant_id, reason=reason, **form.changes
            )
            message = f"The details of {person} are corrected." if form.changes else "Nothing needed changing."
            return done(request, message, "participant", round_id, participant_id)
    return render(request, "office/confirm/contact.html", {"round": round_, "person": person, "form": form})
