"""How the lottery works, shown on Example 2 of Yılmaz (2008) as the solver works it out."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

import solver
from allocation.web.access import public

ROOMS = "ABCDEF"  # The paper's h1 to h6.
PEOPLE = [  # The paper's agents 1 to 6: a made-up name, the present room, and the groups of the ranking.
    ("Ana", "B", "A B"),
    ("Ben", "E", "A DE"),
    ("Cai", "C", "B CE"),
    ("Dee", None, "BC D A E F"),
    ("Eli", None, "C E DF AB"),
    ("Fay", None, "C DEF A B"),
]


@dataclass(frozen=True)
class Share:
    """A chance of one room, and its place on the person's bar in per cent."""

    room: str
    chance: Fraction
    start: float
    width: float

    @property
    def middle(self) -> float:
        return self.start + self.width / 2


@dataclass(frozen=True)
class Person:
    name: str
    home: str | None
    groups: list[str]
    shares: list[Share]


@cache
def example() -> list[Person]:
    agents = [
        {"id": name, "ranking": [list(group) for group in ranking.split()]} | ({"home": home} if home else {})
        for name, home, ranking in PEOPLE
    ]
    problem = solver.Problem.from_dict({"houses": [{"id": room} for room in ROOMS], "agents": agents})
    odds = solver.solve(problem).to_dict()["assignment"]
    people = []
    for name, home, ranking in PEOPLE:
        shares, gathered = [], Fraction(0)
        for room in (room for room in ranking if room in odds[name]):
            chance = Fraction(odds[name][room])
            shares.append(Share(room, chance, float(100 * gathered), float(100 * chance)))
            gathered += chance
        people.append(Person(name, home, ranking.split(), shares))
    return people


@public
@require_safe
def how_it_works(request: HttpRequest) -> HttpResponse:
    return render(request, "public/how.html", {"people": example()})
