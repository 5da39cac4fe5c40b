"""The fields for a rent and features, which the forms of houses and of rooms share."""

from typing import Any

from django import forms

from allocation.formats.rooms import RENT_PERIODS, Rent
from allocation.models.houses import Listed
from allocation.models.limits import LONGEST_CURRENCY, RENT_DIGITS
from allocation.views.office.editing import EditForm
from allocation.views.office.fields import LongTextField

LISTING = ("rent", "currency", "rent_period", "features")


class ListingForm(EditForm):
    rent = forms.DecimalField(
        label="Rent for one bed", required=False, min_value=0, max_digits=RENT_DIGITS, decimal_places=2
    )
    currency = forms.CharField(required=False, max_length=LONGEST_CURRENCY, help_text="Such as USD, GBP or EUR.")
    rent_period = forms.ChoiceField(
        label="The rent is for",
        required=False,
        choices=[("", "Not stated"), *((one, f"A {one}") for one in RENT_PERIODS)],
    )
    features = LongTextField(
        required=False, help_text="One a line, such as “En suite”.", widget=forms.Textarea(attrs={"class": "short"})
    )

    @staticmethod
    def listing_of(listed: Listed) -> dict[str, Any]:
        values = (listed.rent_amount, listed.rent_currency, listed.rent_period, "\n".join(listed.features))
        return dict(zip(LISTING, values, strict=True))

    @property
    def service_changes(self) -> dict[str, Any]:
        """`changes`, with the rent and the features as the services take them."""
        changes, now = {name: value for name, value in self.changes.items() if name not in LISTING}, self.outcome
        if self.changes.keys() & LISTING[:3]:
            changes["rent"] = "" if now["rent"] is None else Rent(now["rent"], now["rent_period"], now["currency"])
        if "features" in self.changes:
            changes["features"] = now["features"].splitlines()
        return changes
