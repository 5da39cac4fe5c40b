"""The ranking that was in the form when a tenant chose to stay or leave. It is kept in their session, as no answer."""

from django.http import HttpRequest

from allocation.models import House, Participant

_KEY = "roomdraw.set_aside"


def set_aside(request: HttpRequest, classes: list[list[House]], receipt: str) -> None:
    request.session[_KEY] = {"receipt": receipt, "ranking": [[house.pk for house in tie] for tie in classes]}


def ranking_set_aside(request: HttpRequest, person: Participant) -> list[list[House]]:
    """Empty once another answer has replaced the one that it was set aside for."""
    kept = request.session.get(_KEY)
    if not (kept and person.ranking and kept["receipt"] == person.ranking.receipt):
        return []
    houses = person.round.houses.in_bulk()
    return [tie for keys in kept["ranking"] if (tie := [houses[key] for key in keys if key in houses])]
