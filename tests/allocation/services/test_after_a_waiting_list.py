"""A waiting list holds only the free beds. Those who were placed before it must not be forgotten."""

from datetime import timedelta

import pytest

from allocation.errors import Conflict
from allocation.services.results.corrections import correct_results
from allocation.services.results.erasure import erase_round
from allocation.services.results.follow_ups import start_follow_up
from allocation.services.results.offers import answer_own_offer
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange, remove_house
from tests.support.rounds import Campus


def accept(campus, who):
    answer_own_offer(user=campus.user(who), round_id=campus.id, accept=True)


def correct(campus, **moves):
    moves = {campus.person(who).pk: house and campus.house(house).pk for who, house in moves.items()}
    return correct_results(**campus.as_officer, moves=moves, reason="Asked.")


def next_year(waiting_list):
    accept(waiting_list.reach("published", {"cy": Answer([["South Court"]])}), "cy")
    round_ = start_follow_up(**waiting_list.as_officer, include_placed=True)
    homes = dict(round_.participants.values_list("student_id", "home__name"))
    return {house.name: house.beds for house in round_.houses.all()}, homes


@pytest.fixture
def waiting_list(clock, campus):
    """ann, bo and di have rooms. cy and ed wait for the one bed left in South Court."""
    accept(campus.reach("published", {"bo": Answer([["North Hall"]])}), "bo")
    return Campus(campus.officer, campus.colleague, start_follow_up(**campus.as_officer))


@pytest.mark.parametrize("tidied", [False, True])
def test_next_year_starts_from_everyone_who_has_a_room(waiting_list, tidied):
    if tidied:
        remove_house(**waiting_list.as_officer, house_id=waiting_list.house("North Hall").pk)
        waiting_list.save_houses(HouseChange("East Lodge", is_closed=True))
    assert next_year(waiting_list) == (
        {"North Hall": 1, "East Lodge": 1, "South Court": 2},
        {"ann": "East Lodge", "bo": "North Hall", "cy": "South Court", "di": "South Court", "ed": None},
    )


def test_next_year_is_refused_if_the_earlier_tenants_have_been_erased(clock, campus, waiting_list):
    clock.shift(timedelta(days=366))
    erase_round(**campus.as_officer)
    with pytest.raises(Conflict, match="erased"):
        next_year(waiting_list)


def test_those_placed_can_still_exchange_or_give_up_their_rooms(campus, waiting_list):
    correct(campus, ann="North Hall", bo="East Lodge")
    correct(campus, di=None)
    _, homes = next_year(waiting_list)
    assert homes == {"ann": "North Hall", "bo": "East Lodge", "cy": "South Court", "ed": None}


@pytest.mark.parametrize("moves", [{"bo": "South Court"}, {"bo": None, "ed": "North Hall"}])
def test_a_correction_takes_neither_a_bed_nor_a_person_from_the_waiting_list(campus, waiting_list, moves):
    with pytest.raises(Conflict, match="follow-up"):
        correct(campus, **moves)
    assert campus.person("bo").offer.house.name == "North Hall"


def test_corrections_end_once_those_placed_are_tenants_of_a_later_round(campus, waiting_list):
    next_year(waiting_list)
    with pytest.raises(Conflict, match="follow-up"):
        correct(campus, bo=None)
