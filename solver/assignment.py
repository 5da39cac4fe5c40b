"""A random assignment in exact numbers, and its two written forms."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any, Self

from gmpy2 import gcd, lcm, mpz

from solver.numbers import fraction_text, parse_fraction, parse_hex, quoted
from solver.problem import Problem
from solver.uses import Use, UseNumbers, least_uses
from solver.written_uses import read_uses, write_uses


class InvalidAssignment(ValueError):
    """The data does not describe odds for this problem. The message names the cause."""


@dataclass(frozen=True, slots=True)
class Assignment:
    """Each agent's odds: agent `i` gets house `h` with probability `rows[i][h] / denominator`.

    Rows hold positive numerators only, and the denominator is the least common one, so equal odds have one form.
    Identical agents may share one row object: never change a row. Nothing here says that the odds are feasible
    or fair; `solver.check` does. `uses` say which rooms go to whom, and are None just if the problem is plain.
    """

    problem: Problem = field(repr=False)
    denominator: int = field(repr=False)  # May be too long for repr().
    rows: tuple[dict[int, int], ...] = field(repr=False)
    uses: tuple[Use, ...] | None = field(default=None, repr=False)

    def within_uses(self) -> "Assignment":
        """The plain problem and odds in which use number i is house number i; without uses, these very odds.

        Raise `InvalidAssignment` if a tenant's home or a chance lies in a house that lacks the entry's use.
        """
        if self.uses is None:
            return self
        numbers = UseNumbers(self.problem, self.uses)
        try:
            rows = []
            for agent, row in zip(self.problem.agents, self.rows, strict=True):
                own = numbers.of(agent)
                rows.append({own[house]: share for house, share in row.items() if share})
            return Assignment(numbers.plain_problem(), self.denominator, tuple(rows))
        except KeyError:
            raise InvalidAssignment("An entry has a home or a chance in a house with no room for its use.") from None

    def class_numerators(self) -> list[list[int]]:
        """For each agent and each class of their normalised ranking, its probability times the denominator."""
        return [
            [sum(row[house] for house in tie if house in row) for tie in agent.ranking]
            for agent, row in zip(self.problem.agents, self.rows, strict=True)
        ]

    def class_odds(self) -> list[list[Fraction]]:
        """For each agent, the probability of each class of their normalised ranking."""
        fraction = cache(lambda numerator: Fraction(numerator, self.denominator))
        return [[fraction(numerator) for numerator in row] for row in self.class_numerators()]

    def to_dict(self) -> dict[str, Any]:
        """Write `{"assignment": {agent: {house: "3/5"}}}`, with every agent and no zeros, and any `uses`."""
        houses = self.problem.houses
        text = cache(lambda numerator: fraction_text(numerator, self.denominator))
        return {
            "assignment": {
                agent.id: {houses[house].id: text(row[house]) for house in sorted(row)}
                for agent, row in zip(self.problem.agents, self.rows, strict=True)
            },
            **self._written_uses(),
        }

    @classmethod
    def from_dict(cls, problem: Problem, data: object) -> Self:
        """Read the form of `to_dict`, or raise `InvalidAssignment`. Other top-level keys are ignored.

        If the problem is not plain and `uses` is absent, the uses are the least that hold the odds.
        """
        indices = {house.id: index for index, house in enumerate(problem.houses)}
        fractions: dict[str, tuple[int, int]] = {}
        rows = _written_rows(problem, data)
        for agent, row in zip(problem.agents, rows, strict=True):
            for house_id, text in row.items():
                if house_id not in indices:
                    raise InvalidAssignment(f"Agent {quoted(agent.id)}: {quoted(house_id)} is not one of the houses.")
                if isinstance(text, str) and text in fractions:
                    continue
                if (fraction := parse_fraction(text)) is None:
                    raise InvalidAssignment(
                        f"Agent {quoted(agent.id)}, house {quoted(house_id)}: a probability is a fraction "
                        f'in text, such as "3/5", not {quoted(text)}.'
                    )
                fractions[text] = fraction
        denominator = lcm(*{below for _, below in fractions.values()})
        numerators = {text: int(denominator // below * above) for text, (above, below) in fractions.items() if above}
        scaled = tuple(
            {indices[house]: numerators[text] for house, text in row.items() if text in numerators} for row in rows
        )
        if problem.is_plain:
            return cls(problem, int(denominator), scaled)
        if isinstance(data, dict) and "uses" in data:
            return cls(problem, int(denominator), scaled, _uses(problem, data["uses"]))
        return cls(problem, int(denominator), scaled, least_uses(problem, int(denominator), scaled))

    def to_compact(self) -> dict[str, Any]:
        """Write the canonical short form, which holds the denominator and each distinct numerator once.

        Numbers are in lower-case hexadecimal. `values` come in order of first use. Each agent's row lists
        `[house index, value index]` by house index.
        """
        values: dict[int, int] = {}
        rows = [[[house, values.setdefault(row[house], len(values))] for house in sorted(row)] for row in self.rows]
        written = {"denominator": f"{self.denominator:x}", "values": [f"{value:x}" for value in values], "rows": rows}
        return written | self._written_uses()

    @classmethod
    def from_compact(cls, problem: Problem, data: object) -> Self:
        """Read exactly what `to_compact` writes, or raise `InvalidAssignment`: no other spelling is accepted."""
        *keys, last = ["denominator", "values", "rows"] + ([] if problem.is_plain else ["uses"])
        if not isinstance(data, dict) or data.keys() != {*keys, last}:
            raise InvalidAssignment(f"The odds must be an object with exactly the keys {', '.join(keys)} and {last}.")
        if not isinstance(data["values"], list):
            raise InvalidAssignment("The odds' values must be a list.")
        if not isinstance(data["rows"], list) or len(data["rows"]) != len(problem.agents):
            raise InvalidAssignment(f"The odds must list one row for each of the {len(problem.agents)} agents.")
        denominator = _hex(data["denominator"], "denominator")
        values = [_hex(text, "value") for text in data["values"]]
        if len(set(data["values"])) != len(values):
            raise InvalidAssignment("The odds list a value twice.")
        if common_factor(denominator, values) != 1:
            raise InvalidAssignment("The odds' denominator is not the least common one.")
        uses = _uses(problem, data["uses"]) if "uses" in data else None
        return cls(problem, denominator, _compact_rows(problem, data["rows"], values), uses)

    def _written_uses(self) -> dict[str, Any]:
        return {} if self.uses is None else {"uses": write_uses(self.uses)}


def common_factor(denominator: int, numerators: Iterable[int]) -> int:
    """The greatest number that divides the denominator and all the numerators."""
    factor = mpz(denominator)
    for numerator in numerators:
        if factor == 1:
            break
        factor = gcd(factor, numerator)
    return int(factor)


def _written_rows(problem: Problem, data: object) -> list[dict[str, Any]]:
    written = data.get("assignment") if isinstance(data, dict) else None
    if not isinstance(written, dict):
        raise InvalidAssignment("Expected an object whose key 'assignment' maps each agent to their odds.")
    known = {agent.id for agent in problem.agents}
    for agent_id, row in written.items():
        if agent_id not in known:
            raise InvalidAssignment(f"{quoted(agent_id)} is not one of the agents.")
        if not isinstance(row, dict):
            raise InvalidAssignment(f"Agent {quoted(agent_id)}: the odds must be an object, not {quoted(row)}.")
    for agent in problem.agents:
        if agent.id not in written:
            raise InvalidAssignment(f"Agent {quoted(agent.id)} is missing from the assignment.")
    return [written[agent.id] for agent in problem.agents]


def _uses(problem: Problem, data: object) -> tuple[Use, ...]:
    try:
        return read_uses(problem, data)
    except ValueError as error:
        raise InvalidAssignment(str(error)) from None


def _hex(text: object, name: str) -> int:
    if (number := parse_hex(text)) is None:
        raise InvalidAssignment(f"The odds' {name} {quoted(text)} is not a positive number in plain lower-case hex.")
    return number


def _compact_rows(problem: Problem, written: list[object], values: list[int]) -> tuple[dict[int, int], ...]:
    rows = []
    used = 0
    for agent, pairs in zip(problem.agents, written, strict=True):
        if not isinstance(pairs, list):
            raise InvalidAssignment(f"Agent {quoted(agent.id)}: the row must be a list, not {quoted(pairs)}.")
        row = {}
        previous = -1
        for pair in pairs:
            if not (isinstance(pair, list) and len(pair) == 2 and type(pair[0]) is int and type(pair[1]) is int):
                raise InvalidAssignment(f"Agent {quoted(agent.id)}: {quoted(pair)} is not a pair of indices.")
            house, value = pair
            if not previous < house < len(problem.houses):
                raise InvalidAssignment(f"Agent {quoted(agent.id)}: house {quoted(house)} is unknown or out of order.")
            if not 0 <= value <= used or value >= len(values):
                raise InvalidAssignment(f"Agent {quoted(agent.id)}: value {quoted(value)} is unknown or out of order.")
            used += value == used
            row[house] = values[value]
            previous = house
        rows.append(row)
    if used != len(values):
        raise InvalidAssignment("The odds list a value that no row uses.")
    return tuple(rows)
