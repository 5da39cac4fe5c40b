"""Officers set the rules, form and import groups, and correct results."""

import json

import pytest
from django.urls import reverse

import solver
from allocation.formats.rooms import Spot
from allocation.services.draw.bundles import export_bundle
from allocation.services.results.erasure import erase_round
from allocation.services.setup.answers import Answer
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.parties import party_of
from tests.allocation.groups.conftest import form, rooms, saved, told
from tests.allocation.rooms.conftest import follow_up
from tests.support.api import answer, faults

DOUBLE, FLAT = Answer([["Elm Double"]]), Answer([["Oak Flat"]])


def members(api, base=""):
    return sorted(" ".join(group["members"]) for group in api.rows(f"{base}groups/"))


def correct(api, *moves, status=200, **options):
    items = [dict(zip(("student_id", "house", "room"), move, strict=False)) for move in moves]
    return answer(api.post("corrections/", {"moves": items, "reason": "Agreed.", **options}), status)


def test_opening_warns_of_no_sharing_rule_and_waits_for_a_missing_value(api, college):
    college.save_people(ParticipantChange("eve", attributes={}))
    assert "1 person has no “gender” on the roster: Eve" in answer(api.post("open/"), 409)["message"]
    answer(api.patch("", {"share_by": ""}))
    assert "5 rooms have several beds" in str(api.read("next-step/")["warnings"])


def test_missing_values_never_match(api, opened):
    opened.save_people(*(ParticipantChange(one, attributes={}) for one in ("eve", "fay")))
    assert "2 people have no “gender”" in str(api.read("next-step/")["warnings"])
    for student_id in ("eve", "fay"):
        opened.submit(student_id, DOUBLE)
    opened.reach("published")
    assert {rooms(api)["eve"], rooms(api)["fay"]} == {"Elm 3", "Elm 4"}


def test_a_ranking_entered_for_any_member_is_the_groups(api, college):
    body = {"members": ["eve", "fay"], "reason": "They asked."}
    group = answer(api.post("groups/", body), 201)
    assert answer(api.post("groups/", body)) == group
    assert "in a group already" in faults(api.post("groups/", {"members": ["eve", "gia"]}))["members"]
    assert "Nobody on the roster" in faults(api.post("groups/", {"members": ["gia", "zed"]}))["members"]
    wishes = [{"student_id": "eve", "ranking": [["Elm Double"]]}, {"student_id": "fay", "ranking": [["Oak Flat"]]}]
    assert "same group" in str(faults(api.post("rankings/bulk/", {"rankings": wishes})))
    answer(api.post("rankings/bulk/", {"rankings": wishes[1:]}))
    assert saved(college, "eve") == [["Oak Flat"]]
    assert "Dissolve the group of Eve" in faults(api.patch("", {"largest_group": 1}))["largest_group"]
    assert api.delete(group["url"]).status_code == 204
    assert (members(api), saved(college, "eve")) == ([], None)


@pytest.mark.parametrize(("rule", "winner"), [("best", "eve"), ("worst", "gia")])
def test_a_groups_tier_follows_the_rule(api, opened, rule, winner):
    answer(api.patch("", {"group_tier": rule}))
    tiers = {"eve": 1, "fay": 3, "jon": 3, "kai": 3} | dict.fromkeys(("gia", "hui", "ida", "leo"), 2)
    opened.save_people(*(ParticipantChange(one, tier=tier) for one, tier in tiers.items()))
    form(opened, "eve fay jon kai", "gia hui ida leo")
    for student_id in ("eve", "gia"):
        opened.submit(student_id, FLAT)
    opened.reach("published")
    assert [one for one in ("eve", "gia") if rooms(api)[one]] == [winner]


def test_someone_withdrawn_leaves_their_group_and_the_rest_are_told(api, opened):
    form(opened, "eve fay gia hui")
    opened.submit("eve", FLAT)
    opened.save_people(ParticipantChange("hui", is_withdrawn=True))
    assert members(api) == ["eve fay gia"]
    assert "One of you must rank again" in told(opened, "eve")
    assert opened.reach("published").verifies()


@pytest.mark.parametrize(
    ("sheet", "groups", "warning"),
    [
        ("Student ID,Group\neve,Owls\nfay,owls\ngia,Larks\njon,7\nkai,7.0\nleo,\n", ["eve fay", "jon kai"], '"Larks"'),
        (
            "Student ID,Roommate 1,Roommate 2\neve,fay@example.edu,Gia\nfay,eve; zed,\ngia,eve,\njon,kai,\nkai,none,\n",
            ["eve fay gia"],
            "jon for kai",
        ),
    ],
)
def test_groups_come_from_a_column_of_names_or_of_mutual_requests(api, college, sheet, groups, warning):
    form(college, "fay leo")
    assert warning in " ".join(answer(api.upload("roster", sheet.encode()))["warnings"])
    assert members(api) == groups
    again = answer(api.upload("roster", api.get("exports/roster/").content))
    assert again["tallies"][-1] == {"what": "groups", "added": 0, "changed": 0, "unchanged": len(groups)}


def test_a_column_of_large_groups_stays_an_attribute(api, college):
    answer(api.upload("roster", b"Student ID,Group\n" + b"".join(b"s%d,A\n" % n for n in range(9))))
    assert (members(api), college.person("s0").attributes) == ([], {"group": "A"})


def test_corrections_respect_groups_and_sharing_unless_waived(api, opened):
    form(opened, "eve fay")
    opened.submit("eve", DOUBLE)
    opened.reach("published")
    assert "against the rule on gender" in correct(api, ("jon", "Elm Double", "2"), status=409)["message"]
    assert "apart from their group" in correct(api, ("eve", "Elm Double", "2"), status=409)["message"]
    correct(api, ("jon", "Elm Double"), ("gia", "Elm Double"), ("eve", "Oak Flat"), ("fay", "Oak Flat"))
    assert (rooms(api)["gia"], rooms(api)["jon"] in ("Elm 3", "Elm 4")) == ("Elm 2", True)
    correct(api, ("kai", "Oak Flat"), waive_sharing=True)
    assert opened.round.audit_entries.filter(action="sharing.waived").count() == 1
    assert opened.verifies()


def test_a_follow_up_keeps_a_group_that_got_nothing_and_the_rule_on_sharing(api, opened):
    form(opened, "eve fay gia")
    opened.reach("published")
    waiting, base = follow_up(api, opened)
    assert members(api, base) == ["eve fay gia"]
    waiting.reach("published", dict.fromkeys(("jon", "kai", "leo", "hui"), DOUBLE))
    found = rooms(api, base)
    assert (found["hui"], {found[one] for one in ("jon", "kai", "leo")}) == ("Elm 2", {"Elm 3", "Elm 4"})
    assert waiting.verifies()


def test_values_reach_neither_the_bundle_nor_an_auditor(api, college, client, auditor, settings):
    college.save_people(*(ParticipantChange(one, attributes={"gender": "Unheard-of"}) for one in ("jon", "kai")))
    form(college, "eve fay")
    college.reach("published", dict.fromkeys(("eve", "jon", "kai"), DOUBLE))
    assert b"nheard" not in export_bundle(**college.as_officer)
    for user, sees in ((college.officer, True), (auditor, False)):
        client.force_login(user)
        assert ("Unheard-of" in client.get(reverse("office:uses", args=[college.id])).text) == sees
    problem = solver.Problem.from_dict(json.loads(api.get("exports/problem/").content))
    assert {agent.id: agent.size for agent in problem.agents}["eve + fay"] == 2
    settings.ROOMDRAW_RETENTION_DAYS = 0
    for offer in api.rows("offers/", status="pending"):
        answer(api.post(f"offers/{offer['participant_id']}/accept/"))
    erase_round(**college.as_officer)
    assert college.verifies()


def test_nobody_is_pulled_in_beside_someone_of_an_earlier_round(api, college):
    answer(api.patch("", {"pull_in": True}))
    college.save_people(ParticipantChange("cat", home_bed=Spot("Oak", "1")))
    college.reach("published", {"eve": FLAT}).mark_mail_sent()
    later, _ = follow_up(api, college, include_placed=True)  # eve's offer of the flat is still open.
    form(later, "cat jon")
    assert party_of(later.person("cat")).home is None
