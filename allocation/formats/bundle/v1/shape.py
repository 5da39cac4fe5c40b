"""Reads a bundle strictly: a key that nobody checks could carry anything."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from allocation.formats import beacon
from allocation.formats.bundle import FORMAT
from allocation.formats.canonical import Document, time_text
from allocation.formats.errors import quote


class Mismatch(Exception):
    """The bundle is not what it claims to be. The message names the cause."""


@dataclass(frozen=True)
class Rule:
    """A value that passes `test`. `wanted` says so in words."""

    wanted: str
    test: Callable[[Any], object]


@dataclass(frozen=True)
class OrNull:
    shape: Any


def text_like(wanted: str, pattern: str) -> Rule:
    match = re.compile(pattern).fullmatch
    return Rule(wanted, lambda value: type(value) is str and match(value))


def one_of(*allowed: object) -> Rule:
    wanted = " or ".join(quote(value) if isinstance(value, str) else str(value) for value in allowed)
    return Rule(wanted, lambda value: type(value) is type(allowed[0]) and value in allowed)


def _is_time(value: object) -> bool:
    try:
        return type(value) is str and value.endswith("Z") and time_text(datetime.fromisoformat(value)) == value
    except (ValueError, OverflowError):
        return False


def _is_ranking(value: Any) -> bool:
    return type(value) is list and all(type(tie) is list and set(map(type, tie)) == {str} for tie in value)


TEXT = Rule("text", lambda value: type(value) is str)
FLAG = Rule("true or false", lambda value: type(value) is bool)
COUNT = Rule("a whole number from 0 up", lambda value: type(value) is int and value >= 0)
OBJECT = Rule("an object", lambda value: type(value) is dict)
DIGEST = text_like("64 lower-case hexadecimal digits", "[0-9a-f]{64}")

_SOURCES = {
    "beacon": {
        "chain": one_of(beacon.CHAIN),
        "round": Rule("a beacon round", lambda value: type(value) is int and 1 <= value <= beacon.LAST_ROUND),
    },
    "ceremony": {"description": TEXT, "digits": COUNT},
    "operator": {"seed": TEXT},
}
_TERMS = {
    "round": {"key": TEXT, "name": TEXT},
    "snapshot": DIGEST,
    "odds": DIGEST,
    "rules": {"method": one_of("gps"), "silent_applicants": one_of("left_out", "served_last"), "offer_days": COUNT},
    "draw_version": one_of(1),
    "audit_head": DIGEST,
    "source": OBJECT,
}
_ANSWER = {
    "intent": one_of("move", "stay", "leave"),
    "ranking": Rule("a list of classes of house names", _is_ranking),
    "anything_else": FLAG,
    "salt": TEXT,
}
_PERSON = {
    "id": TEXT,
    "tier": COUNT,
    "home": OrNull(TEXT),
    "out": OrNull(TEXT),
    "answer": OrNull(_ANSWER),
    "barred": [TEXT],
    "pool": OrNull(COUNT),
}
_ENTRY = {
    "number": COUNT,
    "time": Rule("a time such as 2026-01-31T09:00:00.000000Z", _is_time),
    "actor": TEXT,
    "action": TEXT,
    "details": OBJECT,
    "sealed": text_like("a digest or nothing", "([0-9a-f]{64})?"),
    "previous": DIGEST,
    "digest": DIGEST,
}
_BUNDLE = {
    "format": one_of(FORMAT),
    "version": one_of(1),
    "commitment": {"digest": DIGEST, "terms": _TERMS},
    "snapshot": {"houses": [{"id": TEXT, "capacity": COUNT}], "pools": [[TEXT]], "people": [_PERSON]},
    "odds": OBJECT,
    "draw": {"value": TEXT, "seed": TEXT, "outcome": OBJECT},
    "audit": {"head": DIGEST, "entries": [_ENTRY]},
}


def require_bundle_shape(bundle: Document) -> None:
    require_shape(bundle, _BUNDLE, "bundle")
    source, path = bundle["commitment"]["terms"]["source"], "bundle.commitment.terms.source"
    require_shape(source.get("kind"), one_of(*_SOURCES), f"{path}.kind")
    require_shape(source, {"kind": TEXT, **_SOURCES[source["kind"]]}, path)


def require_shape(value: object, shape: object, path: str) -> None:
    """A dict stands for an object with exactly those keys, and a list of one shape for a list of any length."""
    if fault := _fault(value, shape):
        raise Mismatch(f"{path}{fault}.")


def _fault(value: Any, shape: Any) -> str:
    if type(shape) is Rule:
        return "" if shape.test(value) else f" must be {shape.wanted}"
    if type(shape) is OrNull:
        return "" if value is None else _fault(value, shape.shape)
    if type(value) is not type(shape):
        return " must be a list" if type(shape) is list else " must be an object"
    if type(shape) is list:
        for index, item in enumerate(value):
            if fault := _fault(item, shape[0]):
                return f"[{index}]{fault}"
        return ""
    if value.keys() != shape.keys():
        key = min(value.keys() ^ shape.keys())
        return f" lacks the key {quote(key)}" if key in shape else f" has an unknown key {quote(key)}"
    for key, inner in shape.items():
        if fault := _fault(value[key], inner):
            return f".{key}{fault}"
    return ""
