"""Reading rooms and groups, the uses that follow, and what the check says of forged ones."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

import solver
from solver import Assignment, InvalidAssignment, InvalidProblem, Problem, Use
from solver.compare import compare
from tests.solver.rooms.seating import can_seat


def problem_of(house, *agents):
    """One house, which everyone ranks. The agents are named 0, 1, 2, …"""
    entries = [{"id": str(number), "ranking": [["h"]], **agent} for number, agent in enumerate(agents)]
    return Problem.from_dict({"houses": [{"id": "h", **house}], "agents": entries})


def failures(odds):
    return {finding.key: finding.witness for finding in solver.check(odds).findings if not finding.ok}


DOUBLE, DOUBLES = {"capacity": 2, "room_size": 2}, {"capacity": 4, "room_size": 2}
A, B, PAIR, HOME = {"sharing": "a"}, {"sharing": "b"}, {"size": 2}, {"home": "h"}


@pytest.mark.parametrize(
    ("house", "agents", "cause"),
    [
        (DOUBLES, [{"size": 3}], "a group of 3 does not fit house 'h', whose rooms have 2 beds"),
        (DOUBLES | {"larger_groups": False}, [{"size": 4}], "takes no groups larger than a room"),
        ({"rooms": [{"beds": 4}], "smaller_groups": False}, [PAIR], "takes no groups smaller than a room"),
        ({"rooms": [{"beds": 2, "is_whole": False}]}, [PAIR], "has no whole room"),
        ({"capacity": 3, "room_size": 2}, [], "does not divide the capacity"),
        ({"room_size": 0}, [], "the room size must be a whole number"),
        ({"room_size": 1, "rooms": [{"beds": 1}]}, [], "both 'rooms' and 'room_size'"),
        ({"capacity": 3, "rooms": [{"beds": 2}]}, [], "its rooms have 2 beds, but its capacity is 3"),
        ({"rooms": [{"beds": 0}]}, [], "room 1: the beds must be"),
        ({"rooms": [{"beds": 1, "is_whole": 0}]}, [], "must be true or false"),
        ({"rooms": [{"beds": 1, "tenants": ["0"]}]}, [A], "'0' is not a tenant of this house"),
        ({"rooms": [{"beds": 1, "tenants": ["0"]}] * 2}, [HOME], "in too many rooms"),
        ({"rooms": [{"beds": 1, "tenants": ["0", "1"]}, {"beds": 1}]}, [HOME, HOME], "more tenants than beds"),
        ({"rooms": [{"beds": 1, "tenants": ["0"]}, {"beds": 1}]}, [HOME | PAIR], "more tenants than beds"),
        (DOUBLE, [HOME | A, HOME | B], "no way was found to fit its tenants"),
        (DOUBLE, [HOME | PAIR, HOME], r"more tenants \(3\) than places \(2\)"),
        ({}, [{"size": 0}], "the size must be"),
        ({}, [{"size": 10**9}], "at most 1,000 members"),
        ({}, [{"sharing": 1}], "the sharing value must be text"),
    ],
)
def test_a_bad_problem_is_refused_with_the_cause(house, agents, cause):
    with pytest.raises(InvalidProblem, match=cause):
        problem_of(house, *agents)


def test_unnamed_tenants_are_refused_only_if_they_cannot_be_seated():
    random, verdicts = Random(1), set()
    for _ in range(400):
        house = {"rooms": [{"beds": random.choice([1, 2, 3, 4])} for _ in range(4)]}
        agents = [
            {"size": random.choice([1, 1, 1, 2, 4]), **random.choice([A, B])} for _ in range(random.randint(3, 6))
        ]
        stock = problem_of(house).houses[0]
        seated = can_seat(stock, [solver.Agent(str(n), (), **agent) for n, agent in enumerate(agents)])
        verdicts.add(seated)
        if seated:
            assert not failures(solver.solve(problem_of(house, *(agent | HOME for agent in agents))))
        else:
            with pytest.raises(InvalidProblem):
                problem_of(house, *(agent | HOME for agent in agents))
    assert verdicts == {True, False}


def test_rooms_alone_leave_a_problem_plain():
    odds = solver.solve(problem_of(DOUBLE, {}, {}, {}))
    assert odds.uses is None
    assert odds.to_compact() == solver.solve(problem_of({"capacity": 2}, {}, {}, {})).to_compact()
    assert len(solver.check(odds).findings) == 4


@pytest.mark.parametrize(
    ("house", "agents", "uses"),
    [
        ({"capacity": 2}, [A, B], [(1, None, None, 2, 2)]),
        (DOUBLES, [B, {}], [(1, "b", None, 1, 2), (1, "", None, 1, 2)]),
        ({"capacity": 5}, [{"size": 4}], [(4, None, None, 4, 1)]),
        ({"capacity": 4 * 10**30, "room_size": 4}, [PAIR | A] * 3, [(2, "a", None, 2, 4)]),
        ({"rooms": [{"beds": 1, "sharing": "b"}]}, [A, B], [(1, "b", None, (0,), 1)]),
        ({"rooms": [{"beds": 1, "sharing": "b"}]}, [{}], []),
        (
            {"rooms": [{"beds": 4}, {"beds": 2}]},
            [HOME, {"size": 4}],
            [(1, "", None, (1,), 2), (4, None, None, (0,), 1)],
        ),
        (
            {"rooms": [{"beds": 3, "tenants": ["0", "1"]}]},
            [HOME | A, HOME | B, A],
            [(1, None, "0", (0,), 1), (1, None, "1", (0,), 1)],
        ),
        ({"rooms": [{"beds": 3, "tenants": ["0"]}]}, [HOME | PAIR], [(2, None, "0", (0,), 1)]),
    ],
    ids=["singles", "no value", "corridor", "huge", "taken", "unusable", "least room", "mixed", "misfit"],
)
def test_the_uses_of_a_house(house, agents, uses):
    odds = solver.solve(problem_of(house, *agents))
    assert odds.uses == tuple(Use(0, *use) for use in uses)
    assert not failures(odds)


def test_an_earlier_tier_has_the_room_however_many_of_a_later_one_could_fill_it():
    problem = problem_of({"capacity": 4, "room_size": 4}, *[A | {"tier": 2}] * 4, B)
    assert solver.solve(problem).rows == ({}, {}, {}, {}, {0: 1})
    favoured = Assignment(problem, 1, (*[{0: 1}] * 4, {}), (Use(0, 1, "a", None, 1, 4),))
    assert list(failures(favoured)) == ["no_wanted_room_empty"]


@pytest.mark.parametrize("uses", [[(1, "a", None, 1, 2)], [(1, "a", None, 2, 4)]], ids=["unused", "hoarded"])
def test_a_wanted_room_that_stands_empty_fails_the_fifth_check(uses):
    odds = Assignment(problem_of(DOUBLES, A, PAIR), 1, ({0: 1}, {}), tuple(Use(0, *use) for use in uses))
    [(key, witness)] = failures(odds).items()
    assert key == "no_wanted_room_empty"
    assert witness.startswith("'1' would gain by a place in 'h'")


FLAT = problem_of(
    {"rooms": [{"beds": 2, "tenants": ["0"]}, {"beds": 2}, {"beds": 2, "sharing": "b"}, {"beds": 2}]}, HOME | A, PAIR, B
)
FAIR = (Use(0, 1, "a", None, (0,), 2), Use(0, 2, None, None, (1,), 1), Use(0, 1, "b", None, (2,), 2))


@pytest.mark.parametrize(
    ("uses", "witness"),
    [
        (None, "give the rooms no uses"),
        (FAIR[::-1], "out of order"),
        ((*FAIR, Use(0, 1, "c", None, (3,), 2)), "not the use of any entry"),
        (FAIR[1:], "Tenant '0' has lost their place"),
        ((replace(FAIR[0], rooms=(3,)), *FAIR[1:]), "Tenant '0' has lost their place"),
        (FAIR[:2], "which has no room"),
        ((FAIR[0], replace(FAIR[1], rooms=(2,))), "cannot take"),
        ((FAIR[0], replace(FAIR[1], rooms=(0,))), "tenants have another use"),
        ((FAIR[0], replace(FAIR[1], places=2), FAIR[2]), "not those that its rooms have"),
        ((FAIR[0], replace(FAIR[1], rooms=(9,)), FAIR[2]), "unknown"),
        ((*FAIR[:2], replace(FAIR[2], rooms=(1,))), "Room 2 of 'h' has two uses"),
    ],
)
def test_forged_uses_are_infeasible_and_cannot_be_drawn(uses, witness):
    odds = solver.solve(FLAT)
    assert odds.uses == FAIR
    assert witness in failures(replace(odds, uses=uses))["feasible"]
    with pytest.raises(InvalidAssignment, match="No draw can follow"):
        solver.draw(replace(odds, uses=uses), b"seed")


def test_odds_that_would_mix_a_room_are_infeasible_whatever_uses_are_inferred():
    odds = Assignment.from_dict(problem_of(DOUBLE, A, B), {"assignment": {"0": {"h": "1"}, "1": {"h": "1"}}})
    assert "which has no room" in failures(odds)["feasible"]


def test_a_use_cannot_be_overfilled_or_have_rooms_that_the_house_lacks():
    problem, rows = problem_of(DOUBLES, A, A, A, B), ({0: 1}, {0: 1}, {0: 1}, {})
    assert "beyond its capacity" in failures(Assignment(problem, 1, rows, (Use(0, 1, "a", None, 1, 2),)))["feasible"]
    assert "more rooms than" in failures(Assignment(problem, 1, rows, (Use(0, 1, "a", None, 3, 6),)))["feasible"]


def test_any_change_to_the_written_uses_is_refused_or_fails_the_check():
    written = solver.solve(FLAT).to_compact()
    strange = [None, True, -1, 7, 1.0, 10**5000, "", "1", [], [[]], [1, 0], [0, 0], [True], [None, 1], {}]
    forgeries = [written | {"uses": value} for value in strange] + [{k: v for k, v in written.items() if k != "uses"}]
    for key, value in product([*written["uses"][0], "other"], strange):
        if (key, value) != ("tenant", None):
            forgeries.append(written | {"uses": [written["uses"][0] | {key: value}, *written["uses"][1:]]})
    for forgery in forgeries:
        try:
            odds = Assignment.from_compact(FLAT, forgery)
        except InvalidAssignment:
            continue
        assert "feasible" in failures(odds)


def test_fares_and_the_comparison_count_people():
    odds = solver.solve(problem_of(DOUBLE, PAIR, PAIR, A))
    assert [(fare["size"], fare["sharing"], fare["people"], fare["first_class"]) for fare in solver.fares(odds)] == [
        (1, "a", 1, 0),
        (2, None, 4, 2),
    ]
    assert [fare["loose_first_class"] for fare in solver.fares(odds)] == [0.4, 1.6]
    comparison = compare(odds)
    gps, lottery = comparison.methods
    assert (comparison.students, gps.first_class.mean, gps.unassigned.mean) == (5, 2, 3)
    assert lottery.first_class.mean == pytest.approx(5 / 3, abs=0.05)
    assert "Top trading cycles is left out" in comparison.notes[-1]


def test_in_the_lottery_a_room_that_its_tenant_leaves_can_take_another_use():
    houses = [{"id": "old", **DOUBLE}, {"id": "new"}]
    agents = [
        {"id": "ann", "home": "old", "ranking": [["new"]]},
        {"id": "two", "tier": 2, "ranking": [["old"]], **PAIR},
    ]
    gps, lottery = compare(solver.solve(Problem.from_dict({"houses": houses, "agents": agents})), samples=5).methods
    assert (lottery.key, lottery.first_class.mean, gps.first_class.mean) == ("lottery_hold", 3, 1)


def test_progress_rises_from_nothing_to_all():
    shares = []
    solver.solve(FLAT, shares.append)
    assert (shares[0], shares[-1], shares) == (0, 1, sorted(shares))
