"""The photos, floor plans and links of buildings and room types."""

from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.db.models import BigIntegerField, Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation.errors import Conflict, NotFound
from allocation.formats import pictures
from allocation.formats.limits import MEGABYTE
from allocation.models import Listing, Picture, Round, natural_order
from allocation.models.limits import LONGEST_ALT_TEXT, LONGEST_LINK, MOST_PICTURES
from allocation.services.setup.listings import Subject, add_picture, listing_of, remove_picture, set_link
from allocation.services.setup.particulars import types_by_building
from allocation.views.forms import refusals_into
from allocation.views.office.common import round_of
from allocation.web.access import actor, staff


class PictureForm(forms.Form):
    file = forms.FileField(
        label="Picture",
        help_text=f"JPEG, PNG or WebP, up to {pictures.MOST_BYTES // MEGABYTE} MB. "
        "Where and when it was taken, and by which camera, is not kept.",
        widget=forms.FileInput(attrs={"accept": "image/jpeg,image/png,image/webp"}),
    )
    kind = forms.ChoiceField(label="It is a", choices=Picture.Kind.choices)
    alternative_text = forms.CharField(
        label="What it shows",
        max_length=LONGEST_ALT_TEXT,
        help_text="Alternative text, for those who cannot see it. Such as “A bed and a desk under a tall window”.",
    )


class LinkForm(forms.Form):
    link = forms.CharField(
        label="Web address",
        required=False,
        max_length=LONGEST_LINK,
        help_text="Of your own page or a tour, starting with https://. Empty it to remove the link.",
        widget=forms.URLInput,
    )


class RemovalForm(forms.Form):
    remove = forms.IntegerField()


class SubjectForm(forms.Form):
    building = forms.CharField(required=False, strip=False)
    type = forms.CharField(required=False, strip=False)
    house_id = forms.IntegerField(required=False, min_value=1, max_value=BigIntegerField.MAX_BIGINT)


@dataclass(frozen=True)
class Row:
    name: str
    about: str
    address: str
    stored: Listing | None


@staff
def listings(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    return render(request, "office/listings.html", {"round": round_, "rows": _rows(round_)})


@staff
def listing(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if not request.GET:
        return redirect("office:listings", round_id)
    if not (asked := SubjectForm(request.GET)).is_valid():
        raise NotFound("There is no such building or room type in this round.")
    subject, user = Subject(**asked.cleaned_data), actor(request)
    shown = listing_of(round_, subject)
    picture_form, link_form, news = PictureForm(), LinkForm(initial={"link": shown.link}), ""
    if (removal := RemovalForm(request.POST)).is_valid():
        try:
            remove_picture(actor=user, round_id=round_id, picture_id=removal.cleaned_data["remove"])
            news = "The picture is removed."
        except Conflict as conflict:
            news = str(conflict)
    elif "link" in request.POST:
        if (link_form := LinkForm(request.POST)).is_valid():
            with refusals_into(link_form):
                set_link(actor=user, round_id=round_id, subject=subject, link=link_form.cleaned_data["link"])
                news = "The link is saved." if link_form.cleaned_data["link"] else "There is no link now."
    elif request.method == "POST" and (picture_form := PictureForm(request.POST, request.FILES)).is_valid():
        with refusals_into(picture_form):
            sent = picture_form.cleaned_data
            data, kind, alt = sent["file"].read(pictures.MOST_BYTES + 1), sent["kind"], sent["alternative_text"]
            add_picture(actor=user, round_id=round_id, subject=subject, data=data, kind=kind, alt=alt)
            news = "The picture is added."
    if news:
        messages.success(request, news)
        return redirect(request.get_full_path())
    context = {"round": round_, "listing": shown, "pictures": shown.pictures.all() if shown.pk else []}
    context |= {"picture_form": picture_form, "link_form": link_form, "most": MOST_PICTURES}
    return render(request, "office/listing.html", context)


def _rows(round_: Round) -> list[Row]:
    """Where students rank single rooms, a building's types stand in for them, and only rooms with a listing show."""
    counts = {f"{kind}s": Count("pictures", filter=Q(pictures__kind=kind)) for kind in Picture.Kind.values}
    stored = {Subject(one.building, one.type, one.house_id): one for one in round_.listings.annotate(**counts)}
    by_room = round_.rank_by == Round.RankBy.ROOMS
    places: dict[Subject, tuple[str, str, str]] = {}  # Its building, its name in it, and what it is.
    for house in round_.houses.all():
        if house.building:
            places[Subject(house.building)] = house.building, "", "Building"
        if not (by_room and house.has_rooms) or Subject(house_id=house.pk) in stored:
            places[Subject(house_id=house.pk)] = house.building, house.name, "Room type"
    for building, types in types_by_building(round_).items():
        for name in types:
            if by_room or Subject(building, name) in stored:
                places[Subject(building, name)] = building, f"{building}: {name}".lstrip(": "), "Every such room"
    for subject, one in stored.items():
        if subject not in places and (one.link or one.pictures.exists()):
            places[subject] = one.building, str(one), "Not shown: no room has this building or type now"
    return [
        Row(name or building, about, _address(round_, subject), stored.get(subject))
        for subject, (building, name, about) in sorted(
            places.items(), key=lambda item: (natural_order(item[1][0]), natural_order(item[1][1]))
        )
    ]


def _address(round_: Round, subject: Subject) -> str:
    query = {name: value for name, value in vars(subject).items() if value}
    return reverse("office:listing", args=[round_.pk], query=query)
