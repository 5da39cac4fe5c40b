"""What counts as an answer, and whose it is."""

import pytest
from django.urls import reverse

from allocation.errors import Invalid
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.support.api import answer, faults


def ranking_of(api, campus, student_id):
    rows = api.rows("rankings/", student_id=student_id)
    return rows[0]["ranking"] if rows else None


@pytest.mark.parametrize("empty", [[], [[]]])
def test_an_empty_ranking_neither_replaces_an_answer_nor_counts_as_one(api, campus, empty):
    campus.reach("open")
    rankings = [{"student_id": name, "ranking": empty} for name in ("ann", "bo", "ed")]
    reply = answer(api.post("rankings/bulk/", {"rankings": rankings}))
    assert [(one["student_id"], one["reason"]) for one in reply["skipped"]] == [
        (n, "empty") for n in ("ann", "bo", "ed")
    ]
    assert (reply["created"], reply["updated"], reply["unchanged"]) == (0, 0, 3)
    assert "no answer" in faults(api.put(f"rankings/{campus.person('bo').pk}/", {"ranking": empty}))["ranking"]
    assert ranking_of(api, campus, "ann") == [["North Hall"], ["East Lodge"]]
    assert ranking_of(api, campus, "bo") == [["North Hall"], ["East Lodge", "South Court"]]
    assert [one["student_id"] for one in api.rows("participants/", awaits_answer="true")] == ["di", "ed"]


def test_a_tenant_who_ranks_nothing_is_told_that_it_means_staying(campus):
    with pytest.raises(Invalid, match="choose to stay"):
        campus.reach("open").submit("ann", Answer([]))


@pytest.mark.parametrize(
    ("file", "options"),
    [
        (b"Student ID,Intent,Choice 1\nbo,move,\ned,move,\ncy,move,South Court\n", {}),
        (b"Student ID,Choice 1\nbo,Tower\ned,Tower\ncy,South Court\n", {"drop_barred": "true"}),
    ],
    ids=["only an intent", "only barred houses"],
)
def test_an_imported_row_that_ranks_nothing_leaves_the_student_their_room(api, campus, file, options):
    campus.save_houses(HouseChange("Tower", requires={"year": ["4"]}), HouseChange("South Court", capacity=10))
    answer(api.patch("", {"silent_applicants": "served_last"}))
    campus.reach("open")
    report = answer(api.upload("rankings", file, **options))
    assert [one["student_id"] for one in report["skipped"]] == ["bo", "ed"]
    assert any('no answer is entered for "bo", "ed"' in warning for warning in report["warnings"])
    assert report["replaced_own_answers"] == ["cy"]
    campus.reach("published")
    assert all(result["house"] for result in api.rows("results/"))


def test_a_form_that_was_opened_again_and_abandoned_does_not_replace_the_answer(api, campus):
    answer(api.upload("rankings", b"Student ID,Choice 1\nbo,North Hall\nbo,\n"))
    assert ranking_of(api, campus, "bo") == [["North Hall"]]


def test_an_entry_for_a_withdrawn_student_is_no_answer(api, campus):
    campus.reach("open").save_people(ParticipantChange("ed", is_withdrawn=True))
    entry = {"ranking": [["North Hall"]]}
    reply = answer(api.post("rankings/bulk/", {"rankings": [{"student_id": "ed", **entry}]}))
    assert [one["reason"] for one in reply["skipped"]] == ["withdrawn"]
    assert "withdrawn" in answer(api.put(f"rankings/{campus.person('ed').pk}/", entry), 409)["message"]
    assert "withdrawn" in answer(api.upload("rankings", b"Student ID,Choice 1\ned,North Hall\n"))["warnings"][0]
    assert ranking_of(api, campus, "ed") is None
    assert not campus.person("ed").notices.filter(kind="receipt").exists()


def test_the_reply_names_each_own_answer_that_an_entry_replaces(api, campus):
    campus.reach("open")
    rankings = [{"student_id": name, "ranking": [["South Court"]]} for name in ("bo", "ed")]
    assert answer(api.post("rankings/bulk/", {"rankings": rankings}))["replaced_own_answers"] == ["bo"]
    for name, was_their_own in (("bo", False), ("cy", True)):
        reply = answer(api.put(f"rankings/{campus.person(name).pk}/", {"ranking": [["East Lodge"]]}))
        assert reply["replaced_own_answer"] is was_their_own


@pytest.fixture
def lookalikes(campus):
    campus.save_people(ParticipantChange("AB12", name="Upper"), ParticipantChange("ab12", name="Lower"))
    return lambda: [campus.person(student_id).tier for student_id in ("AB12", "ab12")]


@pytest.mark.parametrize(
    ("rows", "tiers"), [(b"AB12,2\n", [2, 1]), (b"ab12,2\n", [1, 2]), (b"AB12,2\nab12,3\n", [2, 3])]
)
def test_an_imported_row_changes_the_person_with_exactly_its_id(api, lookalikes, rows, tiers):
    answer(api.upload("roster", b"Student ID,Tier\n" + rows))
    assert lookalikes() == tiers


def test_an_id_that_could_be_someone_elses_is_refused(api, campus, lookalikes):
    assert "several ids" in faults(api.upload("roster", b"Student ID,Tier\nAb12,2\n"))["file"]
    assert (
        "several ids"
        in faults(api.upload("rankings", b"Student ID,Choice 1\nAb12,North Hall\n", add_people="true"))["file"]
    )
    assert "another email" in faults(api.upload("roster", b"Student ID,Email\nBO,other@example.edu\n"))["file"]
    assert (lookalikes(), campus.person("bo").email) == ([1, 1], "bo@example.edu")


def test_making_a_house_retainable_again_restores_only_those_who_were_tenants(api, campus, office):
    campus.save_people(ParticipantChange("ed", home="South Court", is_tenant=False))
    campus.save_houses(HouseChange("South Court", is_retainable=False))
    copy = answer(api.post("copy/", {"with_roster": True}), 201)["url"]
    for base in (api.base, copy):
        answer(api.post(f"{base}houses/bulk/", {"houses": [{"name": "South Court", "is_retainable": True}]}))
        residents = api.rows(f"{base}participants/", home="South Court")
        assert {one["student_id"]: one["is_tenant"] for one in residents} == {"di": True, "ed": False}
    form = office.get(reverse("office:edit_participant", args=[campus.id, campus.person("ed").pk])).context["form"]
    assert form["cannot_stay"].value() is True


def test_pre_placing_into_a_held_bed_names_the_hold(api, campus):
    campus.save_houses(HouseChange("North Hall", held_beds=1, hold_reason="Access needs."))
    change = {"preplaced_in": "North Hall", "reason": "Medical."}
    assert "1 more bed is held" in faults(api.patch(f"participants/{campus.person('bo').pk}/", change))["preplaced_in"]


@pytest.mark.parametrize(
    ("attributes", "is_admitted"),
    [
        ({"year": "3", "diet": "VEGAN"}, True),
        ({"year": "3"}, False),
        ({"year": "1", "diet": "vegan"}, False),
        ({}, False),
    ],
)
def test_a_house_admits_only_those_who_meet_every_requirement(api, campus, attributes, is_admitted):
    campus.save_houses(HouseChange("North Hall", requires={"year": ["3", "4"], "diet": ["vegan"]}))
    campus.save_people(ParticipantChange("bo", attributes=attributes))
    assert api.put(f"rankings/{campus.person('bo').pk}/", {"ranking": [["North Hall"]]}).status_code == (
        200 if is_admitted else 400
    )
    campus.save_houses(HouseChange("South Court", capacity=1))  # Tenants now fill every other house.
    campus.reach("published", {"bo": Answer(anything_else=True)})
    assert api.rows("results/", student_id="bo")[0]["house"] == ("North Hall" if is_admitted else None)


def test_sending_a_participant_back_as_it_was_read_changes_nothing(api, campus):
    campus.save_houses(HouseChange("South Court", is_retainable=False))
    [di] = api.rows("participants/", student_id="di")
    assert answer(api.patch(di["url"], {name: di[name] for name in ("home", "is_tenant", "cannot_stay")})) == di
