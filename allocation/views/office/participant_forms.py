"""Adding or changing a participant."""

from typing import Any, cast

from django import forms
from django.http import QueryDict

from allocation.formats.rooms import Spot
from allocation.models import Participant, Round, natural_order
from allocation.models.limits import LARGEST_NUMBER, LONGEST_NAME, LONGEST_STUDENT_ID
from allocation.services.setup.participants import ParticipantChange
from allocation.views.office.editing import EditForm
from allocation.views.office.fields import HouseField, PairsField, reason_field

PLAIN = ("student_id", "name", "email", "tier", "attributes", "preplacement_reason", "shares_with_anyone")
_BEDS = ("home_bed", "preplaced_bed")
_BED_HELP = "Such as “Elm 101”, or “Elm 101, bed A”. Without it, a bed is named after the draw."


class ParticipantForm(EditForm):
    student_id = forms.CharField(label="Student ID", max_length=LONGEST_STUDENT_ID)
    name = forms.CharField(max_length=LONGEST_NAME, required=False)
    email = forms.EmailField(
        label="Email address",
        max_length=LONGEST_STUDENT_ID,
        required=False,
        help_text="They sign in with it. Without one, you have to enter their ranking and tell them the result.",
    )
    home = HouseField(
        label="Current room",
        required=False,
        help_text="With one they are a tenant, sure of that room or one that they like at least as much. "
        "Without one they are an applicant.",
    )
    home_bed = forms.CharField(label="Their very room and bed", required=False, help_text=_BED_HELP)
    cannot_stay = forms.BooleanField(
        label="They live there but cannot keep the room",
        required=False,
        help_text="They enter as an applicant, and are told so.",
    )
    tier = forms.IntegerField(
        label="Priority tier",
        min_value=1,
        max_value=LARGEST_NUMBER,
        help_text="Tier 1 is served first, then tier 2, and so on. Leave everyone in tier 1 to treat all alike.",
    )
    attributes = PairsField(
        required=False,
        help_text="What a room type can require, one a line, such as “year = 2”. Only officers can read them.",
    )
    shares_with_anyone = forms.BooleanField(
        label="They will share a room with anyone who also will",
        required=False,
        help_text="Students can set this themselves.",
    )
    preplaced_in = HouseField(
        label="Pre-placed in",
        required=False,
        help_text="They get a bed in this room type outside the draw, and give up any current room.",
    )
    preplaced_bed = forms.CharField(label="The very room and bed", required=False, help_text=_BED_HELP)
    preplacement_reason = reason_field("Only officers can read it.", required=False, label="Why they are pre-placed")
    reason = reason_field(required=False, label="Reason for the change")

    def __init__(self, data: QueryDict | None, round_: Round, person: Participant) -> None:
        stored = {name: getattr(person, name) for name in PLAIN}
        stored["home"] = person.home.name if person.home else ""
        stored["preplaced_in"] = person.preplaced_in.name if person.preplaced_in else ""
        stored["cannot_stay"] = person.cannot_stay
        stored |= {name: str(getattr(person, name) or "") for name in _BEDS}
        super().__init__(data, stored)
        if not round_.rooms.exists():
            del self.fields["home_bed"], self.fields["preplaced_bed"]
        if not round_.share_by:
            del self.fields["shares_with_anyone"]
        self.round, self.person = round_, person
        self.house_names = sorted(round_.houses.values_list("name", flat=True), key=natural_order)
        cast(HouseField, self.fields["home"]).offer(self.house_names, none="None: an applicant")
        cast(HouseField, self.fields["preplaced_in"]).offer(self.house_names, none="Not pre-placed")
        if person.pk is None:
            del self.fields["reason"]

    def clean_student_id(self) -> str:
        student_id: str = self.cleaned_data["student_id"]
        # The service would take a known id as a change to that person.
        if self.person.pk is None and (other := self.round.participants.filter(student_id=student_id).first()):
            raise forms.ValidationError(f"{other} has this student ID already.")
        return student_id

    @property
    def change(self) -> ParticipantChange:
        values: dict[str, Any] = {"student_id": self.person.student_id} | self.changes
        for name in self.changes.keys() & _BEDS:
            room, _, bed = values[name].partition(", bed ")
            values[name] = Spot("", room, bed)
        if values.keys() & {"home", "home_bed"}:
            values["cannot_stay"] = self.outcome["cannot_stay"]
        return ParticipantChange(**values, id=self.person.pk)
