"""Seeded histories of a round and its follow-ups. The oracle reads offers and rosters, and never the ledger."""

import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta

import pytest
from django.utils import timezone

from allocation.errors import Conflict, Invalid, NotFound
from allocation.formats.options import Options
from allocation.formats.records import BedRecord
from allocation.formats.rooms import Spot
from allocation.models import Bed, Offer
from allocation.services.draw.lifecycle import cancel_round, reopen_round
from allocation.services.imports import ImportFile, Kind, apply_import
from allocation.services.jobs.schedule import sweep
from allocation.services.results.corrections import correct_results
from allocation.services.results.follow_ups import start_follow_up
from allocation.services.results.ledger import Ledger
from allocation.services.results.offers import answer_offer
from allocation.services.results.outcomes import chain_results
from allocation.services.results.withdrawals import set_withdrawn
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange, remove_house
from allocation.services.setup.participants import ParticipantChange, remove_participant
from allocation.services.setup.rankings import enter_rankings
from allocation.services.setup.rooms import RoomChange, remove_room, save_rooms
from tests.support.rounds import Campus

ROOMS = b"Building,Room,Type,Beds\nElm,1,Double,2\nElm,2,Double,2\nElm,3,Single,1\nOak,1,Single,1\nOak,2,Triple,3\n"
ANNEX, ANNEX_BEDS = b"House,Capacity\nAnnex,3\n", 3
STUDENTS = [f"s{number}" for number in range(14)]


class Chain:
    def __init__(self, campus, dice):
        self.rounds, self.dice, self.pick = [campus], dice, dice.choice

    @property
    def last(self):
        return self.rounds[-1]

    def import_the_master_sheets(self):
        for content, rank_by in ((ROOMS, self.pick([None, None, "rooms", "kinds"])), (ANNEX, None)):
            apply_import(**self.last.as_officer, file=ImportFile(Kind.HOUSES, content, Options(rank_by=rank_by)))

    def change_a_room(self):
        room = self.pick([None, *self.last.round.rooms.all()])
        if room and self.dice.random() < 0.2:
            remove_room(**self.last.as_officer, room_id=room.pk)
        elif room:
            beds = [
                BedRecord(state=self.pick(["open", "open", "held", "closed"])) for _ in range(self.pick([1, 2, 2, 3]))
            ]
            change = RoomChange(room.building, room.number, beds, type=self.pick([None, None, "Single"]))
            save_rooms(**self.last.as_officer, rooms=[change], reason="Works.")

    def change_a_house(self):
        house = self.pick(list(self.last.round.houses.all()))
        fields = self.pick(
            [
                {"is_closed": self.dice.random() < 0.4},
                {"held_beds": self.pick([0, 1])},
                {"capacity": self.pick([1, 2, 3])},
                {"is_retainable": self.dice.random() < 0.5},
            ]
        )
        if self.dice.random() < 0.2 and self.last.round.houses.count() > 2:
            remove_house(**self.last.as_officer, house_id=house.pk)
        else:
            self.last.save_houses(HouseChange(house.name, **fields), reason="Works.")

    def change_a_person(self):
        spot = Spot(self.pick(["Elm", "Oak"]), self.pick("12"), self.pick(["", "1", "2"]))
        fields = self.pick(
            [{}, {}, {"home_bed": spot}, {"preplaced_bed": spot}, {"home": "Annex"}, {"preplaced_in": "Annex"}]
        )
        if self.dice.random() < 0.15 and self.last.round.participants.count() > 1:
            remove_participant(**self.last.as_officer, participant_id=self.someone(self.last))
        else:
            self.last.save_people(ParticipantChange(self.pick(STUDENTS), **fields), reason="Asked.")

    def someone(self, campus):
        return self.pick(list(campus.round.participants.values_list("pk", flat=True)) or [0])

    def answer_an_offer(self):
        campus = self.pick(self.rounds)
        offer = self.pick([*Offer.objects.filter(participant__round=campus.id, status="pending").order_by("pk"), None])
        if offer and self.dice.random() < 0.15:
            Offer.objects.filter(pk=offer.pk).update(due_at=timezone.now() - timedelta(1))
            sweep()
        elif offer:
            answer_offer(**campus.as_officer, participant_id=offer.participant_id, accept=self.dice.random() < 0.7)

    def correct(self):
        campus, moves, beds = self.pick(self.rounds), {}, {}
        for _ in range(self.pick([1, 2])):
            person, house = self.someone(campus), self.pick([None, *campus.round.houses.all()])
            moves[person] = house and house.pk
            beds.pop(person, None)
            if house and house.has_rooms and self.dice.random() < 0.5:
                beds[person] = [self.pick(list(Bed.objects.filter(room__house=house))).pk]
        correct_results(
            **campus.as_officer, moves=moves, beds=beds, reason="So.", use_held_beds=self.dice.random() < 0.5
        )

    def withdraw(self):
        campus = self.pick(self.rounds)
        set_withdrawn(**campus.as_officer, participant_id=self.someone(campus), is_withdrawn=self.dice.random() < 0.6)

    def take(self, count, *steps):
        for _ in range(count):
            with suppress(Conflict, Invalid, NotFound):
                self.pick(steps)()
            self.check()

    def run_the_last(self):
        edits = [self.import_the_master_sheets, self.change_a_room, self.change_a_house, self.change_a_person]
        afterwards = [self.answer_an_offer, self.answer_an_offer, self.correct, self.correct, self.withdraw]
        self.take(10, *edits, self.change_a_person, *afterwards)
        self.last.save_houses(HouseChange(f"Spare {self.last.id}", total=0))
        self.last.save_people(ParticipantChange(f"late{self.last.id}"))
        self.last.reach("open", {})
        for person in self.last.round.participants.all():
            house = self.pick(list(self.last.round.houses.all()))
            with suppress(Invalid):
                wish = Answer([[house.name]], anything_else=not person.is_tenant and self.dice.random() < 0.5)
                enter_rankings(**self.last.as_officer, answers=[(person.student_id, wish)])
        self.take(4, *edits, *afterwards)
        self.last.reach("closed")
        self.take(3, *afterwards)
        if self.dice.random() < 0.3:
            reopen_round(**self.last.as_officer, reason="Late news.")
        self.last.reach("committed")
        self.take(3, *afterwards)
        self.last.reach("published")
        self.take(8, *afterwards)
        assert self.last.verifies()

    def follow(self):
        round_ = start_follow_up(**self.last.as_officer, include_placed=self.dice.random() < 0.4)
        self.rounds.append(Campus(self.last.officer, self.last.colleague, round_))

    def check(self):
        homes = {}  # A later published round overrides an earlier one for everyone on its roster.
        for campus in self.rounds:
            for offer in Offer.objects.filter(participant__round=campus.id).select_related(
                "participant", "house", "bed__room"
            ):
                bed = offer.bed and (offer.bed.room.building, offer.bed.room.number, offer.bed.position)
                holds = offer.status in ("pending", "accepted", "binding")
                homes[offer.participant.student_id] = (bed or offer.house.name) if holds else None
        taken = Counter(filter(None, homes.values()))
        assert all(
            count <= (ANNEX_BEDS if place == "Annex" else 1)
            for place, count in taken.items()
            if place == "Annex" or isinstance(place, tuple)
        )
        last = self.last.round
        beds = {
            (bed.room.building, bed.room.number, bed.position): bed
            for bed in Bed.objects.filter(room__round=last).select_related("room__house")
        }
        open_beds = {place for place, bed in beds.items() if bed.state == "open" and not bed.room.house.is_closed}
        if last.state == "published":
            counts = Ledger(last).counts()
            assert sum(counts[house.pk].free for house in last.houses.filter(has_rooms=True)) == len(
                open_beds - taken.keys()
            )
            assert sorted(chain_results(last).values_list("student_id", flat=True)) == sorted(homes)
        elif last.is_editable:
            roster = set(last.participants.values_list("student_id", flat=True))
            outside = Counter(place for who, place in homes.items() if who not in roster)
            assert sum(house.beds for house in last.houses.filter(has_rooms=True)) == len(open_beds - outside.keys())
            assert all(house.capacity + outside["Annex"] <= ANNEX_BEDS for house in last.houses.filter(name="Annex"))


@pytest.mark.parametrize("seed", range(6))
def test_no_history_gives_a_bed_twice_or_miscounts_the_free_ones(empty_campus, seed):
    chain = Chain(empty_campus, random.Random(seed))
    chain.import_the_master_sheets()
    empty_campus.save_people(*map(ParticipantChange, STUDENTS))
    chain.run_the_last()
    for _ in range(2):
        chain.follow()
        if chain.dice.random() < 0.2:
            chain.take(3, chain.change_a_person, chain.withdraw)
            cancel_round(**chain.rounds.pop().as_officer, reason="A slip.")
            chain.follow()
        chain.run_the_last()
