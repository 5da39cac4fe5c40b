"""What the office is told, and that every page, export and route tells it the same."""

import csv
import io
from datetime import timedelta

import pytest
import time_machine
from django.core import mail
from django.urls import reverse
from django.utils import timezone

from allocation.models import Job, Notice
from allocation.services.jobs import leases
from allocation.services.jobs.schedule import sweep
from allocation.services.mail import send_due_mail
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.allocation.situations.conftest import SURE
from tests.support.api import answer
from tests.support.rounds import work


def warnings(api):
    return {one["key"]: [one["problem"], *one["details"]] for one in api.read("next-step/")["warnings"]}


def test_before_opening_it_says_which_beds_stay_empty_and_who_gets_no_room(api, campus, office):
    campus.save_houses(
        HouseChange("Tower", capacity=4, requires={"year": ["4"]}),
        HouseChange("Loft", capacity=2, requires={"class": ["2024"]}),
    )
    campus.save_people(
        ParticipantChange("ed", tier=2),
        ParticipantChange("fay", tier=2, email="fay@example.edu", attributes={"year": "4"}),
        ParticipantChange("gus", tier=3),
    )
    assert warnings(api) == {
        "addresses": ["1 participant has no email address to sign in or hear from us: gus."],
        "empty_beds": [
            "At least 5 beds will stay empty.",
            "3 beds in Tower: only 1 person in the draw may have them (year = 4).",
            "2 beds in Loft: nobody in the draw may have them (class = 2024), and nobody has the attribute “class”.",
        ],
        "no_room": ["At least 2 people will get no room.", "Tier 2: at least 1.", "Tier 3: at least 1."],
    }
    for page in ("round", "open"):
        text = office.get(reverse(f"office:{page}", args=[campus.id])).text
        assert "2 beds in Loft" in text
        assert "It is ready" not in text


def test_before_committing_it_says_who_was_never_reached_and_what_goes_unmatched(api, campus, office):
    campus.save_houses(HouseChange("Tower", capacity=4, requires={"year": ["4"]}))
    campus.save_people(ParticipantChange("ed", tier=2), ParticipantChange("fay", tier=2, email="fay@example.edu"))
    campus.reach("open", {name: Answer([["North Hall"]]) for name in ("bo", "cy", "fay")}).mark_mail_sent()
    campus.person("ed").notices.update(status=Notice.Status.FAILED)
    campus.reach("solved")
    assert warnings(api) == {
        "unreached": ["No invitation has gone out to 1 person with no answer: Ed Student."],
        "empty_beds": [
            "Beds that stay empty, on average: 5.",
            "4 in Tower: nobody in the draw may have them (year = 4), and nobody has the attribute “year”.",
            "1 in South Court: too few of those who ranked them need them.",
        ],
        "no_room": [
            "People who get no room, on average: 3.",
            "Tier 1: 1 of 4.",
            "Tier 2: 2 of 2, including 1 left out for not answering "
            "and 1 with no chance of any room that they would take.",
        ],
    }
    assert "Tier 2: 2 of 2" in office.get(reverse("office:commit", args=[campus.id])).text
    for show, expected in (("unreached", ["ed"]), ("no_chance", ["ed", "fay"])):
        rows = office.get(reverse("office:participants", args=[campus.id]), {"show": show}).context["rows"]
        assert [person.student_id for person in rows] == expected
    answer(api.post("reopen/", {"reason": "Ed was never invited."}))
    send_due_mail()
    assert [one.to for one in mail.outbox if "Choose your room" in one.subject] == [["ed@example.edu"]]


@pytest.mark.parametrize("state", ["drawn", "published"])
def test_the_export_and_the_api_agree_on_every_result(api, campus, state):
    campus.save_houses(HouseChange("Tower"))
    campus.save_people(ParticipantChange("fay", preplaced_in="Tower", preplacement_reason="Medical."))
    campus.reach(state, SURE).mark_mail_sent()
    with time_machine.travel(timezone.now() + timedelta(days=8)):  # The offers are overdue, and no sweep has come.
        rows = csv.DictReader(io.StringIO(api.get("exports/results/").content.decode("utf-8-sig")))
        exported = {row["Student ID"]: row["House now"] or None for row in rows}
        assert exported == {one["student_id"]: one["house"] for one in api.rows("results/")}
    housed = {"ann": "East Lodge", "di": "South Court", "fay": "Tower"} if state == "published" else {}
    assert {name: house for name, house in exported.items() if house} == housed


def test_the_comparison_counts_first_choices_as_the_odds_page_does(api, campus):
    answer(api.patch("", {"silent_applicants": "served_last"}))
    campus.save_houses(HouseChange("Annex", capacity=9))
    campus.reach("open", {"bo": Answer(anything_else=True), "cy": Answer([["North Hall"], ["Annex"]])})
    campus.save_houses(HouseChange("North Hall", requires={"year": ["4"]}))
    campus.reach("solved")
    answer(api.post("compare/"), 202)
    work()
    assert api.read("odds/summary/")["expected"]["by_class"][0] == 2  # The two tenants.
    methods = {method["key"]: method["first_class"]["mean"] for method in api.read("comparison/")["methods"]}
    assert methods["gps"] == 2
    assert max(methods.values()) == 2


def test_officers_are_mailed_when_the_solve_fails_at_the_deadline(api, campus, auditor):
    answer(api.patch("", {"closes_at": (timezone.now() + timedelta(days=1)).isoformat()}))
    campus.reach("open").mark_mail_sent()
    with time_machine.travel(timezone.now() + timedelta(days=2)):
        sweep()
        leases.fail(leases.claim(Job.objects.get().pk), "The machine ran out of memory.")
        send_due_mail()
    assert sorted(one.to[0] for one in mail.outbox) == ["colleague@example.edu", "officer@example.edu"]
    assert mail.outbox[0].subject == "The odds could not be computed: Spring draw"
    assert "ran out of memory" in mail.outbox[0].body
    assert reverse("office:round", args=[campus.id]) in mail.outbox[0].body


def test_officers_are_mailed_once_when_a_round_cannot_open_on_time(api, empty_campus):
    answer(api.patch("", {"opens_at": timezone.now().isoformat()}))
    for _ in range(2):
        sweep()
        send_due_mail()
    assert [one.subject for one in mail.outbox] == ["The round could not open: Spring draw"] * 2


def test_a_new_colleague_is_invited(office):
    office.post(reverse("staff:add"), {"email": "new@example.edu", "name": "Nia New", "role": "auditor"})
    send_due_mail()
    [letter] = mail.outbox
    assert letter.to == ["new@example.edu"]
    assert "Olive Officer has added you to Roomdraw as an auditor" in letter.body
    assert reverse("account_login") in letter.body


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("öberg", "bo"),
        ("OBERG", "bo"),
        ("soren o'neil", "bo"),
        ("Smith, Anna", "cy"),
        ("Anna Smith", "cy"),
        ("smith anna", "cy"),
        ("ветров", "di"),
        ("wheelchair", "ed"),
        ("RECEIPT", "ann"),
        ("needs", None),
        ("%", None),
    ],
)
def test_the_portal_and_the_api_search_alike(api, campus, office, query, found):
    names = {"bo": "Søren O’Neil Öberg", "cy": "Anna Maria Smith", "di": "Дима Ветров"}
    campus.save_people(
        *(ParticipantChange(key, name=name) for key, name in names.items()),
        ParticipantChange("ed", attributes={"needs": "Wheelchair"}),
    )
    campus.reach("open")
    query = query.replace("RECEIPT", campus.person("ann").ranking.receipt[:12])
    rows = office.get(reverse("office:participants", args=[campus.id]), {"q": query}).context["rows"]
    assert (
        [one.student_id for one in rows]
        == [one["student_id"] for one in api.rows("participants/", search=query)]
        == [found] * bool(found)
    )


def test_only_officers_see_and_search_attributes(api_as, campus, office, auditor):
    campus.save_people(ParticipantChange("ed", attributes={"needs": "Wheelchair"}))
    page = reverse("office:participants", args=[campus.id])
    assert "needs = Wheelchair" in office.get(page).text
    office.force_login(auditor)
    assert "Wheelchair" not in office.get(page).text
    assert not office.get(page, {"q": "wheelchair"}).context["rows"].total
    assert not api_as(auditor).rows("participants/", search="wheelchair")


def test_those_whose_every_choice_has_gone_are_named(api, campus):
    campus.reach("open", {"bo": Answer([["North Hall"]]), "cy": Answer([["North Hall"], ["South Court"]])})
    assert "nothing_left" not in warnings(api)
    campus.save_houses(HouseChange("North Hall", is_closed=True))
    for state in ("open", "solved"):
        campus.reach(state)
        assert warnings(api)["nothing_left"] == ["1 person has ranked nothing that they can still get: Bo Student."]
