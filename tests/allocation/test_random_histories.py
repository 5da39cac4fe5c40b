"""Seeded walks over the services. Whatever they allow, in whatever order, must end in a sound and verifiable round."""

import json
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest

import solver
from allocation.errors import Conflict, Invalid
from allocation.formats.bundle.reading import verify
from allocation.formats.bundle.v1.snapshot import entrants, is_silent_applicant
from allocation.formats.bundle.v2.entries import lay_out
from allocation.models import Notice, Offer
from allocation.services.draw.bundles import export_bundle
from allocation.services.draw.lifecycle import reopen_round
from allocation.services.results.corrections import correct_results
from allocation.services.results.follow_ups import start_follow_up
from allocation.services.results.offers import answer_offer
from allocation.services.setup.answers import Answer, answer_of
from allocation.services.setup.houses import HouseChange, remove_house
from allocation.services.setup.participants import ParticipantChange, remove_participant
from allocation.services.setup.rankings import enter_rankings
from allocation.services.setup.rounds import update_round
from tests.allocation.formats.bundle import second_verifier
from tests.support.rounds import Campus

NAMES = ["North Hall", "East Lodge", "South Court", "north hall", " Annex ", 'Château "Ω"\t🏠', "7"]
STUDENTS = ["ann", "bo", "cy", "di", "ed", "fay", "gus", "hal"]


class Walk:
    def __init__(self, campus, dice):
        self.campus, self.dice, self.pick = campus, dice, dice.choice

    def house(self):
        return self.pick(list(self.campus.round.houses.all()))

    def person(self):
        return self.pick(list(self.campus.round.participants.all()))

    def some_of(self, **choices):
        return {field: self.pick(choices[field]) for field in self.dice.sample(list(choices), self.pick([1, 1, 2]))}

    def answer(self):
        names = list(self.campus.round.houses.values_list("name", flat=True))
        classes = [[], [], []]
        for name in self.dice.sample(names, self.dice.randint(1, len(names))):
            self.pick(classes).append(name)
        ranked = Answer(classes, anything_else=self.dice.random() < 0.3)
        return self.pick([ranked] * 6 + [Answer(intent="stay"), Answer(intent="leave")])

    def change_house(self):
        house = self.house()
        fields = self.some_of(
            capacity=[0, 1, 2, 3],
            held_beds=[0, 1],
            is_closed=[True, False, False],
            is_retainable=[True, False],
            requires=[{}, {"year": ["1"]}, {"year": ["2"]}, {"year": ["1"], "diet": ["vegan"]}],
        )
        same, added = HouseChange(house.name, **fields), HouseChange(self.pick(NAMES), **fields)
        change = self.pick([same, same, added, HouseChange(self.pick(NAMES), id=house.pk)])
        tenants = house.residents.filter(is_tenant=True).values_list("pk", flat=True)
        self.campus.save_houses(change, reason="Works.", displace=self.pick([[], [], list(tenants)]))

    def change_person(self):
        student = self.pick(STUDENTS)
        fields = self.some_of(
            tier=[1, 2, 3],
            attributes=[{"year": "1"}, {"year": "2", "diet": "vegan"}, {"year": "1", "diet": "vegan"}],
            home=["", self.house().name, self.house().name],
            is_tenant=[True, False],
            preplaced_in=["", "", self.house().name],
            is_withdrawn=[True, False, False],
        )
        self.campus.save_people(ParticipantChange(student, email=f"{student}@example.edu", **fields), reason="Asked.")

    def remove_something(self):
        if self.campus.round.houses.count() > 1:
            remove_house(**self.campus.as_officer, house_id=self.house().pk)
        if self.campus.round.participants.count() > 1:
            remove_participant(**self.campus.as_officer, participant_id=self.person().pk)

    def change_rule(self):
        update_round(**self.campus.as_officer, silent_applicants=self.pick(["left_out", "served_last", "served_last"]))

    def enter(self):
        enter_rankings(**self.campus.as_officer, answers=[(self.person().student_id, self.answer())])

    def submit(self):
        self.campus.submit(self.person().student_id, self.answer())

    def correct(self):
        moves = {self.person().pk: self.pick([None, self.house().pk, self.house().pk]) for _ in range(2)}
        correct_results(**self.campus.as_officer, moves=moves, reason="Appeal.", use_held_beds=self.pick([True, False]))

    def answer_an_offer(self):
        answer_offer(**self.campus.as_officer, participant_id=self.person().pk, accept=self.dice.random() < 0.7)

    def take(self, count, *steps):
        for _ in range(count):
            with suppress(Conflict, Invalid):
                self.pick(steps)()

    def through_a_round(self, steps):
        campus, edits = self.campus, [self.change_house, self.change_person] * 3 + [self.change_rule, self.enter]
        self.take(steps // 3, *edits, self.remove_something)
        campus.save_houses(HouseChange(f"Spare {campus.id}", is_closed=False))  # A round cannot open without these two.
        campus.save_people(ParticipantChange("late", email="late@example.edu"))
        campus.reach("open", answers={})
        homes = {person.pk: person.home for person in campus.round.participants.filter(is_tenant=True)}
        self.take(steps, *edits, *[self.submit] * 5)
        if self.dice.random() < 0.4:
            campus.reach(self.pick(["closed", "solved"]))
            reopen_round(**campus.as_officer, reason="Late news.")
            self.take(steps // 3, *edits, self.submit)
        campus.reach("published")
        assert_tenants_are_safe_or_told(campus, homes)
        assert_only_wanted_houses_were_drawn(campus)
        self.take(steps // 4, self.correct, self.answer_an_offer)
        for offer in offers(campus).filter(status=Offer.Status.PENDING):
            answer_offer(**campus.as_officer, participant_id=offer.participant_id, accept=True)


def offers(campus):
    return Offer.objects.filter(participant__round=campus.id).select_related("participant", "house")


def rooms(campus):
    return {offer.participant: offer.house for offer in offers(campus) if offer.held_house_id}


def assert_tenants_are_safe_or_told(campus, homes):
    for offer in offers(campus):
        person = offer.participant
        answer = answer_of(person.ranking) if person.ranking else Answer()
        if not person.is_in_pool or answer.intent == "leave":
            continue
        if person.is_tenant:
            home, classes = person.home.name, [*answer.ranking, [person.home.name]]
            good_enough = classes[: 1 + next(rank for rank, tie in enumerate(classes) if home in tie)]
            assert any(offer.house.name in tie for tie in good_enough)
        elif person.pk in homes:
            assert person.notices.filter(kind=Notice.Kind.CHANGE, text__contains="no longer count on").exists()


def assert_only_wanted_houses_were_drawn(campus):
    for person, house in rooms(campus).items():
        answer = answer_of(person.ranking) if person.ranking else None
        if person.is_in_pool and not person.is_tenant and answer and answer.intent != "stay":
            assert answer.anything_else or any(house.name in tie for tie in answer.ranking)
    assert all(count <= house.beds for house, count in Counter(rooms(campus).values()).items())


def class_odds(snapshot):
    odds = solver.solve(lay_out(snapshot).problem)
    rows = zip(odds.problem.agents, odds.class_numerators(), strict=True)
    return {agent.id: [Fraction(share, odds.denominator) for share in row] for agent, row in rows}


def may_have(person, house):
    """Written apart from `House.admits`, so that a fault there shows."""
    unmet = [name for name, allowed in house.requires.items() if person.attributes.get(name) not in allowed]
    return not unmet or (person.is_tenant and person.home == house)


def assert_sound(campus):
    assert all(may_have(person, house) and not house.is_closed for person, house in rooms(campus).items())
    assert all(count <= house.capacity for house, count in Counter(rooms(campus).values()).items())
    bundle = json.loads(export_bundle(**campus.as_officer))
    assert [line for line in verify(bundle) if line.status == "failed"] == []
    assert second_verifier.verify(bundle) is None
    snapshot = bundle["snapshot"]
    others = [person for person in entrants(snapshot) if not is_silent_applicant(person)]
    assert class_odds(snapshot | {"people": others}).items() <= class_odds(snapshot).items()


@pytest.mark.parametrize("seed", range(10))
def test_any_history_ends_in_sound_rounds(campus, seed):
    dice = random.Random(seed)
    Walk(campus, dice).through_a_round(steps=48)
    assert_sound(campus)

    include_placed = seed % 2 == 0
    round_ = start_follow_up(**campus.as_officer, include_placed=include_placed)
    placed = {person.student_id: house.name for person, house in rooms(campus).items()}
    tenants = dict(round_.participants.filter(is_tenant=True).values_list("student_id", "home__name"))
    assert tenants == (placed if include_placed else {})
    taken = Counter([] if include_placed else placed.values())
    assert all(house.capacity + taken[house.name] == campus.house(house.name).capacity for house in round_.houses.all())

    follow_up = Campus(campus.officer, campus.colleague, round_)
    follow_up.save_people(ParticipantChange("late", email="late@example.edu"))
    Walk(follow_up, dice).through_a_round(steps=12)
    assert_sound(follow_up)
