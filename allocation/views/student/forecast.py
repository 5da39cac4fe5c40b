"""A student's forecast in words."""

from typing import Any

from allocation.compute.forecast import BANDS, DEMANDS
from allocation.models import Participant, natural_order
from allocation.services.draw.forecasts import forecast_for
from allocation.services.setup.parties import Party
from allocation.views.student.readback import ReadBack

_MOST_LISTED = 1000


def forecast_context(person: Participant, party: Party, answer: ReadBack | None) -> dict[str, Any]:
    forecast, bands = forecast_for(person)
    if forecast is None:
        return {}
    lines = []
    if bands and answer and answer.intent == "move":
        *classes, other, rest = bands
        hedge = ""
        for choice, band in zip(answer.choices, classes, strict=False):
            words = "Not open to you" if band is None else BANDS[band] + hedge
            if (
                band is not None
                and band < len(BANDS) - 1
                and any(forecast.demand.get(one.name, ("", False))[1] for one in choice.houses)
            ):
                words, hedge = f"{BANDS[band]}, unless tenants move out", ", if those tenants stay"
            lines.append((f"{choice.label}: {choice.text}", words))
        if other is not None:
            lines.append(("Any other room", BANDS[other] + hedge))
        lines.append((_otherwise(person, party, answer), BANDS[rest or 0] + hedge))
    houses = [house for house in person.round.houses.all() if house.name in forecast.demand and party.may_have(house)]
    if is_long := len(houses) > _MOST_LISTED:
        ranked = {house for choice in (answer.choices if answer else ()) for house in choice.houses}
        houses = [house for house in houses if house in ranked]
    demand = [(house.name, DEMANDS[forecast.demand[house.name][0]]) for house in houses[:_MOST_LISTED]]
    demand.sort(key=lambda line: natural_order(line[0]))
    return {"as_of": forecast.as_of, "lines": lines, "demand": demand, "is_only_ranked": is_long}


def _otherwise(person: Participant, party: Party, answer: ReadBack) -> str:
    if party.home:
        is_tied = any(choice.has_home and len(choice.houses) > 1 for choice in answer.choices)
        return f"You stay in {party.home.name}" + ", or move to a room that you tied with it" * is_tied
    return "You keep your own bed" if party.stake(person) == Participant.Stake.FALLBACK else "No room"
