"""Larkfield College, which does not exist: its houses, its students and what they want. The same every time."""

from collections import defaultdict
from dataclasses import replace
from itertools import product
from random import Random
from typing import NamedTuple

from allocation.models import Ranking, User
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rankings import Answer


class Account(NamedTuple):
    email: str
    name: str
    role: str
    about: str


OFFICER = Account("officer@example.edu", "Odile Marsh", User.Role.OFFICER, "a housing officer")
COLLEAGUE = Account("second.officer@example.edu", "Caleb Nwosu", User.Role.OFFICER, "a second officer, for ceremonies")
AUDITOR = Account("auditor@example.edu", "Astrid Quill", User.Role.AUDITOR, "an auditor, who can only read")
TENANT = Account("tenant@example.edu", "Tessa Lindqvist", User.Role.STUDENT, "a student who has a room")
APPLICANT = Account("applicant@example.edu", "Arjun Bellweather", User.Role.STUDENT, "a student who needs one")
ACCOUNTS = (OFFICER, COLLEAGUE, AUDITOR, TENANT, APPLICANT)

TENANT_ID, APPLICANT_ID = "L24001", "L24002"
STUDENTS = 340

_GIVEN = """Amara Ben Chiara Dev Elif Farid Greta Hana Idris Jonas Keiko Luca Maeve Nikhil Oona Pablo Quinn Rosa Sami
    Thandi Uma Viktor Wen Ximena Yusuf Zofia"""
_FAMILY = """Abara Brandt Castell Dunmore Eriksen Fontaine Galloway Haddad Ivers Jansen Kovac Larkin Moreno Nakata
    Okoro Petrov Rahman Sandoval Tran Underhill Varga Whitlock"""
_FINAL_YEARS = {"year": ["3", "4"]}

# Name, building, beds, how much people like it on average, description.
_KINDS = [
    ("North Hall single", "North Hall", 34, 7.5, "Own room with a basin, two minutes from the library."),
    ("North Hall en suite", "North Hall", 16, 9.0, "Own room and bathroom, over the quad."),
    ("North Hall double", "North Hall", 28, 5.0, "A bed in a large room for two."),
    ("Millrace studio", "Millrace Court", 12, 9.5, "Own kitchen and bathroom. Years 3 and 4."),
    ("Millrace shared flat", "Millrace Court", 36, 7.0, "Own room in a flat of six, by the river."),
    ("Millrace step-free flat", "Millrace Court", 6, 7.0, "Level access and a wet room."),
    ("Orchard single", "Orchard Lodge", 30, 5.5, "Small and quiet, with a shared garden."),
    ("Orchard double", "Orchard Lodge", 32, 3.5, "A bed in a room for two. The lowest rent."),
    ("Station Road single", "Station Road", 44, 3.0, "New, but twenty minutes away by bicycle."),
    ("Station Road en suite", "Station Road", 20, 5.0, "Own bathroom, twenty minutes away by bicycle."),
    ("The Boathouse", "The Boathouse", 8, 8.0, "A co-operative house that cooks together."),
]
# Buildings whose rooms are ranked one by one: name, what its rooms are called, floors, rooms on each, appeal.
_BY_THE_ROOM = [("Alder House", "Alder", 3, 8, 6.5), ("Clock Tower", "Tower", 4, 3, 8.0)]
_RULES: dict[str, HouseChange] = {
    "North Hall single": HouseChange("", held_beds=2, hold_reason="For the resident advisers."),
    "Millrace studio": HouseChange("", requires=_FINAL_YEARS),
    "Millrace step-free flat": HouseChange("", requires={"step-free": ["yes"]}),
    "The Boathouse": HouseChange("", is_retainable=False),
}


class Campus:
    def __init__(self) -> None:
        self._random = Random(2008)
        self._appeal: dict[str, float] = {}
        self.houses = [*self._kinds(), *self._rooms()]
        self.people = self._people()

    def answers(self, people: list[ParticipantChange], share: float) -> list[tuple[str, Answer]]:
        """Answers from about this share of the people. The two with demo accounts answer for themselves."""
        asked = [one for one in people if not one.preplaced_in and one.student_id not in (TENANT_ID, APPLICANT_ID)]
        return [(one.student_id, self._answer(one)) for one in asked if self._random.random() < share]

    def rooms_in(self, building: str) -> list[str]:
        return [house.name for house in self.houses if house.building == building]

    def _kinds(self) -> list[HouseChange]:
        houses = []
        for name, building, beds, self._appeal[name], description in _KINDS:
            rules = _RULES.get(name, HouseChange(""))
            houses.append(replace(rules, name=name, building=building, capacity=beds, description=description))
        return houses

    def _rooms(self) -> list[HouseChange]:
        houses = []
        for building, short, floors, rooms, appeal in _BY_THE_ROOM:
            for floor, room in product(range(1, floors + 1), range(1, rooms + 1)):
                name, view = f"{short} {floor}{room:02}", "garden" if room % 2 else "street"
                self._appeal[name] = appeal
                description = f"Single on floor {floor}, facing the {view}."
                houses.append(HouseChange(name, building=building, capacity=1, description=description))
        return houses

    def _people(self) -> list[ParticipantChange]:
        people = [
            ParticipantChange(TENANT_ID, TENANT.name, TENANT.email, 1, {"year": "3"}, home="Orchard single"),
            ParticipantChange(APPLICANT_ID, APPLICANT.name, APPLICANT.email, 1, {"year": "3"}),
        ]
        # Tenants fill at most half of a house, so that there is always something to draw.
        beds = [house for house in self.houses for _ in range(((house.capacity or 0) + 1) // 2)]
        homes = self._random.sample([house for house in beds if not house.requires], 100)
        names = self._random.sample(list(product(_GIVEN.split(), _FAMILY.split())), STUDENTS - len(people))
        for number, (given, family) in enumerate(names, len(people) + 1):
            year = self._random.choice("22233344")
            attributes = {"year": year} | ({"step-free": "yes"} if number % 45 == 0 else {})
            email = f"{given}.{family}@example.edu".lower()
            home = homes.pop().name if homes and number % 3 == 0 else ""
            tier = 2 if year == "2" else 1
            people.append(ParticipantChange(f"L24{number:03}", f"{given} {family}", email, tier, attributes, home))
        placed = next(index for index, one in enumerate(people) if "step-free" in (one.attributes or {}))
        reason = "Needs level access, agreed with the disability service."
        people[placed] = replace(people[placed], preplaced_in="Millrace step-free flat", preplacement_reason=reason)
        return people

    def _answer(self, person: ParticipantChange) -> Answer:
        is_tenant = bool(person.home) and person.home != "The Boathouse"
        if is_tenant and (roll := self._random.random()) < 0.3:
            return Answer(intent=Ranking.Intent.STAY if roll < 0.22 else Ranking.Intent.LEAVE)
        # A taste for each building and a smaller one for each kind of room. Equal whole scores tie.
        taste = {house.building: self._random.gauss(0, 2) for house in self.houses}
        scores = defaultdict(list)
        for house in self.houses:
            if _admits(house, person) and house.name != (person.home if is_tenant else None):
                whim = self._random.gauss(0, 1) if house.capacity != 1 else "garden" in (house.description or "")
                scores[round(self._appeal[house.name] + taste[house.building] + whim)].append(house.name)
        classes = [scores[score] for score in sorted(scores, reverse=True)]
        if is_tenant:
            return Answer([*classes[: self._random.randint(1, 3)], [person.home or ""]])
        return Answer(classes[: self._random.randint(3, 7)], anything_else=self._random.random() < 0.55)


def _admits(house: HouseChange, person: ParticipantChange) -> bool:
    return all((person.attributes or {}).get(name) in allowed for name, allowed in (house.requires or {}).items())
