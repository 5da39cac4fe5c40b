import pytest

from allocation.models import OddsRow
from allocation.services.draw.odds import odds_of
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rankings import enter_rankings
from allocation.services.setup.rounds import update_round
from allocation.text.english import choice_label
from allocation.views.student.explanations import odds_bars


@pytest.fixture
def explain(empty_campus):
    """`explain(beds, people)` commits a round and gives everyone's bars. A person is (answer, home, tier)."""

    def explain(beds, people, late=()):
        empty_campus.save_houses(*(HouseChange(name, capacity=count) for name, count in beds.items()))
        empty_campus.save_people(
            *(ParticipantChange(id_, home=home, tier=tier) for id_, (_, home, tier) in people.items())
        )
        answers = [(id_, answer) for id_, (answer, *_) in people.items() if answer]
        enter_rankings(**empty_campus.as_officer, answers=answers)
        empty_campus.save_houses(*late, reason="Late")
        empty_campus.reach("committed", {})
        odds = {id_: odds_of(empty_campus.person(id_)) for id_ in people}
        return {id_: [(bar.label, bar.text, bar.note) for bar in odds_bars(own)] for id_, own in odds.items() if own}

    return explain


def person(ranking, home="", tier=1, **options):
    """`"AB C"` is A and B tied, then C."""
    return Answer([list(tie) for tie in ranking.split()], **options), home, tier


def test_a_room_is_contested_sure_or_not_needed(explain):
    bars = explain({"A": 1, "B": 5, "C": 1}, dict.fromkeys("xy", person("A B C")) | {"z": person("A")})
    assert bars["x"] == [
        ("1st choice: A", "33%", "3 people, you included, competed for one bed."),
        ("2nd choice: B", "67%", "Failing a better choice, you are sure of a bed here."),
        ("3rd choice: C", "0%", "You are sure of a better choice."),
    ]
    assert bars["z"][1][:2] == ("No room", "67%")


def test_a_tie_counts_each_competitor_once(explain):
    bars = explain({"A": 1, "B": 2}, dict.fromkeys("wxyz", person("AB")))
    assert bars["x"][0] == ("1st choice: A or B", "75%", "4 people, you included, competed for 3 beds.")


def test_those_who_listed_a_room_and_have_no_chance_of_it_are_not_counted(explain):
    people = dict.fromkeys("pqrs", person("B")) | {"x": person("A B"), "y": person("A"), "z": person("B", tier=2)}
    bars = explain({"A": 1, "B": 1}, people)
    assert bars["p"][0][1:] == ("25%", "4 people, you included, competed for one bed.")
    assert bars["x"][1][1:] == ("0%", "Every bed here went to people with less chance than you of something better.")
    assert bars["z"][0][1:] == ("0%", "Every bed here went to earlier tiers.")


def test_beds_of_earlier_tiers_and_of_tenants_who_stay_are_not_counted(explain):
    people = {"t": (None, "A", 2), "first": person("A")} | dict.fromkeys("wxyz", person("A", tier=2))
    assert explain({"A": 3}, people)["x"][0][1:] == (
        "25%",
        "4 people, you included, competed for one bed. "
        "The rest was kept for those who live there or went to earlier tiers.",
    )


def test_a_room_that_its_tenant_never_leaves_is_not_cited(explain):
    bars = explain({"A": 1, "B": 1}, {"t": (None, "A", 1), "x": person("AB"), "y": person("AB"), "z": person("A")})
    assert bars["x"][0][2] == "This chance is all in B. 2 people, you included, competed for one bed."
    assert bars["z"][0][2] == "Every bed here was kept for those who live there."
    assert bars["t"] == [("Staying in your own room: A", "100%", "It is kept for you.")]


def test_unequal_shares_are_called_so(explain):
    people = dict.fromkeys("wxyz", person("A")) | {"w": person("A B")} | dict.fromkeys("pq", person("B"))
    bars = explain({"A": 1, "B": 1}, people)
    shared = "3 people, you included, competed for one bed. That is 33% each on average, but shares differ: yours is "
    assert bars["p"][0][1:] == ("42%", shared + "larger.")
    assert bars["w"][1][1:] == ("17%", shared + "smaller, and comes on top of your chance of a better choice.")


def test_a_tenants_odds_start_with_staying_and_show_nothing_below_the_home(explain):
    bars = explain({"A": 1, "B": 1, "C": 1}, {"t": person("A B C", home="B"), "x": person("A")})
    assert bars["t"] == [
        ("Staying in your own room: B", "50%", "It is kept for you in case you get nothing better."),
        ("1st choice: A", "50%", "2 people, you included, competed for one bed."),
    ]


def test_a_room_is_not_called_kept_when_a_tie_takes_it_away(explain):
    assert explain({"A": 1, "B": 2}, {"t": person("AB", home="A"), "x": person("A")})["t"] == [
        ("Staying in your own room: A", "0%", "You ranked another room equal to it, and the draw will move you."),
        (
            "1st choice: B",
            "100%",
            "You ranked this equal to your own room, so a move here counts as no worse than staying.",
        ),
    ]


def test_rooms_that_were_lost_keep_their_place_and_say_why(explain):
    late = [
        HouseChange("A", is_closed=True),
        HouseChange("B", requires={"year": ["4"]}),
        HouseChange("C", held_beds=1, hold_reason="Private"),
    ]
    notes = [note for *_, note in explain(dict.fromkeys("ABCD", 1), {"x": person("A B CD")}, late)["x"]]
    assert notes[0] == "A closed before the draw."
    assert "requirements" in notes[1]
    assert notes[2] == "You are sure of a bed here. C had no beds in this draw."


def test_those_who_would_take_anything_are_competitors(explain):
    bars = explain({"A": 2}, {"x": person("A")} | dict.fromkeys("pqr", person("", anything_else=True)))
    assert bars["x"][0][2] == "4 people, you included, competed for 2 beds."
    assert bars["p"][0][2] == "This chance is all in A. 4 people, you included, competed for 2 beds."


def test_the_silent_are_told_that_they_came_last(explain, empty_campus):
    update_round(**empty_campus.as_officer, silent_applicants="served_last")
    bars = explain({"A": 2}, {"x": person("A"), "y": (None, "", 1), "z": (None, "", 1)})
    assert bars["y"][0] == (
        "Any room that was left",
        "50%",
        "You sent no ranking, so you came after everyone who did. This chance is all in A. "
        "2 people, you included, competed for one bed. The rest went to people who came before you.",
    )


def test_odds_stored_without_reasons_have_a_plainer_page(explain, empty_campus):
    people = {"t": person("A B CD", home="C"), "x": person("A"), "y": (None, "B", 1), "z": person("C", tier=2)}
    explain(dict.fromkeys("ABCD", 1), people)
    OddsRow.objects.update(reasons=None)
    assert [(bar.label, bar.text, bar.note) for bar in odds_bars(odds_of(empty_campus.person("t")))][:3] == [
        ("Staying in your own room: C", "0%", "You ranked another room equal to it, and the draw will move you."),
        ("1st choice: A", "50%", "The beds here were all shared out, and this is your share."),
        ("2nd choice: B", "0%", "No bed here was left for you."),
    ]


def test_a_small_chance_is_not_shown_as_none(explain, empty_campus):
    empty_campus.save_houses(HouseChange("A"))
    crowd = [f"p{number}" for number in range(1100)]
    empty_campus.save_people(*map(ParticipantChange, crowd))
    enter_rankings(**empty_campus.as_officer, answers=[(id_, Answer([["A"]])) for id_ in crowd])
    assert [text for _, text, _ in explain({}, {"x": person("A")})["x"]] == ["under 0.1%", "over 99.9%"]


def test_a_long_tail_of_choices_that_are_not_needed_is_one_line(explain):
    bars = explain(dict.fromkeys("ABCDEF", 1), {"x": person("A B C D E F")})
    assert [label for label, *_ in bars["x"]] == ["1st choice: A", "Your other 5 choices"]


def test_ordinals():
    labels = [choice_label(rank).split()[0] for rank in (1, 2, 3, 4, 11, 12, 13, 21, 112)]
    assert labels == ["1st", "2nd", "3rd", "4th", "11th", "12th", "13th", "21st", "112th"]
