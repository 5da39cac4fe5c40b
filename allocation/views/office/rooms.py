"""Adding, changing and removing one room of the list."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation.formats import limits
from allocation.formats.records import BedRecord
from allocation.formats.rooms import room_key
from allocation.models import Bed, Room, Round
from allocation.models.limits import LONGEST_DESCRIPTION, LONGEST_NAME
from allocation.services.setup.rooms import RoomChange, remove_room, room_in, save_rooms
from allocation.views.forms import posted, refusals_into
from allocation.views.office.common import done, is_too_late_to_edit, moved_on, round_of, under_lock
from allocation.views.office.fields import LongTextField, reason_field
from allocation.views.office.listing_form import ListingForm
from allocation.web.access import actor, officer

_PLAIN = ("building", "number", "floor", "type", "description", "hold_reason")


class RoomForm(ListingForm):
    building = forms.CharField(max_length=LONGEST_NAME, required=False)
    number = forms.CharField(label="Number or name", max_length=LONGEST_NAME)
    floor = forms.CharField(max_length=LONGEST_NAME, required=False)
    type = forms.CharField(max_length=LONGEST_NAME, required=False, help_text="Such as “Double” or “En suite single”.")
    description = LongTextField(max_length=LONGEST_DESCRIPTION, required=False)
    size = forms.IntegerField(
        label="Number of beds", min_value=1, max_value=limits.BEDS_A_ROOM, help_text="New beds get numbers."
    )
    hold_reason = reason_field("Only officers can read it.", required=False, label="Why beds are held")
    reason = reason_field(required=False, label="Reason for the change")

    def __init__(self, data: QueryDict | None, round_: Round, room: Room) -> None:
        self.round, self.room, self.beds = round_, room, list(room.beds.all()) if room.pk else []
        stored = {name: getattr(room, name) for name in _PLAIN} | self.listing_of(room) | {"size": len(self.beds) or 1}
        more: dict[str, forms.Field] = {}
        for bed in self.beds:
            stored |= {f"name_{bed.position}": bed.name, f"state_{bed.position}": bed.state}
            more[f"name_{bed.position}"] = forms.CharField(label=f"Name of bed {bed.name}", max_length=LONGEST_NAME)
            more[f"state_{bed.position}"] = forms.ChoiceField(label=f"Bed {bed.name} is", choices=Bed.State.choices)
        super().__init__(data, stored, more)

    def bed_fields(self) -> list[tuple[Any, Any]]:
        return [(self[f"name_{bed.position}"], self[f"state_{bed.position}"]) for bed in self.beds]

    def clean(self) -> dict[str, Any]:
        super().clean()
        # The service would take a known name as a change to that room.
        name = room_key(self.outcome["building"], self.outcome["number"])
        if self.room.pk is None and name in {
            room_key(*one) for one in self.round.rooms.values_list("building", "number")
        }:
            self.add_error("number", "That building has such a room already.")
        return self.cleaned_data

    @property
    def change(self) -> RoomChange:
        now = self.outcome
        beds = [BedRecord(now[f"name_{bed.position}"], now[f"state_{bed.position}"]) for bed in self.beds]
        beds = (beds + [BedRecord()] * now["size"])[: now["size"]]
        values = {name: value for name, value in self.service_changes.items() if name in (*_PLAIN, "rent", "features")}
        return RoomChange(**values | {"building": now["building"], "number": now["number"]}, beds=beds, id=self.room.pk)


@officer
@under_lock
def edit(request: HttpRequest, round_id: int, room_id: int | None = None) -> HttpResponse:
    round_ = round_of(request, round_id)
    room = Room() if room_id is None else room_in(round_, room_id)
    if is_too_late_to_edit(request, round_):
        return moved_on(request, round_)
    form = RoomForm(posted(request), round_, room)
    if form.is_valid():
        with refusals_into(form):
            [room] = save_rooms(
                actor=actor(request), round_id=round_id, rooms=[form.change], reason=form.cleaned_data["reason"]
            ).items
            messages.success(request, f"{room} is saved. Students rank it as {room.house.name}.")
            return redirect(reverse("office:board", args=[round_id], query={"building": room.building}))
    return render(request, "office/room_form.html", {"round": round_, "room": room, "form": form})


@officer
def remove(request: HttpRequest, round_id: int, room_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    room = room_in(round_, room_id)
    if is_too_late_to_edit(request, round_):
        return moved_on(request, round_)
    form = forms.Form(posted(request))
    if form.is_valid():
        with refusals_into(form):
            remove_room(actor=actor(request), round_id=round_id, room_id=room_id)
            return done(request, f"{room} is removed.", "board", round_id)
    return render(request, "office/confirm/remove_room.html", {"round": round_, "room": room, "form": form})
