"""What keeps a student from saving something that they did not mean, as far as the server sees to it."""

import pytest

from allocation.models import Round
from allocation.services.setup.answers import Answer
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from tests.allocation.views.student.pages import boxes, editor_data, hidden, text, url


@pytest.fixture
def campus(campus):
    return campus.reach("open")


@pytest.mark.parametrize("reply", [{}, {"anything_else": ""}, {"anything_else": "maybe"}])
def test_a_first_ranking_needs_a_yes_or_a_no(campus, as_student, saved, reply):
    page = as_student("ed").post(url("rank", campus), {f"rank-{campus.house('North Hall').pk}": 1} | reply)
    assert (page.status_code, saved("ed")) == (400, None)
    assert "Answer yes or no" in text(page)
    assert editor_data(page)[1] == [["North Hall"]]


def test_someone_who_left_without_ranking_is_still_asked(campus, as_student):
    campus.submit("ed", Answer(intent="leave"))
    client = as_student("ed")
    assert client.get(url("rank", campus)).context["form"]["anything_else"].value() is None
    assert "Answer yes or no" in text(client.post(url("rank", campus), {f"rank-{campus.house('North Hall').pk}": 1}))


def test_a_tie_with_a_room_that_has_closed_moves_nobody(campus, as_student):
    campus.submit("di", Answer([["North Hall", "South Court"]]))
    assert "You may be moved to North Hall." in text(as_student("di").get(url("round", campus)))
    campus.save_houses(HouseChange("North Hall", is_closed=True), reason="A flood")
    page = text(as_student("di").get(url("round", campus)))
    assert "may be moved to" not in page
    assert "This means staying" in page


def test_asking_before_leaving_does_not_make_a_stale_form_fresh(campus, as_student, saved):
    client = as_student("bo")
    asked = client.post(url("rank", campus), {"intent": "leave", "based_on": ""})
    form = {name: hidden(asked, name) for name in ("based_on", "confirmed")} | {"intent": "leave"}
    assert client.post(url("rank", campus), form).status_code == 409
    assert saved("bo").ranking


def test_switching_saves_nothing_and_does_not_make_a_stale_form_fresh(campus, as_student, saved):
    before = saved("bo")
    page = as_student("bo").post(url("rank", campus), boxes(campus, South_Court=1) | {"show": "boxes", "based_on": ""})
    assert (page.status_code, hidden(page, "based_on"), saved("bo")) == (200, "", before)


def test_a_ranking_set_aside_is_dropped_for_a_newer_answer(campus, as_student):
    client = as_student("di")
    client.post(url("rank", campus), boxes(campus, North_Hall=1) | {"intent": "stay"})
    assert editor_data(client.get(url("rank", campus)))[1] == [["North Hall"]]
    campus.submit("di", Answer([["East Lodge"]]))
    assert editor_data(client.get(url("rank", campus)))[1] == [["East Lodge"]]


def test_the_tier_is_shown_only_where_there_are_several(campus, as_student):
    def page(student_id):
        return text(as_student(student_id).get(url("rank", campus)))

    assert "priority tier" not in page("ed")
    campus.save_people(ParticipantChange("ed", tier=3), reason="A first-year")
    Round.objects.filter(pk=campus.id).update(tier_names=["Senior", "Junior"])
    assert "Your priority tier is 1 (Senior)." in page("bo")
    assert "Your priority tier is 3." in page("ed")
    form_groups(**campus.as_officer, groups=[NewGroup(["bo", "ed"])], reason="They asked")
    assert "Your group’s priority tier is 2 (Junior)." in page("ed")
