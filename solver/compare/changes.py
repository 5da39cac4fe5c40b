"""The false rankings that are tried for a student.

None ties houses that the true ranking does not. So the chance of each true class is fixed by the rule, and not by how
the solver happens to split a class among its houses.
"""

from collections.abc import Iterator, Sequence

from solver.problem import Agent, Problem, Ranking

_CUTS = 3  # Places at which a tenant's list is cut short.
_SPLIT_OFF = 5  # Houses taken out of one tie. The rest of a class such as "any other room" stays tied.


class Changes:
    """Chooses changes with hindsight. `totals` are each agent's true chance of each class or better, times `whole`."""

    def __init__(self, problem: Problem, totals: Sequence[Sequence[int]], whole: int) -> None:
        self._agents, self._totals = problem.agents, totals
        # A house is the more contested, the earlier the tier and the smaller the chance with which someone wants more.
        never = (max((agent.tier for agent in problem.agents), default=0), whole)
        by_class: dict[tuple[int, ...], tuple[int, int]] = {}
        for agent, chances in zip(problem.agents, totals, strict=True):
            for tie, chance in zip(agent.ranking, chances, strict=True):
                if chance < whole:
                    by_class[tie] = min(by_class.get(tie, never), (agent.tier, chance))
        self._runs_out = [never] * len(problem.houses)
        for tie, level in by_class.items():
            for house in tie:
                self._runs_out[house] = min(self._runs_out[house], level)

    def of(self, position: int) -> list[Ranking]:
        """Different false rankings for this agent, at most six."""
        agent = self._agents[position]
        found = dict.fromkeys(self._candidates(agent, self._totals[position]))
        return [ranking for ranking in found if ranking != agent.ranking]

    def _candidates(self, agent: Agent, totals: Sequence[int]) -> Iterator[Ranking]:
        ranking = agent.ranking
        wishes = len(ranking) - (agent.home is not None)
        in_reach = [rank for rank in range(wishes) if totals[rank] > (totals[rank - 1] if rank else 0)]
        # An applicant's chance of a class does not depend on what they list below it, so only tenants list less.
        if agent.home is not None:
            for rank in in_reach[:_CUTS]:
                yield (*ranking[: rank + 1], (agent.home,))
        ties = [rank for rank in in_reach if len(ranking[rank]) > 1]
        for split in ties[:1], ties:
            yield tuple(
                part for rank, tie in enumerate(ranking) for part in (self._split(tie) if rank in split else (tie,))
            )
        if in_reach and (first := in_reach[0]) + 1 < wishes:
            yield (*ranking[:first], ranking[first + 1], ranking[first], *ranking[first + 2 :])

    def _split(self, tie: tuple[int, ...]) -> list[tuple[int, ...]]:
        """The most contested house first."""
        houses = sorted(tie, key=self._runs_out.__getitem__)
        parts = [*((house,) for house in houses[:_SPLIT_OFF]), tuple(sorted(houses[_SPLIT_OFF:]))]
        return [part for part in parts if part]
