"""No bed is given twice, in a round or in any of its follow-ups."""

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from allocation.errors import Invalid
from allocation.formats.records import BedRecord
from allocation.models import Holding
from allocation.services.imports.report import ImportFile, Kind
from allocation.services.imports.running import apply_import
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rooms import RoomChange, save_rooms
from tests.allocation.rooms.conftest import ROSTER, SHEET, follow_up, places
from tests.support.api import answer, faults

ANYTHING = Answer(anything_else=True)


def beds(api, base=""):
    return {house["name"]: house["beds"] for house in api.rows(f"{base}houses/")}


def free(api, base=""):
    return {one["house"]: one["free"] for one in api.rows(f"{base}occupancy/")}


def move(api, *moves, status=200, **options):
    names = ("student_id", "house", "room", "bed")
    body = {"moves": [dict(zip(names, one, strict=False)) for one in moves], "reason": "Agreed.", **options}
    return answer(api.post("corrections/", body), status)


def test_a_tenant_keeps_the_very_bed_and_a_part_filled_room_fills_first(api, published):
    assert places(api) == {"ann": "Elm 102/2", "bo": "Oak 101/1", "cy": "Elm 102/1"}
    assert published.verifies()


def test_the_database_refuses_a_bed_twice(published):
    one, other = Holding.objects.all()[:2]
    with pytest.raises(IntegrityError), transaction.atomic():
        Holding.objects.filter(pk=other.pk).update(space=one.space, slot=one.slot)


def test_an_officer_moves_someone_within_a_house_on_record(api, published):
    assert "is taken" in move(api, ("cy", "Elm Double", "102", "2"), status=409)["message"]
    [made] = move(api, ("cy", "Elm Double", "101", "2"))["corrections"]
    assert (made["from_room"], made["from_bed"], made["to_room"], made["to_bed"]) == ("102", "1", "101", "2")
    assert move(api, ("cy", "Elm Double", "101"))["corrections"] == []
    move(api, ("ann", "Elm Double", "101", "2"), ("cy", "Elm Double", "102", "2"))
    move(api, ("di", "Elm Double"))
    assert places(api) == {"ann": "Elm 101/2", "bo": "Oak 101/1", "cy": "Elm 102/2", "di": "Elm 101/1"}
    assert api.rows("audit/", action="bed.changed")[0]["details"]["to"] == "Elm 101, bed 2"
    assert published.verifies()


@pytest.mark.parametrize("rank_by", ["kinds", "rooms"])
def test_the_master_sheet_in_a_waiting_list_brings_no_taken_bed_back(api, published, rank_by):
    waiting, base = follow_up(api, published)
    report = answer(api.upload("houses", SHEET, base=base, rank_by=rank_by))
    assert report["beds"] == "The round's beds stay at 3. Earlier rounds have given another 3."
    waiting.reach("published", {"di": ANYTHING, "ed": ANYTHING})
    everyone = places(api, "billing/")
    assert len(set(everyone.values())) == len(everyone) == len(api.rows("billing/")) == 5
    assert sum(free(api).values()) == sum(free(api, base).values()) == 1
    assert waiting.verifies()


def test_a_house_that_is_removed_and_imported_again_is_still_the_same(api, published):
    _, base = follow_up(api, published)
    assert api.delete(api.rows(f"{base}houses/", name="Oak Single")[0]["url"]).status_code == 204
    answer(api.post(f"{base}houses/", {"name": "Oak Single", "capacity": 1}), 400)
    answer(api.upload("houses", SHEET, base=base))
    assert beds(api, base)["Oak Single"] == 0


@pytest.mark.parametrize("how", ["decline", "correction", "withdrawal"])
@pytest.mark.parametrize("state", ["draft", "open", "solved"])
def test_a_bed_freed_in_an_earlier_round_joins_the_follow_up(api, published, how, state):
    waiting, base = follow_up(api, published)
    waiting.reach(state, {})
    bo = published.person("bo").pk
    if how == "correction":
        move(api, ("bo", None))
    else:
        answer(
            api.post(f"offers/{bo}/decline/")
            if how == "decline"
            else api.patch(f"participants/{bo}/", {"is_withdrawn": True})
        )
    if state == "solved":
        assert beds(api, base)["Oak Single"] == 0
        answer(api.post(f"{base}reopen/", {"reason": "A bed came free."}))
    waiting.reach("open", {}).submit("di", Answer([["Oak Single"]]))
    waiting.reach("published")
    assert places(api, "billing/")["di"] == "Oak 101/1"
    assert free(api)["Oak Single"] == 0
    assert waiting.verifies()


def test_free_beds_belong_to_a_follow_up_until_it_is_published(api, published):
    waiting, _ = follow_up(api, published)
    assert "belong to the follow-up" in move(api, ("bo", "Elm Single"), status=409)["message"]
    move(api, ("bo", "Elm Double"), ("cy", "Oak Single"))
    waiting.reach("published", {"di": Answer([["Elm Single"]])})
    assert "no free bed" in move(api, ("bo", "Elm Single"), status=409)["message"]
    assert "Make the change there" in move(api, ("ed", "Elm Double"), status=409)["message"]
    move(api, ("bo", "Elm Double", "101"))


def test_whoever_joins_a_follow_up_brings_their_bed_and_holds_only_one(api, published):
    answer(api.post(f"offers/{published.person('bo').pk}/accept/"))
    waiting, base = follow_up(api, published)
    assert "open offer" in faults(api.post(f"{base}participants/", {"student_id": "cy"}))["home"]
    assert "Oak 101" in faults(api.post(f"{base}participants/", {"student_id": "bo", "home": "Elm Single"}))["home"]
    answer(api.post(f"offers/{published.person('cy').pk}/decline/"))
    answer(api.upload("roster", ROSTER, base=base, column="Class=tier"))
    waiting.reach("published", {"bo": Answer([["Elm Single"]]), "di": Answer([["Oak Single"]])})
    assert places(api, "billing/") == {"ann": "Elm 102/2", "bo": "Elm 201/1", "di": "Oak 101/1"}


def test_someone_who_accepts_joins_a_follow_up_for_everyone(api, published):
    everyone, base = follow_up(api, published, include_placed=True)
    assert beds(api, base) == {"Elm Double": 3, "Elm Single": 1, "Oak Single": 0}
    answer(api.post(f"offers/{published.person('bo').pk}/accept/"))
    assert (everyone.person("bo").is_tenant, beds(api, base)["Oak Single"]) == (True, 1)
    answer(api.post(f"{base}cancel/", {"reason": "A slip."}))
    assert places(api, "billing/")["bo"] == "Oak 101/1"


def test_a_withdrawal_outlasts_a_cancelled_follow_up(api, published):
    first, base = follow_up(api, published, include_placed=True)
    answer(api.patch(f"{base}participants/{first.person('ann').pk}/", {"is_withdrawn": True}))
    answer(api.post(f"{base}cancel/", {"reason": "A slip."}))
    assert follow_up(api, published, include_placed=True)[0].person("ann").is_withdrawn


@pytest.fixture
def unlisted(campus):
    """With no list of rooms: North Hall's one bed is given, and so are both of South Court's."""
    return campus.reach("published", {"bo": Answer([["North Hall"]]), "cy": Answer([["South Court"]])})


def test_no_import_or_edit_gives_an_unnamed_bed_twice(api, unlisted):
    _, base = follow_up(api, unlisted)
    answer(api.upload("houses", b"House,Capacity\nNorth Hall,1\nSouth Court,3\n", base=base))
    assert beds(api, base) == {"North Hall": 0, "East Lodge": 0, "South Court": 1}
    [north] = api.rows(f"{base}houses/", name="North Hall")
    assert "total_beds" in faults(api.patch(north["url"], {"capacity": 1}))["capacity"]
    assert "cannot have only 1" in faults(api.upload("houses", b"House,Capacity\nSouth Court,1\n", base=base))["file"]
    assert answer(api.patch(north["url"], {"total_beds": 3}))["capacity"] == 2
    assert "3 more beds" in api.read(f"{base}next-step/")["warnings"][0]["problem"]


def test_a_list_of_rooms_does_not_offer_unnamed_beds_again(api, unlisted):
    _, base = follow_up(api, unlisted)
    assert (
        "without naming rooms"
        in faults(api.upload("houses", b"Building,Room,Beds\nSouth,1,1\nSouth,2,1\n", base=base))["file"]
    )
    answer(api.upload("houses", b"Building,Room,Beds\nSouth,South Court,3\n", base=base))
    assert beds(api, base)["South Court"] == 1


def test_the_follow_ups_form_and_its_draft_agree_after_a_held_bed_was_used(api, campus, client):
    campus.save_houses(HouseChange("North Hall", held_beds=1, hold_reason="Staff."))
    campus.save_people(ParticipantChange("fay"))
    campus.reach("published", {})
    move(api, ("bo", "North Hall"), use_held_beds=True)
    client.force_login(campus.officer)
    promised = client.get(reverse("office:follow_up", args=[campus.id])).context["free"]
    assert promised == sum(beds(api, follow_up(api, campus)[1]).values()) == 1


def test_a_sheet_that_could_be_one_of_houses_is_read_as_the_rounds_rooms(api, empty_campus):
    sheet = b"Name,Size,Quiet\nELM 1,Single,\nELM 2,Single,yes\n"
    answer(api.upload("houses", sheet, rank_by="kinds"))
    before = beds(api)
    answer(api.upload("houses", sheet))
    assert beds(api) == before == {"Single": 2}
    assert "given twice" in str(faults(api.post("houses/", {"name": "elm 1", "capacity": 1})))


def test_a_follow_up_refuses_taken_rooms_under_a_respelt_building(api, published):
    waiting, _ = follow_up(api, published)
    with pytest.raises(Invalid, match=r'may be Oak 101, where someone has a bed.* give the building as "Oak"'):
        apply_import(**waiting.as_officer, file=ImportFile(Kind.HOUSES, SHEET.replace(b"Oak", b"Oak Hall")))
    apply_import(**waiting.as_officer, file=ImportFile(Kind.HOUSES, SHEET + b"Ash,101,1,Single,1,$900,no\n"))
    assert waiting.house("Ash Single").beds == 1


def test_a_room_change_warns_of_a_closed_bed_and_replaces_the_earlier_result(api, client, published):
    answer(api.post(f"offers/{published.person('bo').pk}/accept/"))
    waiting, _ = follow_up(api, published)
    save_rooms(**waiting.as_officer, rooms=[RoomChange("Oak", "101", [BedRecord("1", "closed")])])
    waiting.reach("published", {"di": ANYTHING})
    change, base = follow_up(api, waiting, include_placed=True)
    assert change.round.name == "Spring draw: follow-up 2"
    assert "1 bed was closed or held" in str(answer(api.get(f"{base}next-step/"))["warnings"])
    change.reach("published", {"bo": Answer([["Elm Single"], ["Elm Double"], ["Oak Single"]])})
    client.force_login(published.user("bo"))
    assert client.get(reverse("student:rounds")).content.count(b"Your room is") == 1
    assert b"replaces this one" in client.get(reverse("student:round", args=[published.id])).content
