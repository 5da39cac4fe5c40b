"""The list of rounds, and a round's page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation.models import Round
from allocation.services.access import get_round
from allocation.views.access import actor, staff
from allocation.views.lists import listing


@staff
def rounds(request: HttpRequest) -> HttpResponse:
    return render(request, "office/rounds.html", {"rows": listing(request, Round.objects.all())})


@staff
def overview(request: HttpRequest, round_id: int) -> HttpResponse:
    return render(request, "office/overview.html", {"round": get_round(actor=actor(request), round_id=round_id)})
