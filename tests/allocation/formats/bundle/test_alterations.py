"""Every field of a bundle, altered in turn."""

import json
import re

import pytest

from allocation.formats.errors import BadInput
from tests.allocation.formats.bundle.forgery import golden, reseal
from tests.support.bundles import failure_of

# Which check must notice a changed value in each part. One of the wrong shape is noticed sooner, by "format".
NOTICED_BY = {
    "format": "refused",
    "version": "refused|format",
    "commitment": "commitment|audit trail",
    "snapshot": "commitment",
    "odds": "commitment",
    "draw": "randomness|draw|beds",
    "audit": "audit trail",
}


def others(value):
    if isinstance(value, str):
        yield value[:-1] + ("1" if value.endswith("0") else "0")
    elif isinstance(value, bool):
        yield from (not value, int(value))
    elif isinstance(value, int):
        yield from (value + 1, float(value))
    elif isinstance(value, list):
        yield [*value, value[-1] if value else 0]
        if value != value[::-1]:
            yield value[::-1]
    elif isinstance(value, dict):
        yield {**value, "extra": None}
    yield "x" if value is None else None


def alterations(node, path=()):
    """Change the bundle in place, yield where, and put it back."""
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        value = node[key]
        for other in others(value):
            node[key] = other
            yield (*path, key)
        del node[key]
        yield (*path, key)
        node.insert(key, value) if isinstance(node, list) else node.update({key: value})
        if isinstance(value, dict | list):
            yield from alterations(value, (*path, key))


def verdict(bundle):
    try:
        return failure_of(bundle) or "verified"
    except BadInput as refusal:
        return f"refused: {refusal}"


@pytest.mark.parametrize("name", ["beacon", "ceremony", "operator", "groups"])
def test_any_altered_field_fails_with_its_cause(name):
    bundle, count = golden(name), 0
    for path in alterations(bundle):
        found, count = verdict(bundle), count + 1
        assert re.match(f"(format|{NOTICED_BY[path[0]]}): .{{20}}", found), (path, found)
    assert count > 500
    assert verdict(bundle) == "verified"


@pytest.mark.parametrize("name", ["ceremony", "groups"])
def test_no_resealed_alteration_crashes_the_verifier_or_changes_a_committed_result(name):
    original = golden(name)
    bundle, commitment, judged = golden(name), original["commitment"]["digest"], 0
    for _ in alterations(bundle):
        try:
            forged = reseal(copy_of(bundle))
        except (KeyError, TypeError, IndexError, AttributeError):
            continue  # Too broken even for the forger.
        if not verdict(forged).startswith("refused") and failure_of(forged, commitment=commitment) is None:
            assert [forged[part] for part in ("snapshot", "odds", "draw")] == [
                original[part] for part in ("snapshot", "odds", "draw")
            ]
        judged += 1
    assert judged > 500


def copy_of(bundle):
    return json.loads(json.dumps(bundle))
