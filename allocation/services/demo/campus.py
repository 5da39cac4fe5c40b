"""Larkfield College, which does not exist: its houses, its students and what they want. The same every time."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import chain, islice, product
from random import Random
from typing import NamedTuple

from allocation.formats.records import BedRecord
from allocation.formats.rooms import Rent, Spot
from allocation.formats.rules import admits
from allocation.models import Ranking, User
from allocation.services.setup.answers import Answer
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rooms import RoomChange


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


class Kind(NamedTuple):
    building: str
    type: str
    rooms: int
    beds: int
    weekly_rent: int
    appeal: float  # How much people like it on average.
    features: list[str]
    description: str

    @property
    def name(self) -> str:
        return f"{self.building} {self.type}"


_KINDS = [
    Kind("North Hall", "single", 34, 1, 265, 7.5, ["Basin"], "Own room, two minutes from the library."),
    Kind("North Hall", "en suite", 16, 1, 310, 9.0, ["En suite"], "Own room and bathroom, over the quad."),
    Kind("North Hall", "double", 14, 2, 205, 5.0, [], "A bed in a large room for two."),
    Kind("Millrace Court", "studio", 12, 1, 345, 9.5, ["En suite", "Kitchen"], "All your own. Years 3 and 4."),
    Kind("Millrace Court", "flat of four", 9, 4, 250, 7.0, ["Kitchen"], "Own room in a flat of four, by the river."),
    Kind("Millrace Court", "step-free flat", 6, 1, 250, 7.0, ["Step-free", "En suite"], "Level access and a wet room."),
    Kind("Orchard Lodge", "single", 30, 1, 230, 5.5, ["Quiet"], "Small and quiet, with a shared garden."),
    Kind("Orchard Lodge", "double", 16, 2, 170, 3.5, ["Quiet"], "A bed in a room for two. The lowest rent."),
    Kind("Station Road", "single", 44, 1, 215, 3.0, ["Step-free"], "New, but twenty minutes away by bicycle."),
    Kind("Station Road", "en suite", 20, 1, 260, 5.0, ["En suite", "Step-free"], "Twenty minutes away by bicycle."),
    Kind("The Boathouse", "single", 8, 1, 195, 8.0, ["Kitchen"], "A co-operative that cooks together."),
    Kind("Alder House", "garden single", 12, 1, 255, 7.0, ["Quiet"], "Facing the garden."),
    Kind("Alder House", "street single", 12, 1, 240, 6.0, [], "Facing the street."),
    Kind("Clock Tower", "single", 12, 1, 275, 8.0, [], "Up a spiral stair, with a view of the whole town."),
]
_REQUIRES = {"Millrace Court studio": _FINAL_YEARS, "Millrace Court step-free flat": {"step-free": ["yes"]}}
_NOT_KEPT = "The Boathouse single"
_GENDERS = {"woman": 48, "man": 46, "non-binary": 6}
_GROUP_SIZES = (2,) * 16 + (4,) * 6
_ROOMS_A_FLOOR = 12
_ADVISERS = {("North Hall", "101"), ("North Hall", "201")}


class Campus:
    def __init__(self, without_building: str = "") -> None:
        self._random = Random(2008)
        self.kinds = [kind for kind in _KINDS if kind.building != without_building]
        self.rooms = self._rooms()
        self.people = self._people()

    def groups(self, people: list[ParticipantChange]) -> list[list[str]]:
        """Pairs and fours of applicants. The two with demo accounts form their own."""
        alone = (one.student_id for one in people[2:] if not (one.home or one.preplaced_in))
        return [list(islice(alone, size)) for size in _GROUP_SIZES]

    def answers(self, people: list[ParticipantChange], share: float) -> list[tuple[str, Answer]]:
        """Answers from about this share of the people, and from one member of each group."""
        groups = self.groups(people)
        spoken_for = {TENANT_ID, APPLICANT_ID, *chain.from_iterable(groups)}
        asked = [one for one in people if not one.preplaced_in and one.student_id not in spoken_for]
        own = [(one.student_id, self._answer(one)) for one in asked if self._random.random() < share]
        genders = {one.student_id: (one.attributes or {})["gender"] for one in people}
        return own + [(members[0], self._answer_for_a_group([genders[one] for one in members])) for members in groups]

    def kinds_in(self, building: str) -> list[str]:
        return [kind.name for kind in self.kinds if kind.building == building]

    def _rooms(self) -> list[RoomChange]:
        rooms, listed = [], Counter[str]()
        for kind in self.kinds:
            for _ in range(kind.rooms):
                floor, door = divmod(listed[kind.building], _ROOMS_A_FLOOR)
                listed[kind.building] += 1
                is_held = (kind.building, number := f"{floor + 1}{door + 1:02}") in _ADVISERS
                room = RoomChange(
                    kind.building,
                    number,
                    beds=[BedRecord(name, "held" if is_held else "open") for name in "ABCD"[: kind.beds]],
                    floor=str(floor + 1),
                    type=kind.type,
                    hold_reason="For a resident adviser." * is_held,
                    rent=Rent(Decimal(kind.weekly_rent), "week", "USD"),
                    features=kind.features,
                    requires=_REQUIRES.get(kind.name, {}),
                    is_retainable=kind.name != _NOT_KEPT,
                )
                rooms.append(room)
        return rooms

    def _people(self) -> list[ParticipantChange]:
        own = Spot("Orchard Lodge", "101", "A")
        people = [
            ParticipantChange(
                TENANT_ID,
                TENANT.name,
                TENANT.email,
                1,
                {"year": "3", "gender": "woman"},
                "Orchard Lodge single",
                home_bed=own,
            ),
            ParticipantChange(APPLICANT_ID, APPLICANT.name, APPLICANT.email, 1, {"year": "3", "gender": "man"}),
        ]
        # Tenants live in every other room at most, so that there is always something to draw.
        rooms = [room for room in self.rooms[1::2] if not room.requires and not room.hold_reason]
        beds = [
            (f"{room.building} {room.type}", Spot(room.building, room.number, bed.name))
            for room in rooms
            for bed in room.beds or ()
            if (room.building, room.number) != (own.building, own.room)
        ]
        homes = self._random.sample(beds, min(100, len(beds)))
        names = self._random.sample(list(product(_GIVEN.split(), _FAMILY.split())), STUDENTS - len(people))
        genders: dict[object, str] = {}  # Of each room's tenants, and of everyone else.
        for number, (given, family) in enumerate(names, len(people) + 1):
            year = self._random.choice("22233344")
            attributes = {"year": year} | ({"step-free": "yes"} if number % 45 == 0 else {})
            email = f"{given}.{family}@example.edu".lower()
            home, bed = homes.pop() if homes and number % 3 == 0 else ("", None)
            gender = self._random.choices(list(_GENDERS), list(_GENDERS.values()))[0]
            attributes["gender"] = genders.setdefault((bed.building, bed.room) if bed else number, gender)
            tier = 2 if year == "2" else 1
            people.append(
                ParticipantChange(f"L24{number:03}", f"{given} {family}", email, tier, attributes, home, home_bed=bed)
            )
        placed = next(index for index, one in enumerate(people) if "step-free" in (one.attributes or {}))
        reason = "Needs level access, agreed with the disability service."
        people[placed] = replace(
            people[placed],
            preplaced_bed=Spot("Millrace Court", "210"),
            preplaced_in="Millrace Court step-free flat",
            preplacement_reason=reason,
        )
        return people

    def _answer(self, person: ParticipantChange) -> Answer:
        is_tenant = bool(person.home) and person.home != _NOT_KEPT
        if is_tenant and (roll := self._random.random()) < 0.3:
            return Answer(intent=Ranking.Intent.STAY if roll < 0.22 else Ranking.Intent.LEAVE)
        # A taste for each building and a smaller one for each kind of room. Equal whole scores tie.
        taste = {kind.building: self._random.gauss(0, 2) for kind in self.kinds}
        scores = defaultdict(list)
        for kind in self.kinds:
            if admits(_REQUIRES.get(kind.name, {}), person.attributes or {}) and kind.name != (
                person.home if is_tenant else None
            ):
                scores[round(kind.appeal + taste[kind.building] + self._random.gauss(0, 1))].append(kind.name)
        classes = [scores[score] for score in sorted(scores, reverse=True)]
        if is_tenant:
            return Answer([*classes[: self._random.randint(1, 3)], [person.home or ""]])
        return Answer(classes[: self._random.randint(3, 7)], anything_else=self._random.random() < 0.55)

    def _answer_for_a_group(self, genders: list[str]) -> Answer:
        """Rooms of their own size come first, and then rooms that they would share or spread over."""
        size, is_mixed = len(genders), len(set(genders)) > 1  # A mixed group takes no part of a room.
        kinds = [kind for kind in self.kinds if kind.beds > 1 and not (is_mixed and kind.beds > size)]
        kinds.sort(key=lambda kind: (kind.beds != size, self._random.gauss(-kind.appeal, 2)))
        return Answer([[kind.name] for kind in kinds], anything_else=self._random.random() < 0.55)
