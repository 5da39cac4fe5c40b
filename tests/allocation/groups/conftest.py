"""A small college with singles, doubles and a flat, whose roommates must have the same gender."""

import pytest
from django.test import Client

from allocation.services.setup.answers import answer_of
from allocation.services.setup.groups import NewGroup, form_groups
from tests.support.api import answer

SHEET = b"""Building,Room,Type,Beds
Elm,1,Double,2
Elm,2,Double,2
Elm,3,Double,2
Elm,4,Double,2
Oak,1,Flat,4
Ash,1,Single,1
Ash,2,Single,1
"""
# ann and bea share Elm 1, cat has Elm 2 to herself, and dan lives in Ash 1.
TENANTS = {"ann": "F,Elm,1", "bea": "F,Elm,1", "cat": "F,Elm,2", "dan": "M,Ash,1"}
APPLICANTS = dict.fromkeys(["eve", "fay", "gia", "hui", "ida"], "F,,") | dict.fromkeys(["jon", "kai", "leo"], "M,,")
ROSTER = "Student ID,Name,Email,Gender,Current Building,Current Room\n" + "".join(
    f"{id_},{id_.title()},{id_}@example.edu,{rest}\n" for id_, rest in (TENANTS | APPLICANTS).items()
)


@pytest.fixture
def college(api, empty_campus):
    answer(api.upload("houses", SHEET, rank_by="kinds"))
    answer(api.upload("roster", ROSTER.encode()))
    answer(api.patch("", {"share_by": "Gender"}))
    return empty_campus


@pytest.fixture
def opened(college):
    return college.reach("open", {})


def form(campus, *groups):
    return form_groups(**campus.as_officer, groups=[NewGroup(members.split()) for members in groups]).items


def browser_of(campus, student_id):
    client = Client()
    client.force_login(campus.user(student_id))
    return client


def saved(campus, student_id):
    ranking = campus.person(student_id).ranking
    return ranking and answer_of(ranking).ranking


def told(campus, student_id):
    """What their last mail about a change says."""
    return campus.person(student_id).notices.filter(kind="change").last().text


def rooms(api, base=""):
    return {
        one["student_id"]: one["room"] and f"{one['building']} {one['room']}" for one in api.rows(f"{base}results/")
    }
