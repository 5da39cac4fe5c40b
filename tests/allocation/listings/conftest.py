"""A college whose rooms have rents and features. ann has Elm 1, bea and cat share Oak 1, and the rest apply."""

from decimal import Decimal

import pytest
from django.test import Client

from allocation.formats.records import BedRecord
from allocation.formats.rooms import Rent, Spot
from allocation.services.setup.listings import add_picture
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rooms import RoomChange, save_rooms
from tests.support.pictures import picture_file

HOMES = {"ann": Spot("Elm", "1"), "bea": Spot("Oak", "1"), "cat": Spot("Oak", "1"), "dan": None, "eve": None}


def room(building, number, type_, rent, *features, beds=1, period="week"):
    rent = Rent(Decimal(rent), period, "GBP") if rent else None
    return RoomChange(building, str(number), [BedRecord()] * beds, type=type_, rent=rent, features=list(features))


@pytest.fixture
def college(empty_campus):
    rooms = [
        room("Elm", 1, "Studio", 200, "En suite", "Kitchen"),
        room("Elm", 2, "Single", 120, "Quiet", "Basin"),
        room("Elm", 3, "Single", 140, "quiet"),
        room("Oak", 1, "Double", 90, beds=2),
        room("Oak", 2, "Double", 90, beds=2),
        room("Oak", 3, "Single", 130, "En suite"),
        room("Søren-Café", 1, "Garden suite", None),
    ]
    save_rooms(**empty_campus.as_officer, rooms=rooms, rank_by="kinds")
    empty_campus.save_people(
        *(ParticipantChange(id_, name=id_, email=f"{id_}@example.edu", home_bed=bed) for id_, bed in HOMES.items())
    )
    return empty_campus


def illustrate(campus, subject, alt="A red door", kind="photo", data=None):
    return add_picture(**campus.as_officer, subject=subject, data=data or picture_file(), kind=kind, alt=alt)


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client
