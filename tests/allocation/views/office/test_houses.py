import pytest

from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange


def tenants_of(house):
    return sorted(house.residents.filter(is_tenant=True).values_list("student_id", flat=True))


def test_house_is_added_with_all_its_rules(desk, campus):
    page = desk.open("add_house").submit(
        name="Garden Flat",
        capacity="3",
        held_beds="1",
        hold_reason="Warden",
        requires="Year = 2 | 3\r\n\r\nstep-free=yes",
        is_retainable=None,
        again="",
    )
    house = campus.house("Garden Flat")
    assert (house.beds, house.hold_reason, house.is_retainable) == (2, "Warden", False)
    assert house.requires == {"year": ["2", "3"], "step-free": ["yes"]}
    assert page.name == "add_house"
    assert "Nobody on the roster meets the rules of Garden Flat" in page.text


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"name": "North Hall", "capacity": "9"}, "There is a room type called North Hall already"),
        ({"requires": "second years"}, "in the form “year = 2 | 3”"),
        ({"requires": "year = 2\nYear = 3"}, "There are two lines for “Year”"),
        ({"requires": "year = \0"}, "not text"),
        ({"held_beds": "1"}, "Say why beds in New are held"),
        ({"held_beds": "2", "hold_reason": "Staff"}, "cannot hold back 2 of its 1 beds"),
    ],
)
def test_wrong_house_is_explained_and_changes_nothing(desk, campus, typed, message):
    before = list(campus.round.houses.values())
    assert message in desk.open("add_house").submit(**{"name": "New"} | typed).text
    assert list(campus.round.houses.values()) == before


def test_old_form_keeps_a_colleagues_change(desk, other_desk, ruled_campus):
    house = ruled_campus.house("Garden Flat")
    old = desk.open("edit_house", house)
    other_desk.open("edit_house", house).submit(name="Garden Suite", capacity="7", requires="")
    old.submit(building="Orchard")
    house.refresh_from_db()
    assert (house.name, house.capacity, house.requires, house.building) == ("Garden Suite", 7, {}, "Orchard")


def test_shrinking_asks_which_tenant_loses_the_guarantee(desk, campus):
    campus.save_people(ParticipantChange("ed", home="South Court"))
    house, di, ed = campus.reach("open").house("South Court"), campus.person("di"), campus.person("ed")
    campus.submit("ed", Answer(intent="leave"))
    asked = desk.open("edit_house", house).submit(capacity="1")
    assert "Ed Student (ed, tier 1): has chosen to leave anyway Di Student (di, tier 1)" in asked.text
    assert "2 tenants are sure of a bed here, and there would be 1 bed" in asked.text
    assert "Tick 1 tenant" in asked.submit(displace=[di.pk, ed.pk], reason="Leak").text
    assert "Give a reason" in asked.submit(displace=ed.pk).text
    assert tenants_of(house) == ["di", "ed"]
    asked.submit(displace=ed.pk, reason="Leak")
    assert (tenants_of(house), campus.house("South Court").capacity) == (["di"], 1)
    assert "no longer count on" in ed.notices.get(kind="change").text


def test_ticked_tenant_is_spared_if_the_beds_are_kept_after_all(desk, campus):
    house = campus.house("South Court")
    desk.open("edit_house", house).submit(capacity="0").submit(capacity="1", displace=campus.person("di").pk)
    assert (tenants_of(house), campus.house("South Court").capacity) == (["di"], 1)


def test_closing_takes_one_tick_for_all_its_tenants(desk, campus):
    campus.save_people(ParticipantChange("ed", home="South Court"))
    asked = desk.open("edit_house", campus.house("South Court")).submit(is_closed="on")
    [(everyone, label)] = asked.context["form"].fields["displace"].choices
    assert label == "All 2 tenants"
    asked.submit(displace=everyone, reason="Fire")
    assert campus.house("South Court").is_closed
    assert tenants_of(campus.house("South Court")) == []


def test_only_an_unused_house_is_removed(desk, campus):
    assert "Close it instead" in desk.open("remove_house", campus.house("East Lodge")).submit().text
    assert desk.open("remove_house", campus.house("North Hall")).submit().rows == ["East Lodge", "South Court"]


def test_demand_counts_a_tie_in_parts_and_marks_the_beds(desk, campus):
    campus.save_houses(HouseChange("East Lodge", building="North"))
    campus.reach("open")
    bars = [(bar.label, bar.value, bar.mark, bar.tone) for bar in desk.open("demand").context["bars"]]
    assert bars == [("North Hall", 2.5, 1, "warn"), ("East Lodge", 0.5, 1, "accent"), ("South Court", 0, 2, "accent")]
    assert [bar.text for bar in desk.open("demand", by="building").context["bars"]] == ["3 for 2 beds", "0 for 2 beds"]
    assert [bar.label for bar in desk.open("demand", q="north", sort="spare").context["bars"]] == [
        "East Lodge",
        "North Hall",
    ]
    assert "North Hall 2.5 for 1 bed" in desk.open("round").text
