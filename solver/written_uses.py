"""The written form of uses, which is the same in both forms of an assignment (docs/groups.md)."""

from collections.abc import Iterable
from typing import Any, TypeGuard

from solver.numbers import quoted
from solver.problem import Problem
from solver.uses import Use

_KEYS = ("house", "size", "sharing", "tenant", "rooms", "places")


def write_uses(uses: Iterable[Use]) -> list[dict[str, Any]]:
    return [
        {key: getattr(use, key) for key in _KEYS}
        | {"rooms": use.rooms if isinstance(use.rooms, int) else list(use.rooms)}
        for use in uses
    ]


def read_uses(problem: Problem, data: object) -> tuple[Use, ...]:
    """Read exactly what `write_uses` writes, or raise `ValueError`. Whether the uses fit is for `check` to say."""
    if not isinstance(data, list):
        raise ValueError(f"The uses must be a list, not {quoted(data)}.")
    return tuple(_read_use(problem, entry, f"Use number {number}") for number, entry in enumerate(data))


def _read_use(problem: Problem, entry: object, name: str) -> Use:
    if not isinstance(entry, dict) or entry.keys() != set(_KEYS):
        raise ValueError(f"{name} must be an object with exactly the keys {', '.join(_KEYS)}.")
    house, size, sharing, tenant, rooms, places = (entry[key] for key in _KEYS)
    if not _is_number(house, 0, len(problem.houses) - 1):
        raise ValueError(f"{name}: {quoted(house)} is not the index of a house.")
    beds, listed = problem.houses[house].capacity, len(problem.houses[house].rooms)
    if not _is_number(size, 1, beds) or not _is_number(places, 1, beds):
        raise ValueError(f"{name}: the size and the places must be whole numbers from 1 to the house's capacity.")
    if not isinstance(sharing, str | None) or not isinstance(tenant, str | None):
        raise ValueError(f"{name}: the sharing value and the tenant must each be text or null.")
    if not listed:
        if not _is_number(rooms, 1, beds):
            raise ValueError(f"{name}: the house lists no rooms, so the rooms must be a count, not {quoted(rooms)}.")
        return Use(house, size, sharing, tenant, rooms, places)
    known = isinstance(rooms, list) and all(_is_number(index, 0, listed - 1) for index in rooms)
    if not known or not rooms or rooms != sorted(set(rooms)):
        raise ValueError(f"{name}: the rooms must be rising indices of the house's rooms, not {quoted(rooms)}.")
    return Use(house, size, sharing, tenant, tuple(rooms), places)


def _is_number(value: object, least: int, most: int) -> TypeGuard[int]:
    return type(value) is int and least <= value <= most
