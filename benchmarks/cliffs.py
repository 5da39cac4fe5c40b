"""Problems of unusual shape, on which a method that is quick on ordinary rounds might not be."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from benchmarks.workloads import Market, ProblemData

Maker = Callable[[random.Random], ProblemData]


def nested(rng: random.Random, size: int = 5_000) -> ProblemData:
    """Each tenant wants the home of the one before him, so the first k homes are a bottleneck for every k."""
    agents = [{"id": f"s{n}", "home": f"h{n}", "ranking": [[f"h{n - 1}"]] if n else []} for n in range(size)]
    rng.shuffle(agents)
    return {"houses": _rooms(size), "agents": agents}


def nested_inward(rng: random.Random, size: int = 5_000) -> ProblemData:
    """The same chain, closing from the outside in: each tenant first wants the home of the one two before him."""
    data = nested(rng, size)
    data["agents"] = [
        {"id": f"s{n}", "home": f"h{n}", "ranking": [[f"h{h}"] for h in (n - 2, n - 1) if h >= 0]} for n in range(size)
    ]
    return data


def same_ranking(rng: random.Random, size: int = 1_000) -> ProblemData:
    ranking = [[f"h{house}"] for house in range(size)]
    return _unanimous(rng, size, ranking)


def indifferent(rng: random.Random, size: int = 1_000) -> ProblemData:
    return _unanimous(rng, size, [[f"h{house}" for house in range(size)]])


def _unanimous(rng: random.Random, size: int, ranking: list[list[str]]) -> ProblemData:
    """Everyone has this ranking, and two in five have a home."""
    agents: list[ProblemData] = [{"id": f"s{number}", "ranking": ranking} for number in range(size)]
    for agent, home in zip(agents, rng.sample(range(size), size * 2 // 5), strict=False):
        agent["home"] = f"h{home}"
    return {"houses": _rooms(size), "agents": agents}


def _rooms(count: int) -> list[ProblemData]:
    return [{"id": f"h{house}"} for house in range(count)]


def then_anything(market: Market, rng: random.Random) -> ProblemData:
    """After his choices, each agent accepts every other house as one last class."""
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


@dataclass(frozen=True)
class Cliff:
    """`plain` is the problem whose yardstick is used, where networkx could not hold this one's millions of arcs."""

    make: Maker
    plain: Maker | None = None


_KINDS = Market(5_000, 600, 4_800, 10, 0.3, 0.4, 1.0)
_ROOMS = Market(5_000, 5_000, 5_000, 10, 0.3, 0.4, 1.0)

CLIFFS = {
    "near-agreement": Cliff(Market(2_000, 2_000, 2_000, 2_000, 0.4, 0.3, 0.05)),
    "nested": Cliff(nested),
    "nested-inward": Cliff(nested_inward),
    "same-ranking": Cliff(same_ranking),
    "indifferent": Cliff(indifferent),
    "then-any-kind": Cliff(partial(then_anything, _KINDS), _KINDS),
    "then-any-room": Cliff(partial(then_anything, _ROOMS), _ROOMS),
    "silent-kinds": Cliff(partial(silent_last, _KINDS), _KINDS),
    "silent-rooms": Cliff(partial(silent_last, _ROOMS), _ROOMS),
    "own-tiers-kinds": Cliff(partial(own_tiers, _KINDS)),
    "own-tiers-rooms": Cliff(partial(own_tiers, _ROOMS)),
    "big-swap": Cliff(Market(5_000, 5_000, 5_000, 30, 1.0, 0.4, 2.0)),
    "big-wide": Cliff(Market(3_000, 3_000, 3_000, 200, 0.4, 0.95, 1.0)),
}
