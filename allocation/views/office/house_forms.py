"""Adding or changing a house, and choosing who loses a guaranteed room when it shrinks."""

from collections import defaultdict
from typing import Any

from django import forms
from django.http import QueryDict

from allocation.models import House, Participant, Ranking, Round, Tenant, natural_order
from allocation.models.limits import LARGEST_NUMBER, LONGEST_DESCRIPTION, LONGEST_NAME
from allocation.services.setup.houses import HOUSE_FIELDS, HouseChange
from allocation.text.english import counted
from allocation.views.office.fields import LongTextField, RequirementsField, reason_field
from allocation.views.office.listing_form import LISTING, ListingForm


class HouseForm(ListingForm):
    name = forms.CharField(
        max_length=LONGEST_NAME,
        help_text="One room, such as “North 214”, or many alike, such as “North Hall double”.",
    )
    building = forms.CharField(
        max_length=LONGEST_NAME, required=False, help_text="Students can add a whole building to their ranking at once."
    )
    description = LongTextField(
        max_length=LONGEST_DESCRIPTION, required=False, help_text="Students read it while they rank."
    )
    capacity = forms.IntegerField(
        label="Beds", min_value=0, max_value=LARGEST_NUMBER, help_text="All of them, also those that tenants have now."
    )
    held_beds = forms.IntegerField(
        label="Beds held back",
        min_value=0,
        max_value=LARGEST_NUMBER,
        required=False,
        help_text="They stay out of the draw, for staff or for medical needs, say.",
    )
    hold_reason = reason_field("Only officers can read it.", required=False, label="Why they are held")
    requires = RequirementsField(
        label="Who may have it",
        required=False,
        help_text="Empty means everyone. Otherwise write one rule a line, such as “year = 2 | 3” or “step-free = yes”. "
        "A student must meet every rule, going by their attributes on the roster.",
    )
    is_retainable = forms.BooleanField(
        label="Those who live here can keep their room",
        required=False,
        help_text="If not, they enter as applicants with no guarantee, and are told so.",
    )
    smaller_groups = forms.BooleanField(
        label="It takes groups that are smaller than a room",
        required=False,
        help_text="Such as two pairs in a flat of four.",
    )
    larger_groups = forms.BooleanField(
        label="It takes groups that are larger than a room",
        required=False,
        help_text="Such as four friends in two doubles.",
    )
    is_closed = forms.BooleanField(
        label="This room type is closed",
        required=False,
        help_text="Nobody gets it. Rankings that list it stay valid, and their authors are told.",
    )
    reason = reason_field(required=False, label="Reason for the change")

    def __init__(self, data: QueryDict | None, round_: Round, house: House) -> None:
        stored = {name: getattr(house, name) for name in HOUSE_FIELDS} | {"capacity": house.total}
        super().__init__(data, stored | self.listing_of(house))
        if house.taken_earlier:
            self.fields[
                "capacity"
            ].help_text = f"All of them, also the {house.taken_earlier:,} that earlier rounds have given."
        if house.has_rooms:  # Each room has its own.
            for name in LISTING + ("capacity", "held_beds", "hold_reason") * (house.rooms.count() > 1):
                del self.fields[name]
        self.round, self.house = round_, house
        self.displaced: list[int] = []
        self.shortage = ""
        if house.pk is None:
            del self.fields["is_closed"], self.fields["reason"]
        elif tenants := Tenant.objects.filter(home=house).in_pool().count():
            self.fields["is_retainable"].help_text = (
                f"If you untick this, {counted(tenants, 'tenant loses', 'tenants lose')} the guarantee. "
                "They enter as applicants, and are told so."
            )

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        # The service would take a known name as a change to that house.
        if self.house.pk is None and self.round.houses.filter(name=name).exists():
            raise forms.ValidationError(f"There is a room type called {name} already.")
        return name

    def clean_held_beds(self) -> int:
        return self.cleaned_data["held_beds"] or 0

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.house.pk and not self.errors:
            after = House(**{name: self.outcome[name] for name in HOUSE_FIELDS})
            after.capacity -= self.house.taken_earlier
            self._settle_shortage(after)
        return self.cleaned_data

    @property
    def change(self) -> HouseChange:
        values = {"name": self.house.name} | self.service_changes
        return HouseChange(total=values.pop("capacity", None), id=self.house.pk, **values)

    def _settle_shortage(self, after: House) -> None:
        """If the tenants no longer fit, add the question of who loses their room, and read its answer."""
        preplaced = self.house.preplaced.filter(is_withdrawn=False).count()
        tenants = list(Tenant.objects.filter(home=self.house).in_pool().select_related("ranking"))
        tenants.sort(key=lambda tenant: (not _is_leaving(tenant), str(tenant).casefold()))
        too_many = len(tenants) + preplaced - after.beds
        if not after.is_retainable or not 0 < too_many <= len(tenants):
            return  # The tenants fit, or even the pre-placed do not, which the service refuses.
        self.shortage = (
            f"{counted(len(tenants), 'tenant is', 'tenants are')} sure of a bed here, and there would be "
            f"{counted(after.beds - preplaced, 'bed')} for them."
        )
        everyone = [str(tenant.pk) for tenant in tenants]
        choices = [(str(tenant.pk), _label(tenant)) for tenant in tenants]
        if too_many == len(tenants) > 1:
            choices = [(" ".join(everyone), f"All {too_many:,} tenants")]
        self.fields["displace"] = forms.MultipleChoiceField(
            label=f"Who loses their guarantee (tick {too_many:,})" if len(choices) > 1 else "Who loses their guarantee",
            help_text="They become applicants, may end without a room, and are told so.",
            choices=choices,
            widget=forms.CheckboxSelectMultiple,
        )
        ticked = set(self["displace"].data or ()) & dict(choices).keys()
        self.displaced = [int(key) for choice in ticked for key in choice.split()]
        self.fields["reason"].required, self.use_required_attribute = True, False  # They may restore the beds.
        if "asked" not in self.data:
            raise forms.ValidationError(self.shortage)
        if len(self.displaced) != too_many:
            self.add_error("displace", f"Tick {counted(too_many, 'tenant')}, or keep more beds.")
        if not self.cleaned_data["reason"]:
            self.add_error("reason", "Give a reason, since a tenant loses a guarantee.")


def _is_leaving(tenant: Participant) -> bool:
    return tenant.intent == Ranking.Intent.LEAVE


def _label(tenant: Participant) -> str:
    leaving = ": has chosen to leave anyway" if _is_leaving(tenant) else ""
    return f"{tenant} ({tenant.student_id}, tier {tenant.tier}){leaving}"


def known_attributes(round_: Round, most: int = 12) -> list[tuple[str, list[str], int]]:
    """The roster's attributes, each with some of its values and the number of others."""
    values = defaultdict(set)
    for attributes in round_.participants.exclude(attributes={}).values_list("attributes", flat=True):
        for name, value in attributes.items():
            values[name].add(value[:40])
    return [
        (name, sorted(found, key=natural_order)[:most], max(len(found) - most, 0))
        for name, found in sorted(values.items())[:30]
    ]
