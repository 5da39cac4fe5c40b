"""How every form is drawn, how it shows a service's refusal, and the fields that several share."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, tzinfo
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, QueryDict
from django.utils import timezone

from allocation.errors import Conflict, Invalid
from allocation.models.limits import FIRST_YEAR, LAST_YEAR


class Renderer(TemplatesSetting):
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


def posted(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to. Unlike `request.POST or None`, it binds to a POST that is empty."""
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_into(form: forms.BaseForm) -> Iterator[None]:
    """Turn a wrong value or a wrong moment into errors on the form, and carry on after the block."""
    try:
        yield
    except Invalid as invalid:
        for fault in invalid.faults:
            form.add_error(fault.field if fault.field in form.fields else None, fault.message)
    except Conflict as conflict:
        form.add_error(None, str(conflict))


class LocalTimeField(forms.DateTimeField):
    """A date and time on the clocks of `zone`, which the form sets once it knows the round's."""

    zone: tzinfo = UTC
    widget = forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
    default_error_messages = {
        "ambiguous_timezone": "The clocks change then in %(current_timezone)s, so that time comes twice or never. "
        "Choose another.",
    }

    def prepare_value(self, value: Any) -> Any:
        with timezone.override(self.zone):
            return super().prepare_value(value)

    def to_python(self, value: Any) -> datetime | None:
        with timezone.override(self.zone):
            try:
                moment: datetime | None = super().to_python(value)
            except forms.ValidationError as error:
                if error.code != "ambiguous_timezone":
                    raise
                raise forms.ValidationError(self.error_messages[error.code], error.code, error.params) from error
        if moment and not FIRST_YEAR <= moment.year <= LAST_YEAR:
            raise forms.ValidationError(f"Enter a year from {FIRST_YEAR} to {LAST_YEAR}.")
        return moment


class DayField(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")

    def validate(self, value: date | None) -> None:
        if value and not FIRST_YEAR <= value.year <= LAST_YEAR:
            raise forms.ValidationError(f"Enter a year from {FIRST_YEAR} to {LAST_YEAR}.")


@cache
def time_zone_choices() -> list[tuple[str, str]]:
    places = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ["UTC", *places]]
