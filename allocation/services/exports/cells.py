"""How the exports write their values."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from allocation.formats.cells import comparable
from allocation.formats.rooms import Rent
from allocation.formats.writing import Cell
from allocation.models import Participant, Round
from allocation.services.setup.parties import groups_of

WHO = ("Student ID", "Name", "Email")


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def who(person: Participant) -> tuple[str, str, str]:
    return person.student_id, person.name, person.email


def yes_or_no(value: bool) -> str:
    return "yes" if value else "no"


def time_cell(round_: Round, time: datetime | None) -> str:
    """With its offset, so that the hour that repeats in autumn is told apart."""
    return time.astimezone(round_.zone).isoformat(" ", "seconds") if time else ""


def time_header(round_: Round, label: str) -> str:
    return f"{label} ({round_.time_zone})"


def house_names(round_: Round) -> dict[int | None, str]:
    return dict([(None, ""), *round_.houses.values_list("pk", "name")])


def rent_cells(rent: Rent | None) -> tuple[str, str, str]:
    """The amount, the currency and the period."""
    return (f"{rent.amount:.2f}", rent.currency, rent.period) if rent else ("", "", "")


def group_names(round_: Round) -> dict[int | None, str]:
    """No two are alike, so that an import forms the same groups."""
    names = {key: str(party.members[0].group) for key, party in groups_of(round_).items()}
    counts = Counter(map(comparable, names.values()))
    return {key: name if counts[comparable(name)] == 1 else f"{name} ({key})" for key, name in names.items()}
