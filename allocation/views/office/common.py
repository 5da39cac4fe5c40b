"""What the officers' pages share: the round in the address, leading back to it, and a list's filters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Model, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from allocation.models import Round
from allocation.services.common.access import get_round, lock_for_officer
from allocation.web.access import actor

Row = TypeVar("Row", bound=Model)


@dataclass(frozen=True)
class Chip:
    """One filter above a list."""

    key: str
    label: str
    count: int
    is_current: bool


def round_of(request: HttpRequest, round_id: int) -> Round:
    return get_round(actor=actor(request), round_id=round_id)


def under_lock(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For a form that is compared with what is stored: hold the round from reading that until saving."""

    @wraps(view)
    def locked(request: HttpRequest, round_id: int, **route: int) -> HttpResponse:
        if request.method != "POST":
            return view(request, round_id, **route)
        with transaction.atomic():
            lock_for_officer(actor(request), round_id)
            return view(request, round_id, **route)

    return locked


def done(request: HttpRequest, message: str, page: str, *ids: int) -> HttpResponse:
    messages.success(request, message)
    return redirect(f"office:{page}", *ids)


def moved_on(request: HttpRequest, round_: Round) -> HttpResponse:
    """Lead back to the overview when the round has left the state that this page was for."""
    messages.info(request, f"The round is {round_.state}, and that step is not possible now. This is where it stands.")
    return redirect("office:round", round_.pk)


def is_too_late_to_edit(request: HttpRequest, round_: Round) -> bool:
    """A form that was sent goes on to the service, so that its refusal appears beside what was typed."""
    return request.method != "POST" and not round_.is_editable


def filtered(
    request: HttpRequest, rows: QuerySet[Row], filters: Mapping[str, tuple[str, Q]]
) -> tuple[QuerySet[Row], list[Chip]]:
    """The rows that `?show=` asks for, and a chip for each filter that would find something. It costs one query."""
    filters = {"all": ("All", Q()), **filters}
    current = shown if (shown := request.GET.get("show", "")) in filters else "all"
    counts = rows.aggregate(**{f"n_{key}": Count("pk", filter=test or None) for key, (_, test) in filters.items()})
    chips = [Chip(key, label, counts[f"n_{key}"], key == current) for key, (label, _) in filters.items()]
    return rows.filter(filters[current][1]), [chip for chip in chips if chip.count or chip.is_current]
