"""A small college that keeps its own list of rooms, in which 101 is in two buildings."""

import pytest

from allocation.services.setup.answers import Answer
from tests.support.api import answer
from tests.support.rounds import Campus

SHEET = b"""Building,Room Number,Floor,Type,Beds,Price,En suite
Elm,101,1,Double,2,"$10,800",no
Elm,102,1,Double,2,"$10,800",no
Elm,201,2,Single,1,"$12,400.50",yes
Oak,101,1,Single,1,"$12,900",yes
"""
ROSTER = b"""Student ID,Name,Email,Class,Current Building,Current Room,Current Bed
ann,Ann,ann@example.edu,Senior,Elm,102,2
bo,Bo,bo@example.edu,Senior,,,
cy,Cy,cy@example.edu,Junior,,,
di,Di,di@example.edu,Junior,,,
ed,Ed,ed@example.edu,Junior,,,
"""
# ann stays, bo is offered Oak 101, and cy the bed beside ann. di and ed do not answer.
ANSWERS = {"bo": Answer([["Oak Single"]]), "cy": Answer([["Elm Double"]])}


@pytest.fixture
def college(api, empty_campus):
    answer(api.upload("houses", SHEET, rank_by="kinds", currency="USD", rent_period="year"))
    answer(api.upload("roster", ROSTER, column="Class=tier", tiers="Senior,Junior"))
    answer(api.patch("", {"starts_on": "2031-09-01", "ends_on": "2032-05-31"}))
    return empty_campus


@pytest.fixture
def published(college):
    college.reach("published", ANSWERS).mark_mail_sent()
    return college


def follow_up(api, campus, **body):
    """The new round, and the start of its routes."""
    made = answer(api.post(f"/api/v1/rounds/{campus.id}/follow-up/", body), 201)
    return Campus(campus.officer, campus.colleague, campus.round.follow_ups.get(pk=made["id"])), made["url"]


def places(api, route="results/"):
    return {
        one["student_id"]: f"{one['building']} {one['room']}/{one['bed']}" for one in api.rows(route) if one["room"]
    }
