"""Named synthetic problems. `python -m benchmarks.workloads NAME [SEED]` writes one as JSON."""

import argparse
import json
import math
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

ProblemData = dict[str, Any]


@dataclass(frozen=True)
class Market:
    """Rankings follow a shared popularity, blurred by personal taste."""

    agents: int
    houses: int
    beds: int
    listed: int  # Houses in each ranking.
    tenants: float  # Share of the agents who have a home.
    tie: float  # Chance that a house ties with the one before it.
    taste: float  # 0 means that everyone agrees.
    tiers: int = 1

    def __call__(self, rng: random.Random) -> ProblemData:
        capacities = [1] * self.houses
        for _ in range(self.beds - self.houses):
            capacities[rng.randrange(self.houses)] += 1
        ids = [f"h{house}" for house in range(self.houses)]
        popularity = [rng.gauss(0, 1) for _ in ids]
        beds = [house_id for house_id, capacity in zip(ids, capacities, strict=True) for _ in range(capacity)]
        homes = rng.sample(beds, int(self.agents * self.tenants))
        agents = []
        log, uniform = math.log, rng.random
        for number in range(self.agents):
            score = [shared - self.taste * log(-log(1.0 - uniform())) for shared in popularity]  # Gumbel noise.
            ranking: list[list[str]] = []
            for house in sorted(range(self.houses), key=score.__getitem__, reverse=True)[: self.listed]:
                if ranking and rng.random() < self.tie:
                    ranking[-1].append(ids[house])
                else:
                    ranking.append([ids[house]])
            agent: dict[str, Any] = {"id": f"s{number}", "ranking": ranking}
            if number < len(homes):
                agent["home"] = homes[number]
            if self.tiers > 1:
                agent["tier"] = rng.randint(1, self.tiers)
            agents.append(agent)
        houses = [{"id": house_id, "capacity": capacity} for house_id, capacity in zip(ids, capacities, strict=True)]
        return {"houses": houses, "agents": agents}


WORKLOADS: dict[str, Callable[[random.Random], ProblemData]] = {
    "college": Market(200, 200, 200, 20, 0.4, 0.4, 1.0),  # Single rooms.
    "hall": Market(1_000, 1_000, 1_000, 30, 0.4, 0.4, 1.0),  # Single rooms.
    "campus": Market(5_000, 150, 4_800, 12, 0.3, 0.4, 1.0),  # Hall and room type.
    "campus-tiers": Market(5_000, 150, 4_800, 12, 0.3, 0.4, 1.0, 4),
    "rooms": Market(5_000, 5_000, 5_000, 30, 0.4, 0.4, 1.0),  # Single rooms.
    "city": Market(50_000, 600, 48_000, 12, 0.3, 0.4, 1.0),  # Ten times a campus.
    "swap": Market(1_000, 1_000, 1_000, 30, 1.0, 0.4, 2.0),  # Everyone is a tenant.
    "wide": Market(1_000, 1_000, 1_000, 200, 0.4, 0.95, 1.0),  # Ties of about twenty rooms.
    "herd": Market(1_000, 1_000, 1_000, 1_000, 0.4, 0.3, 0.05),  # Nearly the same complete ranking.
    "strict": Market(1_000, 1_000, 1_000, 1_000, 0, 0, 1.0),  # Plain probabilistic serial.
}


def workload(name: str, seed: int = 1) -> ProblemData:
    """The named problem as plain data, the same for the same seed."""
    return WORKLOADS[name](random.Random(seed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a synthetic problem as JSON to standard output.")
    parser.add_argument("name", choices=WORKLOADS)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    arguments = parser.parse_args()
    json.dump(workload(arguments.name, arguments.seed), sys.stdout)
