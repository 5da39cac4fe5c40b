"""Problems of unusual shape, on which a method that is quick on ordinary rounds might not be."""

import random
from collections.abc import Callable
from functools import partial

from benchmarks.workloads import Market, ProblemData


def nested(rng: random.Random, size: int = 5_000) -> ProblemData:
    """Each tenant wants the home of the one before them, so the first k homes are a bottleneck for every k."""
    agents = [{"id": f"s{n}", "home": f"h{n}", "ranking": [[f"h{n - 1}"]] if n else []} for n in range(size)]
    rng.shuffle(agents)
    return {"houses": _rooms(size), "agents": agents}


def long_numbers(rng: random.Random, size: int = 1_500, crowd: int = 999, fans: int = 1) -> ProblemData:
    """A crowd moves down a row of rooms, each of which also has `fans` who want no other.

    Room k fills at (1 - (crowd / (crowd + fans))**k) / fans. By default the last denominator has 4,500 digits.
    """
    ranking = [[f"h{house}"] for house in range(size)]
    agents = [{"id": f"s{house}-{n}", "ranking": [tie]} for house, tie in enumerate(ranking) for n in range(fans)]
    return {"houses": _rooms(size), "agents": agents + [{"id": f"c{n}", "ranking": ranking} for n in range(crowd)]}


def same_ranking(rng: random.Random, size: int = 1_000) -> ProblemData:
    return _unanimous(rng, size, [[f"h{house}"] for house in range(size)])


def indifferent(rng: random.Random, size: int = 1_000) -> ProblemData:
    return _unanimous(rng, size, [[f"h{house}" for house in range(size)]])


def then_anything(market: Market, rng: random.Random) -> ProblemData:
    """After their choices, each agent accepts every other house as one last class."""
    data = market(rng)
    ids = [house["id"] for house in data["houses"]]
    for agent in data["agents"]:
        chosen = {house for tie in agent["ranking"] for house in tie}
        agent["ranking"].append([house for house in ids if house not in chosen])
    return data


def silent_last(market: Market, rng: random.Random) -> ProblemData:
    """One agent in five gave no ranking, and is served last with any house."""
    data = market(rng)
    anything = [[house["id"] for house in data["houses"]]]
    for agent in data["agents"][::5]:
        agent.update(ranking=anything, tier=2)
    return data


def own_tiers(market: Market, rng: random.Random) -> ProblemData:
    """A strict order of priority: each agent is a tier."""
    data = market(rng)
    for agent, tier in zip(data["agents"], rng.sample(range(market.agents), market.agents), strict=True):
        agent["tier"] = tier + 1
    return data


def _unanimous(rng: random.Random, size: int, ranking: list[list[str]]) -> ProblemData:
    """Everyone has this ranking, and two in five have a home."""
    agents: list[ProblemData] = [{"id": f"s{number}", "ranking": ranking} for number in range(size)]
    for agent, home in zip(agents, rng.sample(range(size), size * 2 // 5), strict=False):
        agent["home"] = f"h{home}"
    return {"houses": _rooms(size), "agents": agents}


def _rooms(count: int) -> list[ProblemData]:
    return [{"id": f"h{house}"} for house in range(count)]


_KINDS = Market(5_000, 600, 4_800, 10, 0.3, 0.4, 1.0)
_ROOMS = Market(5_000, 5_000, 5_000, 10, 0.3, 0.4, 1.0)

CLIFFS: dict[str, Callable[[random.Random], ProblemData]] = {
    "near-agreement": Market(2_000, 2_000, 2_000, 2_000, 0.4, 0.3, 0.05),
    "long-numbers": long_numbers,
    "close-times": partial(long_numbers, size=5_000, crowd=1, fans=3),
    "nested": nested,
    "same-ranking": same_ranking,
    "indifferent": indifferent,
    "then-any-kind": partial(then_anything, _KINDS),
    "then-any-room": partial(then_anything, _ROOMS),
    "silent-kinds": partial(silent_last, _KINDS),
    "silent-rooms": partial(silent_last, _ROOMS),
    "own-tiers-kinds": partial(own_tiers, _KINDS),
    "own-tiers-rooms": partial(own_tiers, _ROOMS),
    "big-swap": Market(5_000, 5_000, 5_000, 30, 1.0, 0.4, 2.0),
    "big-wide": Market(3_000, 3_000, 3_000, 200, 0.4, 0.95, 1.0),
}
