import re
from fractions import Fraction
from random import Random

import pytest

import solver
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


def test_a_house_runs_out_lasts_or_is_not_needed(explain):
    bars = explain({"A": 1, "B": 5, "C": 1}, dict.fromkeys("xy", person("A B C")) | {"z": person("A")})
    assert bars["x"] == [
        ("1st choice: A", "33%", "A ran out at 33%; 3 people wanted its one bed."),
        ("2nd choice: B", "67%", "B lasted to the end, so you are sure of it or better."),
        ("3rd choice: C", "0%", "You will not need this: you are sure of a better choice."),
    ]
    assert bars["z"][1][:2] == ("No room", "67%")


def test_a_tie_does_not_add_up_people_who_wanted_both(explain):
    bars = explain({"A": 1, "B": 2}, dict.fromkeys("wxyz", person("AB")))
    assert bars["x"][0] == (
        "1st choice: A or B",
        "75%",
        "The last of these 2 room types ran out at 75%; the most sought after was A, where 4 people wanted one bed.",
    )


def test_a_house_can_be_gone_before_he_comes_to_it(explain):
    people = dict.fromkeys("pqrs", person("B")) | {"x": person("A B"), "y": person("A")}
    assert explain({"A": 1, "B": 1}, people)["x"][1] == (
        "2nd choice: B",
        "0%",
        "B had run out by the time you came to it, at 50%; 5 people wanted its one bed.",
    )


def test_an_earlier_tier_takes_a_house(explain):
    bars = explain({"A": 1}, {"x": person("A"), "y": person("A", tier=2)})
    assert bars["y"][0][2] == "A had run out before your tier’s turn began: earlier tiers took up its one bed."


def test_a_house_is_kept_for_its_tenant(explain):
    bars = explain({"A": 1, "B": 1}, {"t": (None, "A", 2), "u": person("A B", home="B"), "x": person("A")})
    assert bars["t"] == [("Your room: A", "100%", "Your own room is kept for you.")]
    kept = "A had nothing to spare: the promise to the tenants who live there takes up its one bed."
    assert bars["x"][0][2] == bars["u"][0][2] == kept


def test_a_tenant_falls_back_on_his_room_and_nothing_below_it_is_shown(explain):
    bars = explain({"A": 1, "B": 1, "C": 1}, {"t": person("A B C", home="B"), "x": person("A")})
    assert bars["t"][1:] == [("Your room: B", "50%", "Your own room is kept for you in case you get nothing better.")]


def test_houses_that_he_lost_keep_their_place_and_say_why(explain):
    late = [
        HouseChange("A", is_closed=True),
        HouseChange("B", requires={"year": ["4"]}),
        HouseChange("C", held_beds=1, hold_reason="Private"),
    ]
    notes = [note for *_, note in explain(dict.fromkeys("ABCD", 1), {"x": person("A B CD")}, late)["x"]]
    assert notes[0] == "A closed before the draw."
    assert "requirements" in notes[1]
    assert notes[2] == "D lasted to the end, so you are sure of it. C had no beds in this draw."


def test_demand_that_was_not_listed_is_not_given_as_a_number(explain):
    people = {"x": person("A")} | dict.fromkeys("pqr", person("", anything_else=True))
    assert explain({"A": 2}, people)["x"][0][2] == (
        "A ran out at 50%; its beds also went to people who would take any room."
    )


def test_the_silent_are_told_that_they_came_last(explain, empty_campus):
    update_round(**empty_campus.as_officer, silent_applicants="served_last")
    bars = explain({"A": 2}, {"x": person("A"), "y": (None, "", 1), "z": (None, "", 1)})
    assert bars["y"][0][:2] == ("Any room that was left", "50%")
    assert "your turn came after everyone who did" in bars["y"][0][2]


def test_a_small_chance_is_not_shown_as_none(explain, empty_campus):
    empty_campus.save_houses(HouseChange("A"))
    crowd = [f"p{number}" for number in range(1100)]
    empty_campus.save_people(*map(ParticipantChange, crowd))
    enter_rankings(**empty_campus.as_officer, answers=[(id_, Answer([["A"]])) for id_ in crowd])
    assert [text for _, text, _ in explain({}, {"x": person("A")})["x"]] == ["under 0.1%", "over 99.9%"]


def test_a_long_tail_of_choices_that_are_not_needed_is_one_line(explain):
    bars = explain(dict.fromkeys("ABCDEF", 1), {"x": person("A B C D E F")})
    assert [label for label, *_ in bars["x"]] == ["1st choice: A", "Your other 5 choices"]


@pytest.mark.parametrize("seed", range(25))
def test_each_sentence_holds_against_everyones_odds(explain, empty_campus, seed):
    random = Random(seed)
    beds = {name: random.randint(1, 2) for name in "ABCDE"}
    homes = random.sample([name for name, count in beds.items() for _ in range(count)], random.randint(0, 5))
    people = {}
    for number in range(random.randint(6, 11)):
        home = homes.pop() if homes else ""
        ranking = "".join(name + random.choice(["", " ", " "]) for name in random.sample("ABCDE", random.randint(1, 4)))
        tier = random.randint(1, 1 + seed % 3)
        people[f"p{number}"] = person(ranking, home, tier, anything_else=not home and random.random() < 0.3)
    bars = explain(beds, people)
    odds = {id_: odds_of(empty_campus.person(id_)) for id_ in people}

    def taken(name, by=people):
        shares = (house for id_ in by for tie in odds[id_].classes for house in tie.houses)
        return sum((share.chance for share in shares if share.house.name == name), Fraction())

    for id_, (_, _, tier) in people.items():
        assert len(bars[id_]) == len(odds[id_].classes) + bool(odds[id_].unassigned) or "other" in bars[id_][-1][0]
        for tie, (*_, note) in zip(odds[id_].classes, bars[id_], strict=False):
            names = [house.house.name for house in tie.houses]
            earlier = [other for other in people if people[other][2] < tier]
            tenants = [other for other in people if people[other][1]]
            if re.search("r[au]n out|nothing to spare", note) and tie.rank:
                assert all(taken(name) == beds[name] for name in names)
            if "who live there" in note:
                assert all(sum(home == name for _, home, _ in people.values()) == beds[name] for name in names)
                assert all(taken(name, tenants) == beds[name] for name in names)
            if "earlier tiers" in note:
                takers = {*earlier, *(tenants if "tenants" in note else ())}
                assert all(taken(name, takers) == beds[name] for name in names)
            if "any room" in note:
                unlisted = [other for other in people if odds[other].classes[-1].rank is None]
                assert all(taken(name, unlisted) for name in names)
            if "sure of" in note:
                assert tie.cumulative == 1


def test_adding_to_the_end_of_a_list_never_lowers_the_chances_above_as_the_editor_says():
    random = Random(1)
    for _ in range(150):
        agents = []
        for number, home in enumerate([None, None, None, *random.sample([None, None, *"ABCDE"], 3)]):
            ties = "".join(name + random.choice(["", " "]) for name in random.sample("ABCDE", random.randint(1, 4)))
            ranking = [list(tie) for tie in ties.split()]
            agents.append({"id": str(number), "home": home, "tier": random.randint(1, 2), "ranking": ranking})
        short = agents[0]["ranking"]
        rest = [name for name in "ABCDE" if not any(name in tie for tie in short)]
        chances = []
        for agents[0]["ranking"] in (short, [*short, rest]):
            odds = solver.solve(
                solver.Problem.from_dict({"houses": [{"id": id_} for id_ in "ABCDE"], "agents": agents})
            )
            shares = [sum(odds.rows[0].get("ABCDE".index(name), 0) for name in tie) for tie in short]
            chances.append([Fraction(share, odds.denominator) for share in shares])
        assert chances[0] == chances[1]


def test_ordinals():
    labels = [choice_label(rank).split()[0] for rank in (1, 2, 3, 4, 11, 12, 13, 21, 112)]
    assert labels == ["1st", "2nd", "3rd", "4th", "11th", "12th", "13th", "21st", "112th"]
