"""What housing offices do today: one simulated round of each method, giving each agent a house index or None."""

from collections.abc import Iterator
from random import Random

from solver.problem import Agent, Problem

Placements = list[int | None]

_HOUSES_PER_GUESS = 32  # In a class such as "any other room", a few guesses usually spare a look at every house.


def lottery_numbers(problem: Problem, random: Random, *, tenants_enter: bool) -> Placements:
    """Random serial dictatorship. A tenant keeps their home, or gives it up beforehand and waits for their number.

    If `tenants_enter`, all give it up who rank some house above it; otherwise none do.
    """
    left = [house.capacity for house in problem.houses]
    placements: Placements = [None] * len(problem.agents)
    for index, agent in enumerate(problem.agents):
        if agent.home is not None and not (tenants_enter and len(agent.ranking) > 1):
            placements[index] = agent.home
            left[agent.home] -= 1
    for index in random_order(problem, random):
        if placements[index] is not None:
            continue
        for tie in problem.agents[index].ranking:
            if (house := _pick(tie, left, random)) is not None:
                placements[index] = house
                left[house] -= 1
                break
    return placements


def top_trading_cycles(problem: Problem, random: Random) -> Placements:
    """Top trading cycles from a random order, as "you request my house, I get your turn".

    The method is that of Abdulkadiroğlu and Sönmez (1999). In a house with several places, a vacant one is asked
    for first, and then that of the tenant who is earliest in the order.
    """
    order = random_order(problem, random)
    market = _Market(problem, order, random)
    for index in order:
        if index in market.waiting:
            market.take_turn(index)
    return market.placements


class _Market:
    def __init__(self, problem: Problem, order: list[int], random: Random) -> None:
        self.agents = problem.agents
        self.random = random
        self.placements: Placements = [None] * len(order)
        self.waiting = set(order)
        self.left = [house.capacity for house in problem.houses]  # Vacant, or held by a tenant who is still waiting.
        self.vacant = self.left.copy()
        self.tenants: list[list[int]] = [[] for _ in problem.houses]  # The earliest in the order comes last.
        for index in reversed(order):
            if (home := self.agents[index].home) is not None:
                self.vacant[home] -= 1
                self.tenants[home].append(index)

    def take_turn(self, first: int) -> None:
        """Settle this agent, and before them each tenant whose place is asked for on the way."""
        line = [(first, self._requests(self.agents[first]))]
        requested: dict[int, int | None] = {}
        while line:
            index, requests = line[-1]
            requested[index] = house = next(requests, None)
            home = self.agents[index].home
            if house is None or house == home:
                self._settle(line.pop()[0], house)
            elif self.vacant[house]:
                self.vacant[house] -= 1
                if home is not None:
                    self.vacant[home] += 1
                self._settle(line.pop()[0], house)
            elif (tenant := self._first_tenant(house)) in requested:  # Already in the line: the requests form a cycle.
                while tenant in self.waiting:
                    member, _ = line.pop()
                    self._settle(member, requested[member])
            else:
                line.append((tenant, self._requests(self.agents[tenant])))

    def _requests(self, agent: Agent) -> Iterator[int]:
        """The house that the agent asks for each time. They stick to it while it has a place left."""
        left = self.left
        for tie in agent.ranking:
            if agent.home is not None and tie is agent.ranking[-1]:
                yield agent.home
            while (house := _pick(tie, left, self.random)) is not None:
                while left[house]:
                    yield house

    def _first_tenant(self, house: int) -> int:
        tenants = self.tenants[house]
        while tenants[-1] not in self.waiting:
            tenants.pop()
        return tenants[-1]

    def _settle(self, index: int, house: int | None) -> None:
        self.waiting.remove(index)
        self.placements[index] = house
        if house is not None:
            self.left[house] -= 1


def _pick(tie: tuple[int, ...], left: list[int], random: Random) -> int | None:
    """Any house of the class that has a place left, each as likely as another; None if all are full."""
    if len(tie) == 1:
        return tie[0] if left[tie[0]] else None
    for _ in range(len(tie) // _HOUSES_PER_GUESS):
        if left[house := random.choice(tie)]:
            return house
    available = [house for house in tie if left[house]]
    return random.choice(available) if available else None


def random_order(problem: Problem, random: Random) -> list[int]:
    """Tier by tier, and at random within a tier."""
    order = list(range(len(problem.agents)))
    random.shuffle(order)
    tiers = [agent.tier for agent in problem.agents]
    return sorted(order, key=tiers.__getitem__)
