"""Students form, change and leave groups."""

import pytest
from django.urls import reverse

from allocation.errors import Conflict, Invalid, NotFound, Stale, TooLate
from allocation.formats.bundle.reading import read_bundle, verify
from allocation.formats.rooms import Spot
from allocation.services.draw.bundles import export_bundle
from allocation.services.mail.letters import compose
from allocation.services.results.offers import answer_own_offer
from allocation.services.setup import invitations
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rounds import update_round
from tests.allocation.groups.conftest import browser_of, form, rooms, saved, told

DOUBLE, FLAT, SINGLE = (Answer([[name]]) for name in ("Elm Double", "Oak Flat", "Ash Single"))


def act(service, campus, student_id, **options):
    return service(user=campus.user(student_id), round_id=campus.id, **options)


def gather(campus, founder, *friends):
    group = act(invitations.start_group, campus, founder)
    for friend in friends:
        act(invitations.join_group, campus, friend, code=group.link_code)
    return group


def test_an_invitation_does_not_show_who_is_on_the_roster(opened):
    gather(opened, "eve")
    eve, url = browser_of(opened, "eve"), reverse("student:group", args=[opened.id])
    pages = []
    for address in ("fay@example.edu", "zed@example.edu"):
        page = eve.post(url, {"action": "invite", "email": address}, follow=True)
        pages.append((page.status_code, [str(message) for message in page.context["messages"]]))
    assert pages[0] == pages[1]
    assert "Eve invites you" in told(opened, "fay")
    code = opened.person("eve").group.link_code
    assert code in browser_of(opened, "fay").get(reverse("student:round", args=[opened.id])).text
    act(invitations.decline, opened, "fay", code=code)
    assert code not in browser_of(opened, "fay").get(reverse("student:round", args=[opened.id])).text
    assert "fay@example.edu, zed@example.edu" in eve.get(url).text


def test_a_withdrawn_link_no_longer_works(opened):
    old = gather(opened, "eve").link_code
    act(invitations.withdraw_invitations, opened, "eve")
    with pytest.raises(NotFound):
        act(invitations.join_group, opened, "fay", code=old)


def test_any_member_edits_the_one_ranking_and_a_stale_edit_is_caught(opened):
    opened.submit("eve", DOUBLE)
    gather(opened, "eve", "fay")
    assert saved(opened, "fay") == [["Elm Double"]]
    shown = opened.person("eve").ranking.receipt
    opened.submit("fay", FLAT)
    assert saved(opened, "eve") == [["Oak Flat"]]
    mail = compose(opened.person("eve").notices.filter(kind="receipt").last()).body
    assert "Fay saved this answer for your group" in mail
    assert opened.person("eve").ranking.receipt in mail
    with pytest.raises(Stale, match="by your group"):
        opened.submit("eve", SINGLE, based_on=shown)


def test_joining_what_has_changed_since_the_page_is_refused(opened):
    group = gather(opened, "eve")
    shown = invitations.stamp(invitations.party_with(group, opened.person("fay")))
    opened.submit("eve", FLAT)
    with pytest.raises(Stale):
        act(invitations.join_group, opened, "fay", code=group.link_code, shown=shown)


def test_own_answers_come_back_and_the_bundle_counts_those(api, opened):
    own = opened.submit("fay", SINGLE)
    gather(opened, "eve", "fay")
    assert saved(opened, "fay") is None
    assert "One of you must rank" in told(opened, "fay")
    together = opened.submit("eve", FLAT)
    act(invitations.leave_group, opened, "eve")
    assert (saved(opened, "fay"), saved(opened, "eve"), opened.round.groups.count()) == ([["Ash Single"]], None, 0)
    assert own in told(opened, "fay")
    assert "You have no answer of your own" in told(opened, "eve")
    assert opened.round.participants.unanswered().filter(student_id="eve").exists()
    opened.reach("published")
    assert (rooms(api)["fay"], rooms(api)["eve"]) == ("Ash 2", None)
    bundle = read_bundle(export_bundle(**opened.as_officer))
    lines = [{line.subject: line for line in verify(bundle, receipt=one)}["receipt"] for one in (own, together)]
    assert [line.status for line in lines] == ["ok", "failed"]
    assert "joined or left a group" in lines[1].text


def test_a_group_is_offered_only_what_it_fits_and_all_may_have(opened):
    opened.save_people(ParticipantChange("eve", attributes={"gender": "F", "year": "4"}))
    opened.save_houses(
        HouseChange("Oak Flat", requires={"year": ["4"]}), HouseChange("Ash Single", larger_groups=False)
    )
    gather(opened, "eve", "fay")
    page = browser_of(opened, "eve").get(reverse("student:rank", args=[opened.id]))
    assert [house.name for house in page.context["form"].catalogue.beds] == ["Elm Double"]
    for wish, cause in (
        (FLAT, "every member"),
        (SINGLE, "this group of 2"),
        (Answer(intent="leave"), "Leave the group"),
    ):
        with pytest.raises(Invalid, match=cause):
            opened.submit("eve", wish)


def test_a_change_of_size_says_what_became_of_the_ranking(api, opened):
    group = gather(opened, "eve", "fay")
    opened.submit("eve", Answer([["Elm Double"], ["Oak Flat"]]))
    act(invitations.join_group, opened, "gia", code=group.link_code)
    assert "Nothing in the group's ranking is open" in told(opened, "eve")
    assert "1 group has no ranking, or nothing in it that fits" in str(api.read("next-step/")["warnings"])
    act(invitations.join_group, opened, "hui", code=group.link_code)
    assert "ranking stands" in told(opened, "eve")


def test_the_rounds_rules_hold_for_those_who_join(opened):
    update_round(**opened.as_officer, largest_group=2, mixed_groups=False)
    code = gather(opened, "eve").link_code
    with pytest.raises(Conflict, match="same gender"):
        act(invitations.join_group, opened, "jon", code=code)
    for student_id in ("eve", "jon"):
        act(invitations.set_sharing, opened, student_id, with_anyone=True)
    act(invitations.join_group, opened, "jon", code=code)
    with pytest.raises(Conflict, match="Leave your group first"):
        act(invitations.set_sharing, opened, "jon", with_anyone=False)
    with pytest.raises(Conflict, match="at most 2"):
        act(invitations.join_group, opened, "fay", code=code)
    with pytest.raises(Conflict, match="another group"):
        act(invitations.join_group, opened, "jon", code=gather(opened, "kai").link_code)
    opened.reach("closed")
    with pytest.raises(TooLate):
        act(invitations.leave_group, opened, "jon")


@pytest.mark.parametrize(
    ("fallback", "warning", "room"),
    [(True, "You keep your bed in Ash 1", "Ash 1"), (False, "you give up your bed", None)],
)
def test_a_tenant_is_told_before_joining_what_becomes_of_their_bed(api, opened, fallback, warning, room):
    update_round(**opened.as_officer, group_fallback=fallback)
    code = gather(opened, "jon").link_code
    assert warning in browser_of(opened, "dan").get(reverse("student:join", args=[opened.id, code])).text
    act(invitations.join_group, opened, "dan", code=code)
    opened.submit("jon", FLAT)
    opened.save_houses(HouseChange("Oak Flat", is_closed=True))
    opened.reach("published")
    assert (rooms(api)["dan"], rooms(api)["jon"]) == (room, None)
    assert api.read(f"odds/{opened.person('dan').pk}/")["fallback"] == str(int(fallback))
    assert opened.verifies()


def test_a_fallback_bed_stays_out_of_the_draw_and_is_freed_if_the_group_wins(api, opened):
    form(opened, "dan jon")
    for student_id, wish in (("dan", DOUBLE), ("kai", SINGLE), ("leo", SINGLE)):
        opened.submit(student_id, wish)
    opened.reach("published")
    found = rooms(api)
    assert found["dan"] == found["jon"] in ("Elm 3", "Elm 4")
    assert {found["kai"], found["leo"]} == {"Ash 2", None}
    assert [opened.person(one).offer.status for one in ("dan", "jon")] == ["binding", "pending"]
    assert {one["house"]: one["free"] for one in api.rows("occupancy/")}["Ash Single"] == 1


@pytest.mark.parametrize(("pull_in", "room"), [(True, "Elm 2"), (False, None)])
def test_roommates_keep_their_room_and_a_tenant_may_pull_in_a_friend(api, opened, pull_in, room):
    update_round(**opened.as_officer, pull_in=pull_in)
    opened.save_people(ParticipantChange("eve", tier=9))
    form(opened, "ann bea", "cat eve", "fay gia", "jon kai")
    opened.submit("ann", Answer(intent="stay"))
    for student_id in ("cat", "fay", "jon"):
        opened.submit(student_id, DOUBLE)
    opened.reach("published")
    found = rooms(api)
    assert [found[one] for one in ("ann", "bea", "cat", "eve")] == ["Elm 1", "Elm 1", "Elm 2", room]
    assert opened.verifies()


def test_the_result_names_roommates_and_an_address_only_by_consent(opened):
    form(opened, "eve fay")
    opened.submit("eve", DOUBLE)
    opened.reach("published")
    eve, url = browser_of(opened, "eve"), reverse("student:round", args=[opened.id])
    assert [str(one) for one in eve.get(url).context["roommates"]] == ["Fay"]
    assert "With you in the room: Fay" in compose(opened.person("eve").notices.get(kind="result")).body
    assert "fay@example.edu" not in eve.get(url).text
    browser_of(opened, "fay").post(reverse("student:show_address", args=[opened.id]), {"shown": "yes"})
    assert "fay@example.edu" in eve.get(url).text
    offer = opened.person("eve").offer
    eve.post(reverse("student:decline", args=[opened.id]), {"house": offer.house_id})
    assert [opened.person(one).offer.status for one in ("eve", "fay")] == ["declined", "pending"]


@pytest.mark.parametrize("upset", ["a roommate stays after all", "a pre-placement", "a third joins"])
def test_nobody_loses_a_bed_through_what_someone_else_did(api, opened, upset, django_capture_on_commit_callbacks):
    update_round(**opened.as_officer, pull_in=True, group_fallback=False)
    opened.submit("bea", Answer(intent="leave"))
    opened.submit("ann", Answer(intent="stay"))
    code = gather(opened, "ann", "eve").link_code
    assert saved(opened, "eve") == [["Elm Double"]]
    if upset == "a roommate stays after all":
        with django_capture_on_commit_callbacks(execute=True):
            opened.submit("bea", Answer(intent="stay"))
    elif upset == "a pre-placement":
        opened.save_people(ParticipantChange("ida", preplaced_in="Elm Double", preplacement_reason="Agreed."))
    else:
        assert (
            "would need a new one"
            in browser_of(opened, "fay").get(reverse("student:join", args=[opened.id, code])).text
        )
        act(invitations.join_group, opened, "fay", code=code)
    assert [saved(opened, one) for one in ("ann", "eve")] == [None, None]
    assert all("has been set aside" in told(opened, one) for one in ("ann", "eve"))
    opened.reach("published")
    assert rooms(api)["ann"] == "Elm 1"
    assert opened.verifies()


def test_members_hear_of_a_lost_choice_a_later_tier_and_a_decline(opened):
    opened.save_people(ParticipantChange("fay", tier=3))
    gather(opened, "eve", "fay")
    assert "in priority tier 2" in told(opened, "eve")
    opened.submit("eve", Answer([["Oak Flat"], ["Elm Double"]]))
    opened.save_people(ParticipantChange("ida", preplaced_bed=Spot("Oak", "1"), preplacement_reason="Agreed."))
    assert "cannot have Oak Flat" in told(opened, "fay")
    opened.reach("published")
    answer_own_offer(user=opened.user("eve"), round_id=opened.id, accept=False)
    assert "Eve has declined" in told(opened, "fay")
    assert "Eve: no room" in browser_of(opened, "fay").get(reverse("student:round", args=[opened.id])).text


def test_a_mixed_group_takes_no_part_of_a_room_and_sorts_itself_over_several(api, opened):
    form(opened, "hui leo", "eve jon fay kai")
    with pytest.raises(Invalid, match="no room that takes this group"):
        opened.submit("hui", FLAT)
    opened.submit("hui", Answer(anything_else=True))
    opened.submit("eve", DOUBLE)
    opened.reach("published")
    found = rooms(api)
    assert found["hui"] != "Oak 1"
    assert (found["eve"], found["jon"]) == (found["fay"], found["kai"])
