import sqlite3
from contextlib import closing

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.urls import reverse

from allocation.errors import Conflict, Invalid, NotAllowed, NotFound
from allocation.models import Picture, PictureFile
from allocation.models.limits import MOST_PICTURES
from allocation.services.results.follow_ups import copy_round, start_follow_up
from allocation.services.setup.houses import remove_house
from allocation.services.setup.listings import Subject, add_picture, remove_picture, set_link
from allocation.services.setup.rooms import RoomChange, save_rooms
from allocation.services.setup.rounds import create_round
from tests.allocation.listings.conftest import browser_of, illustrate
from tests.support.pictures import picture_file


def upload(campus, query="building=Elm", data=None, alt="A red door"):
    sent = {"file": SimpleUploadedFile("a.png", data or picture_file()), "kind": "photo", "alternative_text": alt}
    return browser_of(campus.officer).post(f"{reverse('office:listing', args=[campus.id])}?{query}", sent)


def test_a_bad_upload_is_explained_and_stores_nothing(college):
    assert "not a JPEG, PNG or WebP" in upload(college, data=b"<svg/>").text
    assert "This field is required" in upload(college, alt=" ").text
    for query in ("building=Nowhere", "building=Elm&type=Barn", "house_id=x", f"house_id={10**30}", "other=1"):
        assert upload(college, query).status_code == 404
    assert not PictureFile.objects.exists()
    assert not college.round.listings.exists()


def test_the_service_holds_the_rules(college, auditor):
    with pytest.raises(Invalid, match="alternative text is missing"):
        illustrate(college, Subject("Elm"), alt="\n")
    with pytest.raises(NotAllowed):
        add_picture(actor=auditor, round_id=college.id, subject=Subject("Elm"), data=b"", kind="photo", alt="A")
    for _ in range(MOST_PICTURES):
        picture = illustrate(college, Subject("Elm"))
    with pytest.raises(Conflict, match="Remove one first"):
        illustrate(college, Subject("Elm"))
    other = {"actor": college.officer, "round_id": create_round(actor=college.officer, name="Other").pk}
    with pytest.raises(NotFound):
        set_link(**other, subject=Subject(house_id=college.house("Elm Single").pk), link="https://example.edu")
    with pytest.raises(Conflict):
        remove_picture(**other, picture_id=picture.pk)


@pytest.mark.parametrize(
    "link",
    ["javascript:alert(1)", "data:text/html,x", "ftp://example.edu", "//example.edu", "https://a:b@example.edu", "x"],
)
def test_only_web_addresses_are_links(college, link):
    with pytest.raises(Invalid, match="https://"):
        set_link(**college.as_officer, subject=Subject("Elm"), link=link)


def test_students_see_the_pictures_of_their_own_open_round_only(college):
    key = illustrate(college, Subject("Elm")).file_id
    copy = copy_round(**college.as_officer)
    stranger = add_picture(
        actor=college.officer, round_id=copy.pk, subject=Subject("Oak"), data=picture_file(), kind="plan", alt="A"
    )
    client = browser_of(college.user("dan"))

    def get(round_id, key):
        return client.get(reverse("student:thumbnail", args=[round_id, key]))

    assert get(college.id, key).status_code == 404
    college.reach("open", {})
    response = get(college.id, key)
    assert (response["Content-Type"], response["X-Content-Type-Options"]) == ("image/webp", "nosniff")
    assert response["Cache-Control"].startswith("private")
    assert (get(copy.pk, key).status_code, get(college.id, stranger.file_id).status_code) == (404, 404)


def test_copies_and_follow_ups_share_the_bytes_until_the_last_lets_go(campus):
    illustrate(campus, Subject(house_id=campus.house("North Hall").pk))
    set_link(**campus.as_officer, subject=Subject("North"), link="https://example.edu/north")
    campus.reach("published")
    rounds = [campus.round, copy_round(**campus.as_officer), start_follow_up(**campus.as_officer)]
    for round_ in rounds:
        assert PictureFile.objects.count() == 1
        assert round_.listings.get(building="North").link == "https://example.edu/north"
        picture = round_.houses.get(name="North Hall").listing.pictures.get()
        remove_picture(actor=campus.officer, round_id=round_.pk, picture_id=picture.pk)
    assert not PictureFile.objects.exists()
    assert campus.verifies()
    trail = browser_of(campus.officer).get(reverse("office:trail", args=[campus.id]))
    assert "Photo removed: North Hall." in trail.text


def test_a_removed_room_type_takes_its_pictures_along(campus):
    house = campus.house("North Hall")
    illustrate(campus, Subject(house_id=house.pk))
    remove_house(**campus.as_officer, house_id=house.pk)
    assert (Picture.objects.count(), PictureFile.objects.count()) == (0, 0)


def test_the_pictures_of_a_renamed_building_can_still_be_removed(college):
    illustrate(college, Subject("Søren-Café"))
    room = college.round.rooms.get(building="Søren-Café")
    save_rooms(**college.as_officer, rooms=[RoomChange("Yew", "1", id=room.pk)])
    client = browser_of(college.officer)
    rows = {row.name: row for row in client.get(reverse("office:listings", args=[college.id])).context["rows"]}
    assert rows["Søren-Café"].about.startswith("Not shown")
    assert client.post(rows["Søren-Café"].address, {"remove": Picture.objects.get().pk}).status_code == 302
    assert not PictureFile.objects.exists()


def test_the_backup_has_the_pictures(transactional_db, college, tmp_path):
    if connection.vendor != "sqlite":
        pytest.skip("pg_dump backs up PostgreSQL")
    file = illustrate(college, Subject("Elm")).file
    call_command("backup", tmp_path / "backup.sqlite3")
    with closing(sqlite3.connect(tmp_path / "backup.sqlite3")) as backup:
        rows = backup.execute('SELECT "full", thumbnail FROM allocation_picturefile').fetchall()
    assert rows == [(file.full, file.thumbnail)]
