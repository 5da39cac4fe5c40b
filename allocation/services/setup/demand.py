"""How many people want each house, while a round is open."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count

from allocation.models import House, IndifferenceClass, RankedHouse, Round
from allocation.services.setup.guarantees import preplaced_beds


@dataclass(frozen=True)
class Demand:
    """Someone who ties several houses for first counts as an equal part of a person in each `first_choice`."""

    house: House
    beds: int
    first_choice: float
    listed_by: int


def demand(round_: Round) -> list[Demand]:
    """One item for each house, in a fixed number of queries. The figures are for display."""
    rankings = round_.participants.in_pool().values("ranking")
    listed = dict(RankedHouse.objects.filter(ranking__in=rankings).values_list("house").annotate(people=Count("pk")))
    best = IndifferenceClass.objects.filter(ranking__in=rankings, rank=1)
    ties = defaultdict(list)
    for key, house_id in RankedHouse.objects.filter(indifference_class__in=best).values_list("ranking", "house"):
        ties[key].append(house_id)
    first: defaultdict[int, float] = defaultdict(float)
    for tie in ties.values():
        for house_id in tie:
            first[house_id] += 1 / len(tie)
    preplaced = preplaced_beds(round_)
    return [
        Demand(house, house.beds - preplaced.get(house.pk, 0), first[house.pk], listed.get(house.pk, 0))
        for house in round_.houses.all()
    ]
