"""Strict JSON: whatever two parsers might read differently, or could exhaust one, is refused."""

import json
import math
import re
from collections import Counter
from typing import NoReturn

from allocation.formats import limits
from allocation.formats.errors import BadInput, quote

_ESCAPE = re.compile(rb"\\.")
_STRING = re.compile(rb'"[^"]*"')
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_ALL_BUT_BRACKETS_AND_QUOTES = bytes(set(range(256)) - set(b'[]{}"'))
_BRACES_TO_BRACKETS = bytes.maketrans(b"{}", b"[]")


def load_json(data: bytes, *, what: str, max_bytes: int = limits.FILE_BYTES) -> object:
    """Parse JSON in UTF-8, UTF-16 or UTF-32. `what` names the input in a refusal, such as "the bundle"."""
    limits.require_size(len(data), max_bytes, what)
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(f"{what} is not JSON: line {line} is not UTF-8 text. Save it with the UTF-8 encoding") from None
    return parse_json(text, what=what)


def parse_json(text: str, *, what: str) -> object:
    """As `load_json`, for text that is decoded already."""
    if not text or text.isspace():
        raise BadInput(f"{what} is empty")
    too_deep = f"{what} is nested more than {limits.NESTING} levels deep"
    try:
        value = json.loads(
            text, object_pairs_hook=_object, parse_int=_integer, parse_float=_decimal, parse_constant=_constant
        )
    except json.JSONDecodeError as error:
        raise BadInput(f"{what} is not valid JSON: {_describe(error)}") from None
    except RecursionError:
        raise BadInput(too_deep) from None
    except BadInput as error:
        raise BadInput(f"{what} {error}") from None
    if _is_too_deep(text):
        raise BadInput(too_deep)
    if _SURROGATE_ESCAPE.search(text):
        try:
            json.dumps(value, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            raise BadInput(f"{what} holds a \\u escape that is only half of a character") from None
    return value


def _describe(error: json.JSONDecodeError) -> str:
    place = f"line {error.lineno}, column {error.colno}"
    runs_to_the_end = error.msg.startswith("Unterminated string") or not error.doc[error.pos :].strip()
    if runs_to_the_end:
        return f"it ends too early, at {place}. Was it cut off?"
    cause = error.msg.removesuffix(" at")
    return f"{cause[0].lower()}{cause[1:]} at {place}, before {quote(error.doc[error.pos : error.pos + 20])}"


def _is_too_deep(text: str) -> bool:
    """Peel off the innermost brackets, a level a pass. This runs in C, where walking the parsed value would not."""
    skeleton = _ESCAPE.sub(b"", text.encode(errors="replace"))
    skeleton = skeleton.translate(_BRACES_TO_BRACKETS, _ALL_BUT_BRACKETS_AND_QUOTES)
    skeleton = _STRING.sub(b"", skeleton.replace(b'""', b""))
    for _ in range(limits.NESTING):
        skeleton = skeleton.replace(b"[]", b"")
    return bool(skeleton)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) != len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise BadInput(f"has the key {quote(key)} twice in one object")
    return members


def _integer(digits: str) -> int:
    if len(digits) > limits.NUMBER_DIGITS:
        raise BadInput(f"holds a number of more than {limits.NUMBER_DIGITS} digits")
    return int(digits)


def _decimal(digits: str) -> float:
    if len(digits) > limits.NUMBER_DIGITS or math.isinf(number := float(digits)):
        raise BadInput(f"holds the number {quote(digits)}, which is too large or too long")
    return number


def _constant(name: str) -> NoReturn:
    raise BadInput(f"holds {name}, which is not a number in JSON")
