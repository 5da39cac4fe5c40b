"""The upload, and the officer's answers to what a file leaves open."""

from typing import Any

from django import forms
from django.http import QueryDict

from allocation.formats import limits
from allocation.formats.decoding import CODE_PAGES
from allocation.formats.options import Options, Role
from allocation.models import Upload
from allocation.models.limits import LARGEST_NUMBER, LONGEST_REASON
from allocation.services.imports import ROLES, ImportFile, Kind, Report

KINDS = {Kind.HOUSES: "Houses", Kind.ROSTER: "Roster", Kind.RANKINGS: "Rankings"}
_AUTOMATIC = ("", "Find out from the file")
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
    reason = forms.CharField(
        required=False,
        max_length=LONGEST_REASON,
        help_text="For the audit trail, and for held beds or pre-placements that have none. Only officers see it.",
    )
    add_people = forms.BooleanField(label="Add people who are not on the roster", required=False)
    drop_barred = forms.BooleanField(label="Leave out houses that a person may not have", required=False)
    layout = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, upload: Upload) -> None:
        super().__init__(data and data.copy())
        self.upload, self.kind = upload, Kind(upload.kind)
        for name in () if self.kind == Kind.RANKINGS else _ONLY_FOR_RANKINGS:
            del self.fields[name]
        if self.kind == Kind.ROSTER:
            del self.fields["capacity"]

    def import_file(self) -> ImportFile:
        """The upload with the valid answers. A column's role counts only for the sheet and row it was chosen on."""
        self.is_valid()
        given: dict[str, Any] = getattr(self, "cleaned_data", {})
        roles = self._roles() if given.get("layout", "") == self._layout() else {}
        stated = {name: given.get(name) or None for name in ("encoding", "sheet", "header_row", "values")}
        return ImportFile(
            self.kind,
            bytes(self.upload.content),
            Options(**stated, capacity=given.get("capacity"), roles=roles),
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
