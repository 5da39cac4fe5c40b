import json
from pathlib import Path

import pytest

from allocation.formats import limits
from allocation.formats.errors import BadInput
from allocation.formats.json_text import load_json
from tests.allocation.formats.files import PROBLEM, complaint, read

GRID = "id,North,South,East\nann,1,2,3\nbo,1,2,3\ncy,1,2,3\n"
PREFLIB = "# NUMBER ALTERNATIVES: 3\n3: 1,2,3\n"


@pytest.mark.parametrize("content", [GRID, PREFLIB, json.dumps(PROBLEM)], ids=["table", "PrefLib", "JSON"])
@pytest.mark.parametrize("limit", ["PEOPLE", "HOUSES", "RANKED_ENTRIES", "FILE_BYTES"])
def test_every_reader_keeps_each_limit(monkeypatch, content, limit):
    assert read(content, None).faults == []
    monkeypatch.setattr(limits, limit, 2)
    assert "limit" in complaint(read(content, None))


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS"])
def test_a_tables_extent_is_limited(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert f"more than 2 {limit.lower()}" in complaint(read(GRID))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[" * 33 + b"]" * 33, "nested more than 32"),
        (b"[" * 100_000, "nested more than 32"),
        (b'{"a": 1, "a": 2}', 'the key "a" twice'),
        (b"[NaN]", "NaN"),
        (b"[1" + b"0" * 5000 + b"]", "more than 100 digits"),
        (rb'["\ud800"]', "half of a character"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_json_that_parsers_disagree_on_is_refused(content, cause):
    with pytest.raises(BadInput, match=cause):
        load_json(content, what="it")


def test_the_manual_states_the_limits():
    manual = (Path(__file__).resolve().parents[3] / "docs" / "file-formats.md").read_text(encoding="utf-8")
    for name, limit in vars(limits).items():
        if name.isupper() and name != "MEGABYTE":
            stated = f"{limit // limits.MEGABYTE:,} MB" if name.endswith("BYTES") else f"{limit:,}"
            assert f"| {stated} |" in manual, name
