"""The forecast is rough, keeps answers private, and gives way."""

from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from allocation.compute import forecast as computing
from allocation.compute.supervisor import Supervisor
from allocation.formats.records import BedRecord
from allocation.formats.rooms import Spot
from allocation.models import Forecast, Job
from allocation.services.draw import forecasts
from allocation.services.draw.forecasts import forecast_for, refresh_forecasts
from allocation.services.setup.answers import Answer
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rankings import enter_rankings
from allocation.services.setup.rooms import RoomChange, save_rooms
from allocation.services.setup.rounds import update_round
from tests.support.browser import check_page

CROWD = [f"s{number}" for number in range(20)]
WISH = Answer([["Tower"], ["Attic"], ["Block"]])


@pytest.fixture
def busy(empty_campus, monkeypatch):
    """Twenty want the Tower's four beds, then tess's Attic, then the Block's ten."""
    monkeypatch.setattr(forecasts, "in_the_background", computing.forecast)  # It would lower this process's priority.
    campus = empty_campus
    campus.save_houses(
        HouseChange("Tower", capacity=4), HouseChange("Block", capacity=10), HouseChange("Shed", capacity=9)
    )
    save_rooms(**campus.as_officer, rooms=[RoomChange("", "Attic", type="Attic")], rank_by="kinds")
    campus.save_people(*(ParticipantChange(one, email=f"{one}@example.edu") for one in CROWD))
    campus.save_people(ParticipantChange("tess", email="tess@example.edu", home="Attic"))
    update_round(
        **campus.as_officer, shows_forecast=True, contact="rooms@example.edu", results_on=timezone.now().date()
    )
    enter_rankings(**campus.as_officer, answers=[(one, WISH) for one in CROWD])
    return campus.reach("open", {})


def page(campus, student_id):
    client = Client()
    client.force_login(campus.user(student_id))
    return client.get(reverse("student:round", args=[campus.id]))


def an_hour_later():
    with time_machine.travel(max(timezone.now(), Forecast.objects.get().tried_at) + timedelta(minutes=61)):
        refresh_forecasts()


def test_a_student_sees_rough_chances_and_how_contested_each_room_is(busy):
    entries = busy.round.audit_entries.count()
    refresh_forecasts()
    shown = page(busy, "s0").context["forecast"]
    assert [band for _, band in shown["lines"]] == [
        "Unlikely",  # 4 in 20
        "Very unlikely, unless tenants move out",
        "About even, if those tenants stay",  # 10 in 20
        "Unlikely, if those tenants stay",
    ]
    assert dict(shown["demand"]) == {
        "Attic": "None free now",
        "Block": "Contested",
        "Shed": "Quiet",
        "Tower": "Very contested",
    }
    assert busy.round.audit_entries.count() == entries


@pytest.mark.parametrize("share_by", ["", "gender"])
def test_it_is_the_same_whatever_the_tenant_of_a_single_answers(busy, share_by):
    update_round(**busy.as_officer, share_by=share_by)
    enter_rankings(**busy.as_officer, answers=[(one, Answer([["Block"]])) for one in CROWD[1:]])
    busy.submit("s0", Answer([["Attic"]]))
    refresh_forecasts()
    seen = [page(busy, "s0").context["forecast"]]
    for answer in (Answer(intent="leave"), Answer([["Shed"]]), Answer(intent="stay")):
        busy.submit("tess", answer)
        an_hour_later()
        seen.append(page(busy, "s0").context["forecast"])
    assert len({one["as_of"] for one in seen}) == 4
    assert all((one["lines"], one["demand"]) == (seen[0]["lines"], seen[0]["demand"]) for one in seen)


def test_nor_does_it_show_whether_the_one_tenant_of_a_double_leaves_it_to_a_pair(busy):
    doubles = [RoomChange("Elm", str(number), [BedRecord("A"), BedRecord("B")], type="Double") for number in range(3)]
    save_rooms(**busy.as_officer, rooms=doubles, rank_by="kinds")
    busy.save_people(
        *(ParticipantChange(f"t{n}", email=f"t{n}@example.edu", home_bed=Spot("Elm", str(n // 2))) for n in range(5))
    )
    form_groups(**busy.as_officer, groups=[NewGroup(["s0", "s1"])])
    busy.submit("s0", Answer([["Elm Double"]]))
    refresh_forecasts()
    before = page(busy, "s0").context["forecast"]["lines"]
    busy.submit("t4", Answer(intent="leave"))
    an_hour_later()
    assert page(busy, "s0").context["forecast"]["lines"] == before != []


def test_tenants_and_groups_get_their_own(busy):
    form_groups(**busy.as_officer, groups=[NewGroup(["s0", "s1"])])
    busy.submit("s0", Answer([["Shed"]]))
    busy.submit("tess", Answer([["Shed"], ["Attic"], ["Tower"]]))
    refresh_forecasts()
    assert page(busy, "s1").context["forecast"]["lines"] == [
        ("1st choice: Shed", "Very likely"),
        ("No room", "Very unlikely"),
    ]
    assert [band for _, band in page(busy, "tess").context["forecast"]["lines"]] == ["Very likely", "Very unlikely"]


def test_a_new_answer_waits_for_the_next_hour(busy):
    refresh_forecasts()
    busy.submit("s0", Answer([["Shed"]]))
    refresh_forecasts()
    assert "newer than the last forecast" in page(busy, "s0").text
    an_hour_later()
    assert forecast_for(busy.person("s0"))[1] == [4, None, 0]


def test_there_is_none_with_too_few_answers_when_switched_off_or_after_closing(busy):
    busy.save_people(ParticipantChange("s0", is_withdrawn=True))
    refresh_forecasts()
    assert "once enough people have answered" in page(busy, "s1").text
    busy.save_people(ParticipantChange("s0", is_withdrawn=False))
    update_round(**busy.as_officer, shows_forecast=False)
    refresh_forecasts()
    assert "If the round closed now" not in page(busy, "s1").text
    update_round(**busy.as_officer, shows_forecast=True)
    refresh_forecasts()
    assert Forecast.objects.get().rows.count() == 20
    busy.reach("closed")
    refresh_forecasts()
    assert not Forecast.objects.exists()


def test_it_gives_way_to_a_real_job_and_comes_back(busy, monkeypatch):
    def interrupted(supervisor, *arguments):
        Job.objects.create(round=busy.round, kind="compare")
        supervisor.tick(1)

    with monkeypatch.context() as patch:
        patch.setattr(Supervisor, "run", interrupted)
        refresh_forecasts()
    refresh_forecasts()
    assert Forecast.objects.get().as_of is None
    Job.objects.update(status="done")
    refresh_forecasts()
    assert Forecast.objects.get().as_of


@pytest.mark.browser
def test_the_page_at_phone_width_with_the_institutions_name(open_page, busy, settings, tmp_path):
    settings.ROOMDRAW_INSTITUTION, settings.ROOMDRAW_LOGO = "University of Larkfield", tmp_path / "logo.svg"
    settings.ROOMDRAW_LOGO.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="28"><circle r="28"/></svg>'
    )
    refresh_forecasts()
    student = open_page(busy.user("s0"), phone=True)
    student.goto(reverse("student:round", args=[busy.id]))
    student.get_by_text("How contested each room is").click()
    assert student.locator(".brand img").evaluate("image => image.naturalWidth") == 40
    assert student.get_by_role("link", name="rooms@example.edu").is_visible()
    assert student.get_by_text("This will move").is_visible()
    check_page(student, "forecast")
