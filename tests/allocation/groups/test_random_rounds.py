"""Random colleges, groups and changes of mind. The oracle reads the door list and shares no code with the product."""

import json
from collections import defaultdict
from contextlib import suppress
from random import Random

import pytest

from allocation.compute.forecast import forecast
from allocation.errors import Conflict, Invalid
from allocation.formats.records import BedRecord
from allocation.formats.rooms import Spot
from allocation.models import Bed
from allocation.services.draw import forecasts
from allocation.services.draw.bundles import export_bundle
from allocation.services.setup import invitations
from allocation.services.setup.answers import Answer, answer_of
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rooms import RoomChange, save_rooms
from allocation.services.setup.rounds import update_round
from tests.allocation.formats.bundle import second_verifier
from tests.allocation.rooms.conftest import follow_up

PEOPLE = [f"s{number}" for number in range(22)]
KINDS = {"Single": [1], "Double": [2], "Suite": [2, 3, 4], "Flat": [4]}


def build(campus, dice):
    def beds(kind):
        states = dice.choices(["open", "held", "closed"], [14, 1, 1], k=dice.choice(KINDS[kind]))
        return [BedRecord(str(number), state) for number, state in enumerate(states)]

    kinds = [*KINDS, *dice.choices(list(KINDS), k=5)]
    rooms = [RoomChange("Elm", str(number), beds(kind), type=kind) for number, kind in enumerate(kinds)]
    save_rooms(**campus.as_officer, rooms=rooms, rank_by="kinds", reason="So.")
    campus.save_houses(HouseChange("Annexe", capacity=3), HouseChange("Elm Flat", smaller_groups=dice.random() < 0.7))
    free = list(Bed.objects.filter(state="open").select_related("room__house"))
    places = dice.sample(free, min(len(free), 8))
    people = []
    for student_id in PEOPLE:
        place, roll = {}, dice.random()
        if places and roll < 0.45:
            bed = places.pop()
            house, spot = bed.room.house.name, Spot("Elm", bed.room.number, bed.name) if dice.random() < 0.8 else None
            place = {"home": house, "home_bed": spot} if roll < 0.38 else {"preplaced_in": house, "preplaced_bed": spot}
        attributes = {"gender": dice.choice("FFFMMMX")}
        people.append(
            ParticipantChange(student_id, "", f"{student_id}@example.edu", dice.choice([1, 1, 2]), attributes, **place)
        )
    campus.save_people(*people, reason="So.")
    update_round(
        **campus.as_officer,
        share_by=dice.choice(["gender", "gender", ""]),
        silent_applicants=dice.choice(["left_out", "served_last"]),
        group_tier=dice.choice(["best", "average", "worst"]),
        group_fallback=dice.random() < 0.7,
        pull_in=dice.random() < 0.7,
    )


def live_through(campus, dice):
    campus.reach("open", {})
    people = list(campus.round.participants.values_list("student_id", flat=True))
    names = list(campus.round.houses.values_list("name", flat=True))

    def someone():
        return {"user": campus.user(dice.choice(people)), "round_id": campus.id}

    def join():
        invitations.join_group(**someone(), code=invitations.start_group(**someone()).link_code)

    def rank():
        wish = Answer([[name] for name in dice.sample(names, dice.randint(1, 3))], anything_else=dice.random() < 0.2)
        campus.submit(dice.choice(people), dice.choice([*[wish] * 8, Answer(intent="stay"), Answer(intent="leave")]))

    steps = [
        *[join] * 5,
        *[rank] * 14,
        lambda: invitations.leave_group(**someone()),
        lambda: invitations.set_sharing(**someone(), with_anyone=True),
    ]
    for _ in range(45):
        with suppress(Conflict, Invalid):
            dice.choice(steps)()
    campus.save_people(ParticipantChange(dice.choice(people), is_withdrawn=True))
    update_round(**campus.as_officer, shows_forecast=True)
    forecasts.refresh_forecasts()
    assert campus.round.forecast.as_of
    campus.reach("published")


def assert_sound(api, campus, base=""):
    round_, everyone = campus.round, {one.student_id: one for one in campus.round.participants.all()}
    results = {one["student_id"]: one for one in api.rows(f"{base}results/")}
    rooms = defaultdict(list)
    for bed in api.rows(f"{base}beds/"):
        rooms[bed["room"]] += [bed] * (bed["status"] != "closed")
    for student_id, person in everyone.items():
        result = results[student_id]
        assert (result["room"] is None) == (result["house"] in (None, "Annexe"))
        if person.is_tenant and person.is_in_pool and person.intent != "leave" and person.stake != "given_up":
            ranked = [name for (name,) in answer_of(person.ranking).ranking] if person.ranking else []
            better = (
                ranked[: ranked.index(person.home.name)] if person.home.name in ranked and not person.stake else ranked
            )
            takes_any = person.stake and person.ranking.anything_else
            assert result["house"] in (*better, person.home.name) or (takes_any and result["house"])
            if person.home_bed and not person.stake and result["house"] == person.home.name:
                assert (result["room"], result["bed"]) == (person.home_bed.room.number, person.home_bed.name)
    for group in round_.groups.all():
        members = list(group.members.all())
        arrived = [one for one in members if results[one.student_id]["house"] and not is_where_they_were(one, results)]
        if len(members) > 1 and members[0].ranking and any(results[one.student_id]["rank"] for one in arrived):
            assert len({results[one.student_id]["house"] for one in members}) == 1
            theirs = {results[one.student_id]["room"] for one in members}
            assert len(theirs) == 1 or sum(len(rooms[room]) for room in theirs) == len(members)
    for beds in rooms.values():
        inside = [
            campus.round.participants.model.objects.get(pk=bed["participant_id"]) for bed in beds if bed["student_id"]
        ]
        for person in (one for one in inside if one.round == round_ and not is_where_they_were(one, results)):
            for other in (one for one in inside if not (person.group_id and one.group_id == person.group_id)):
                opted = person.shares_with_anyone and other.shares_with_anyone
                assert not round_.share_by or opted or person.attributes == other.attributes
    assert campus.verifies()
    assert second_verifier.verify(json.loads(export_bundle(**campus.as_officer))) is None


def is_where_they_were(person, results):
    result = results[person.student_id]
    if person.stake == "fallback":
        return result["house"] == person.home.name and not result["rank"]
    return bool(person.preplaced_in) or (person.is_tenant and not person.stake and result["house"] == person.home.name)


@pytest.mark.parametrize("seed", range(6))
def test_groups_stay_whole_rooms_stay_unmixed_and_tenants_are_safe(api, empty_campus, seed, monkeypatch):
    monkeypatch.setattr(forecasts, "in_the_background", forecast)
    monkeypatch.setattr(forecasts, "has_enough_answers", lambda round_: True)
    dice = Random(seed)
    build(empty_campus, dice)
    live_through(empty_campus, dice)
    assert_sound(api, empty_campus)
    later, base = follow_up(api, empty_campus, include_placed=seed % 2 == 0)
    later.save_people(ParticipantChange("late", email="late@example.edu", attributes={"gender": "F"}))
    live_through(later, dice)
    assert_sound(api, later, base)
