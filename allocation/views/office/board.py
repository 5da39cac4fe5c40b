"""The occupancy board: each building by floor and room, with who is in each bed."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.errors import NotFound
from allocation.models import Bed, Offer, Room, Round, folded, natural_order
from allocation.services.results.board import STATUSES, Berth, berths
from allocation.services.results.ledger import Ledger
from allocation.services.results.outcomes import results_of
from allocation.views.lists import Listing
from allocation.views.office.common import Chip, moved_on, round_of
from allocation.views.office.offers import offer_of
from allocation.views.office.results import can_correct, result_rows
from allocation.web.access import officer, staff

ROOMS_A_PAGE = 150
_TONES = {"free": "good", "offered": "warn", "held": "info", "closed": "bad"}


@dataclass(frozen=True)
class Door:
    room: Room
    berths: list[tuple[Berth, str, str]]  # Each with its status in words, and a tone.


@staff
def board(request: HttpRequest, round_id: int) -> HttpResponse:
    """With `?move=`, each bed is a place to move that participant to."""
    round_ = round_of(request, round_id)
    book = Ledger(round_)
    everything = berths(book)
    show = asked if (asked := request.GET.get("show", "")) in STATUSES else "all"
    query = request.GET.get("q", "").strip()[:200]
    found = [one for one in everything if _matches(one, folded(query).split())] if query else everything
    statuses = Counter(one.status for one in found)
    found = [one for one in found if show in ("all", one.status)]
    buildings = Counter(one.bed.room.building for one in found)
    building = asked if (asked := request.GET.get("building", "\0")) in buildings else next(iter(buildings), "")
    rooms = list(dict.fromkeys(one.bed.room for one in found if one.bed.room.building == building))
    page: Any = Paginator(rooms, ROOMS_A_PAGE).get_page(request.GET.get("page"))
    in_room = defaultdict(list)
    for one in everything:
        in_room[one.bed.room_id].append((one, STATUSES[one.status], _TONES.get(one.status, "")))
    counts = book.counts() if round_.state == Round.State.PUBLISHED else {}
    unlisted = sorted(
        (house for house in book.houses.values() if not house.has_rooms), key=lambda house: natural_order(house.name)
    )
    chips = [
        Chip(key, label, statuses[key], key == show) for key, label in STATUSES.items() if statuses[key] or key == show
    ]
    context = {
        "round": round_,
        "has_rooms": bool(everything),
        "rows": Listing(page, query, ""),
        "chips": [Chip("all", "All beds", statuses.total(), show == "all"), *chips],
        "buildings": buildings.items(),
        "building": building,
        "floors": [
            (floor, [Door(room, in_room[room.pk]) for room in on_it])
            for floor, on_it in groupby(page, key=lambda room: room.floor)
        ],
        "unlisted": len(unlisted),
        "unlisted_free": sum(counts[house.pk].free for house in unlisted) if counts else None,
        "drawing_round": book.drawing_round,
        "can_correct": can_correct(round_),
        "mover": _mover(request, round_),
    }
    return render(request, "office/board.html", context)


@officer
def give(request: HttpRequest, round_id: int, bed_id: int) -> HttpResponse:
    """A list to pick the person from, who then has the correction's own page."""
    round_ = round_of(request, round_id)
    if not can_correct(round_):
        return moved_on(request, round_)
    if (bed := Bed.objects.filter(room__round=round_, pk=bed_id).select_related("room__house").first()) is None:
        raise NotFound("There is no such bed in this round.")
    people = results_of(round_).filter(is_withdrawn=False)
    if not request.GET.get("q"):
        people = people.filter(offer_status=Offer.Status.UNASSIGNED).exclude(outcome="leaving")
    return render(
        request, "office/give.html", {"round": round_, "bed": bed, "rows": result_rows(request, people, per_page=20)}
    )


def _matches(berth: Berth, words: list[str]) -> bool:
    room, person = berth.bed.room, berth.occupant
    who = f"{person.name} {person.student_id}" if person else ""
    text = folded(f"{room.building} {room.number} {room.type} {who}")
    return all(word in text for word in words)


def _mover(request: HttpRequest, round_: Round) -> Offer | None:
    asked = request.GET.get("move", "")
    return offer_of(round_, int(asked)) if asked.isdecimal() and len(asked) < 18 and can_correct(round_) else None
