"""The office's rules about one person or one house. Rounds and the commands on files both apply them from here."""

from collections.abc import Mapping, Sequence


def open_beds(capacity: int, held: int, *, is_closed: bool) -> int:
    """Beds that participants can have, those of pre-placed people included."""
    return 0 if is_closed else capacity - held


def admits(requires: Mapping[str, Sequence[str]], attributes: Mapping[str, str]) -> bool:
    """Whether someone with these roster attributes meets every requirement. A missing attribute counts as ""."""
    return all(
        attributes.get(name, "").casefold() in (value.casefold() for value in allowed)
        for name, allowed in requires.items()
    )


def is_guaranteed(*, is_retainable: bool, cannot_stay: bool) -> bool:
    """Whether someone who lives in a house is its tenant."""
    return is_retainable and not cannot_stay


def is_empty(intent: str | None, ranking: Sequence[Sequence[str]], anything_else: bool | None) -> bool:
    """A wish to move that accepts no house is no answer: it neither replaces one nor counts as one."""
    return intent in (None, "move") and not anything_else and not any(ranking)


def counts_as_answer(intent: str | None, *, is_tenant: bool) -> bool:
    """A choice to stay no longer counts once the person has lost the right to keep the room."""
    return intent is not None and (is_tenant or intent != "stay")


def why_out(*, withdrawn: bool, preplaced: bool, tenant: bool, intent: str | None, silent_rule: str) -> str | None:
    """Why someone on the roster is not in the draw, or None if they are."""
    if withdrawn:
        return "withdrawn"
    if preplaced:
        return "preplaced"
    if intent == "leave":
        return "leaving"
    if not tenant and not counts_as_answer(intent, is_tenant=False) and silent_rule == "left_out":
        return "silent"
    return None
