"""The keys that version 2 adds. Without them, a bundle has the shape of version 1."""

from typing import Any

from allocation.formats.bundle.v1.shape import (
    COUNT,
    OBJECT,
    TEXT,
    OrNull,
    Rule,
    one_of,
    require_bundle_shape,
    require_shape,
)
from allocation.formats.canonical import Document

_BED = Rule("two indices", lambda value: type(value) is list and len(value) == 2 and all(map(COUNT.test, value)))
_ROOM = {
    "house": TEXT,
    "building": TEXT,
    "name": TEXT,
    "beds": [{"name": TEXT, "state": one_of("open", "held", "closed", "taken")}],
}
# A path through the bundle, where a list stands for each of its items, and the keys that are new at its end.
_ADDED: dict[tuple[str, ...], Document] = {
    ("commitment", "terms"): {"bed_version": one_of(1)},
    ("snapshot",): {"rooms": [_ROOM]},
    ("snapshot", "people"): {"preplaced": OrNull(TEXT), "bed": OrNull(_BED)},
    ("draw",): {"beds": OBJECT},
}


def require_version_2_shape(bundle: Document) -> None:
    older = bundle | {"version": 1}
    for path, added in _ADDED.items():
        older = _without(older, path, added, "bundle")
    require_bundle_shape(older)
    require_shape(list(bundle["draw"]["beds"].values()), [_BED], "bundle.draw.beds")


def _without(value: Any, path: tuple[str, ...], added: Document, name: str) -> Any:
    """A copy without the added keys, once they are checked. What is misshapen otherwise is left for version 1."""
    if type(value) is list:
        return [_without(item, path, added, f"{name}[{index}]") for index, item in enumerate(value)]
    if type(value) is not dict or (path and path[0] not in value):
        return value
    if path:
        return value | {path[0]: _without(value[path[0]], path[1:], added, f"{name}.{path[0]}")}
    require_shape({key: value[key] for key in added if key in value}, added, name)
    return {key: inner for key, inner in value.items() if key not in added}
