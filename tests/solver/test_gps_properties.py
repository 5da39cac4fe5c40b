import math
from fractions import Fraction

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from solver import Problem, check, reference, solve

seeded = settings(max_examples=150, derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck)


@st.composite
def problems(draw, plain=False):
    """Problems as data, crowded enough to have bottlenecks. Plain ones have no ties, tenants or tiers."""
    capacities = draw(st.lists(st.sampled_from([1, 1, 1, 2, 0]), min_size=2, max_size=6))
    ids = [f"h{index}" for index in range(len(capacities))]
    beds = draw(st.permutations([house for house, count in zip(ids, capacities, strict=True) for _ in range(count)]))
    tiers = 1 if plain else draw(st.sampled_from([1, 1, 3]))
    agents = []
    for index in range(draw(st.integers(2, 8))):
        ranking = []
        for house in draw(st.permutations(ids))[: len(ids) - draw(st.integers(0, len(ids)))]:
            if ranking and not plain and draw(st.booleans()):
                ranking[-1].append(house)
            else:
                ranking.append([house])
        if agents and draw(st.integers(0, 3)) == 3:
            ranking = agents[-1]["ranking"]
        home = beds.pop() if beds and not plain and draw(st.booleans()) else None
        agents.append({"id": f"s{index}", "ranking": ranking, "home": home, "tier": draw(st.integers(1, tiers))})
    houses = [{"id": house, "capacity": count} for house, count in zip(ids, capacities, strict=True)]
    return {"houses": houses, "agents": agents}


def solved(data):
    return solve(Problem.from_dict(data))


def class_odds_by_id(data):
    return dict(zip((agent["id"] for agent in data["agents"]), solved(data).class_odds(), strict=True))


def with_houses_replaced(data, houses, names):
    """`names` maps each old house to its new ones. A tenant takes the next of their home's, if there are several."""
    free = {house: list(new) for house, new in names.items()}
    agents = []
    for agent in data["agents"]:
        ranking, home = agent["ranking"], agent["home"]
        if home and not any(home in tie for tie in ranking):
            ranking = [*ranking, [home]]
        ranking = [[new for house in tie for new in names[house]] for tie in ranking]
        home = home and (free[home].pop() if len(free[home]) > 1 else free[home][0])
        agents.append({**agent, "ranking": ranking, "home": home})
    return {"houses": houses, "agents": agents}


@seeded
@given(problems())
def test_solve_agrees_with_the_reference(data):
    assert solved(data).class_odds() == reference.class_odds(Problem.from_dict(data))


@seeded
@given(problems())
def test_the_odds_keep_every_guarantee_and_are_in_lowest_terms(data):
    assignment = solved(data)
    numerators = [numerator for row in assignment.rows for numerator in row.values()]
    assert check(assignment).ok
    assert all(type(numerator) is int and numerator > 0 for numerator in [assignment.denominator, *numerators])
    assert math.gcd(assignment.denominator, *numerators) == 1


@seeded
@given(problems(), st.data())
def test_reordering_changes_no_class_odds(data, source):
    reordered = {key: source.draw(st.permutations(entries)) for key, entries in data.items()}
    assert class_odds_by_id(reordered) == class_odds_by_id(data)


@seeded
@given(problems())
def test_renaming_changes_not_even_the_split_within_a_class(data):
    names = {house["id"]: [f"room {9 - index}"] for index, house in enumerate(data["houses"])}
    renamed = with_houses_replaced(data, [{**house, "id": names[house["id"]][0]} for house in data["houses"]], names)
    for index, agent in enumerate(renamed["agents"]):
        agent["id"] = f"person {9 - index}"
    assert solved(renamed).to_compact() == solved(data).to_compact()


@seeded
@given(problems())
def test_a_house_of_several_places_is_a_tie_of_single_rooms(data):
    names = {house["id"]: [f"{house['id']}.{n}" for n in range(house["capacity"])] for house in data["houses"]}
    singles = with_houses_replaced(data, [{"id": room} for rooms in names.values() for room in rooms], names)
    for split, whole in zip(solved(singles).class_odds(), solved(data).class_odds(), strict=True):
        assert list(filter(None, split)) == list(filter(None, whole))  # A class with no places has gone.


@seeded
@given(problems())
def test_identical_agents_get_identical_rows(data):
    twins = [{**agent, "id": f"twin of {agent['id']}"} for agent in data["agents"]]
    houses = [{**house, "capacity": 2 * house["capacity"]} for house in data["houses"]]
    doubled = solved({"houses": houses, "agents": data["agents"] + twins})
    assert doubled.rows[: len(twins)] == doubled.rows[len(twins) :]
    assert doubled.class_odds()[: len(twins)] == solved(data).class_odds()


@seeded
@given(problems(plain=True))
def test_with_no_tenants_and_no_ties_it_is_probabilistic_serial(data):
    left = {house["id"]: Fraction(house["capacity"]) for house in data["houses"]}
    eaten = [{house: Fraction(0) for (house,) in agent["ranking"]} for agent in data["agents"]]
    time = Fraction(0)
    while time < 1:
        eating = [next((house for house in row if left[house]), None) for row in eaten]
        step = min([1 - time, *(left[house] / eating.count(house) for house in eating if house)])
        time += step
        for row, house in zip(eaten, eating, strict=True):
            if house:
                row[house] += step
                left[house] -= step
    assert solved(data).class_odds() == [list(row.values()) for row in eaten]
