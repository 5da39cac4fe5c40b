"""An entry about a house or a person says what changed."""

from allocation.services.results.contacts import correct_contact
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange


def last_facts(desk):
    page = desk.open("trail_entry", desk.campus.round.audit_entries.last().number)
    return [(fact.sentence, fact.aside) for fact in page.context["line"].facts]


def test_house_shows_before_and_after(desk, campus):
    house = campus.house("North Hall")
    campus.save_houses(HouseChange("North Hall", capacity=3))
    campus.save_houses(HouseChange("Top", "", capacity=4, held_beds=1, hold_reason="Warden", id=house.pk))
    moves = "Top: renamed from North Hall, beds from 3 to 4, held beds from 0 to 1."
    assert last_facts(desk) == [(moves, "Why beds are held: from none to “Warden”. Building: from “North” to none.")]
    listed = desk.open("trail").text
    assert moves in listed
    assert "North Hall: beds from 1 to 3." in listed


def test_person_shows_before_and_after(desk, campus):
    campus.save_people(
        ParticipantChange("ann", home="South Court", tier=2), ParticipantChange("bo", attributes={"year": "2"})
    )
    assert last_facts(desk) == [
        ("Ann Student: was tenant of East Lodge, now tenant of South Court, tier from 1 to 2.", ""),
        ("Bo Student: details changed.", "Attributes: from none to “year = 2”."),
    ]


def test_tenant_who_loses_the_room_keeps_their_details(desk, campus):
    campus.save_houses(HouseChange("East Lodge", is_retainable=False))
    now = "applicant who cannot keep their room in East Lodge"
    assert last_facts(desk) == [(f"Ann Student: was tenant of East Lodge, now {now}.", "")]
    campus.save_people(ParticipantChange("ann", name="Ann Other"))
    assert last_facts(desk)[0][1] == "Name: from “Ann Student” to “Ann Other”."


def test_only_an_officer_sees_the_addresses_of_a_correction(desk, auditor_desk, campus):
    person = campus.reach("closed").person("bo")
    for email in ("one@example.edu", "two@example.edu"):
        correct_contact(**campus.as_officer, participant_id=person.pk, email=email, reason="A slip.")
    assert last_facts(desk)[0][1] == "Email address: from “one@example.edu” to “two@example.edu”."
    assert last_facts(auditor_desk) == [("Bo Student: details changed.", "")]
