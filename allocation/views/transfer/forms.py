"""The upload, and the officer's answers to what a file leaves open."""

from typing import Any, cast

from django import forms
from django.http import QueryDict

from allocation.formats import limits
from allocation.formats.decoding import CODE_PAGES
from allocation.formats.options import Options, Role
from allocation.formats.rooms import RENT_PERIODS
from allocation.models import Round, Upload
from allocation.models.limits import LARGEST_NUMBER, LONGEST_CURRENCY, LONGEST_REASON
from allocation.services.imports import ROLES, ImportFile, Kind, Report

KINDS = {Kind.HOUSES: "Rooms", Kind.ROSTER: "Roster", Kind.RANKINGS: "Rankings"}
_AUTOMATIC = ("", "Find out from the file")
_ONLY_FOR_ROOMS = ("rank_by", "currency", "rent_period")
_ONLY_FOR_RANKINGS = ("values", "add_people", "drop_barred")


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label="What is in the file?", choices=KINDS, widget=forms.RadioSelect)
    file = forms.FileField(
        help_text=f"CSV, TSV, Excel, ODS, JSON or PrefLib. Up to {limits.FILE_BYTES // limits.MEGABYTE} MB."
    )


class ReadingForm(forms.Form):
    """The choice of each column's role is drawn by the page, since the columns are known only after reading."""

    values = forms.ChoiceField(
        label="The numbers are",
        required=False,
        choices=[_AUTOMATIC, ("ranks", "Ranks: 1 is best"), ("scores", "Scores: more is better, 0 is unwanted")],
    )
    sheet = forms.CharField(required=False, strip=False, widget=forms.Select)
    header_row = forms.IntegerField(label="Row of the header", required=False, min_value=1, max_value=limits.ROWS)
    encoding = forms.ChoiceField(label="Character set", required=False, choices=[_AUTOMATIC, *CODE_PAGES.items()])
    capacity = forms.IntegerField(label="Default capacity", required=False, min_value=0, max_value=LARGEST_NUMBER)
    rank_by = forms.ChoiceField(label="Students rank", required=False, choices=Round.RankBy.choices)
    currency = forms.CharField(
        required=False, max_length=LONGEST_CURRENCY, help_text="Such as USD, where prices do not say."
    )
    rent_period = forms.ChoiceField(
        label="Prices are for", required=False, choices=[_AUTOMATIC, *((one, f"A {one}") for one in RENT_PERIODS)]
    )
    reason = forms.CharField(
        required=False,
        max_length=LONGEST_REASON,
        help_text="For the audit trail, and for held beds or pre-placements that have none. Only officers see it.",
    )
    add_people = forms.BooleanField(label="Add people who are not on the roster", required=False)
    drop_barred = forms.BooleanField(label="Leave out room types that a person may not have", required=False)
    layout = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, upload: Upload) -> None:
        super().__init__(data and data.copy())
        self.upload, self.kind = upload, Kind(upload.kind)
        for name in () if self.kind == Kind.RANKINGS else _ONLY_FOR_RANKINGS:
            del self.fields[name]
        if self.kind == Kind.ROSTER:
            del self.fields["capacity"]
        for name in () if self.kind == Kind.HOUSES else _ONLY_FOR_ROOMS:
            del self.fields[name]
        if self.kind == Kind.HOUSES:
            unless_chosen = ("", f"As set: {upload.round.get_rank_by_display().lower()}")
            cast(forms.ChoiceField, self.fields["rank_by"]).choices = [unless_chosen, *Round.RankBy.choices]
        self.tiers = self._tiers()

    def import_file(self) -> ImportFile:
        """The upload with the valid answers. A column's role counts only for the sheet and row it was chosen on."""
        self.is_valid()
        given: dict[str, Any] = getattr(self, "cleaned_data", {})
        roles = self._roles() if given.get("layout", "") == self._layout() else {}
        stated = {
            name: given.get(name) or None for name in ("encoding", "sheet", "header_row", "values", *_ONLY_FOR_ROOMS)
        }
        return ImportFile(
            self.kind,
            bytes(self.upload.content),
            Options(**stated, capacity=given.get("capacity"), roles=roles, tiers=self.tiers),
            add_people=given.get("add_people", False),
            drop_barred=given.get("drop_barred", False),
            reason=given.get("reason", ""),
        )

    def fit_to(self, report: Report) -> None:
        """Offer only what applies to this file."""
        self.data = {**{name: self.data.get(name) for name in self.fields}, "layout": self._layout()}
        self.fields["sheet"].widget = forms.Select(choices=[_AUTOMATIC, *((name, name) for name in report.sheets)])
        if len(report.sheets) < 2:
            del self.fields["sheet"]
        if report.sheets or (report.encoding or "").startswith("utf"):
            del self.fields["encoding"]

    def tier_places(self, report: Report) -> list[tuple[str, int | None]]:
        """Each word for a tier, with its place in the order if it has one."""
        order = [word.casefold() for word in self.tiers or self.upload.round.tier_names]
        words = {word.casefold(): word for word in [*(self.tiers or self.upload.round.tier_names), *report.tier_words]}
        return [(word, order.index(key) + 1 if key in order else None) for key, word in words.items()] * bool(
            report.tier_words
        )

    def _tiers(self) -> tuple[str, ...]:
        """From the boxes `tier-<word>`, each of which holds a place."""
        places = {
            name.removeprefix("tier-"): int(text)
            for name, text in self.data.items()
            if name.startswith("tier-") and text.isdecimal() and len(text) < 9
        }
        self.has_equal_places = len(set(places.values())) < len(places)
        return tuple(sorted(places, key=places.__getitem__))

    def clean(self) -> None:
        if self.has_equal_places:
            raise forms.ValidationError("Two words for tiers have the same place. Give each its own.")

    def _layout(self) -> str:
        return f"{self.data.get('header_row') or ''}{self.data.get('sheet') or ''}"

    def _roles(self) -> dict[int | str, Role]:
        return {
            int(index): Role(role)
            for name, role in self.data.items()
            if name.startswith("column-")
            and (index := name.removeprefix("column-")).isdecimal()
            and len(index) < 9
            and role in ROLES[self.kind]
        }
