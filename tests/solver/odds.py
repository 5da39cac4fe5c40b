"""Small problems and odds, good and bad, for testing the check, the draw and the comparison."""

from collections import Counter
from fractions import Fraction
from itertools import product

from solver import Assignment, Problem


def problem_of(capacities, **agents):
    """An agent is a ranking such as "ab c" (a and b tied, then c), or a dict that holds one."""
    entries = [{"id": name, **({"ranking": a} if isinstance(a, str) else a)} for name, a in agents.items()]
    return Problem.from_dict(
        {
            "houses": [{"id": house, "capacity": capacity} for house, capacity in capacities.items()],
            "agents": [{**entry, "ranking": [list(tie) for tie in entry["ranking"].split()]} for entry in entries],
        }
    )


# Three applicants want the two beds of a, and four want the tenant's home. Nobody else wants b.
POPULAR_HOME = problem_of(
    {"a": 2, "b": 1, "h": 1},
    tenant={"ranking": "a b", "home": "h"},
    **{f"wants_a_{number}": "a" for number in range(3)},
    **{f"wants_h_{number}": "h" for number in range(4)},
)


def odds_of(problem, **rows):
    return Assignment.from_dict(problem, {"assignment": rows})


def random_problem(random, most_agents=5, most_houses=4):
    """Has ties, short and empty lists, tenants, tiers, twins, and capacities from 0 up."""
    capacities = {f"h{index}": random.choice([0, 1, 1, 1, 1, 2]) for index in range(random.randint(1, most_houses))}
    beds = [house for house, capacity in capacities.items() for _ in range(capacity)]
    random.shuffle(beds)
    tie_rate, tenant_rate, tiers = random.choice([0, 0.3, 0.7]), random.choice([0, 0.4, 0.8]), random.choice([1, 1, 3])
    agents = []
    for index in range(random.randint(1, most_agents)):
        ranking = []
        for house in random.sample(list(capacities), len(capacities))[: random.randint(0, 2 * len(capacities))]:
            if ranking and random.random() < tie_rate:
                ranking[-1].append(house)
            else:
                ranking.append([house])
        if agents and random.random() < 0.25:
            ranking = random.choice(agents)["ranking"]
        home = beds.pop() if beds and random.random() < tenant_rate else None
        agents.append({"id": f"s{index}", "ranking": ranking, "home": home, "tier": random.randint(1, tiers)})
    houses = [{"id": house, "capacity": capacity} for house, capacity in capacities.items()]
    return Problem.from_dict({"houses": houses, "agents": agents})


def random_feasible_odds(problem, random):
    """The mean of a few rounds in which agents choose in turn, sometimes carelessly."""
    rounds, carelessness = random.randint(1, 5), random.choice([0, 0, 0.3])
    rows = [Counter() for _ in problem.agents]
    for _ in range(rounds):
        left = [house.capacity for house in problem.houses]
        for index in random.sample(range(len(rows)), len(rows)):
            for tie in problem.agents[index].ranking:
                available = [house for house in tie if left[house]]
                if available and random.random() >= carelessness:
                    house = random.choice(available)
                    left[house] -= 1
                    rows[index][house] += 1
                    break
    return Assignment(problem, rounds, tuple(map(dict, rows)))


def rank_of(agent, house):
    """The class of a house that the agent accepts, or one past their last class for no house."""
    if house is None:
        return len(agent.ranking)
    return next(rank for rank, tie in enumerate(agent.ranking) if house in tie)


def house_indices(problem, outcome):
    indices = {house.id: index for index, house in enumerate(problem.houses)} | {None: None}
    return tuple(indices[outcome[agent.id]] for agent in problem.agents)


def fits(problem, placements):
    return all(placements.count(index) <= house.capacity for index, house in enumerate(problem.houses))


def is_pareto_efficient(problem, placements):
    """By trying every way to give everyone something at least as good."""
    ranks = [rank_of(agent, house) for agent, house in zip(problem.agents, placements, strict=True)]
    options = [
        [house for tie in (*agent.ranking, [None])[: rank + 1] for house in tie]
        for agent, rank in zip(problem.agents, ranks, strict=True)
    ]
    return all(
        list(map(rank_of, problem.agents, other)) == ranks for other in product(*options) if fits(problem, other)
    )


def fractions_of(assignment):
    return [{house: Fraction(share, assignment.denominator) for house, share in row.items()} for row in assignment.rows]


def marginals(problem, tickets):
    """Each agent's odds under a list of weights and outcomes."""
    rows = [Counter() for _ in problem.agents]
    for weight, outcome in tickets:
        for row, house in zip(rows, house_indices(problem, outcome), strict=True):
            if house is not None:
                row[house] += weight
    return list(map(dict, rows))
