"""Holds docs/bundle.md to the code."""

import hashlib
import json
import re
from pathlib import Path

import pytest

from allocation.formats import beacon
from allocation.formats.bundle.v1 import trail
from allocation.formats.canonical import canonical, digest
from allocation.services.common.audit import ACTIONS
from tests.allocation.formats.bundle.forgery import GOLDEN

PAGE = "".join(
    path.read_text(encoding="utf-8") for path in (Path(__file__).resolve().parents[4] / "docs").glob("bundle*.md")
)
VECTORS = re.findall(r"^([\w ]+)\n(.+)\n([0-9a-f]{64})$", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("kind", "text", "expected"), VECTORS, ids=[kind for kind, _, _ in VECTORS])
def test_a_vector_holds_by_the_pages_words_and_by_the_code(kind, text, expected):
    assert hashlib.sha256(b"roomdraw/1/" + kind.encode() + b"\n" + text.encode()).hexdigest() == expected
    assert (canonical(json.loads(text)), digest(kind, json.loads(text))) == (text, expected)
    source = (GOLDEN / ("v2-rooms.json" if kind.startswith("bed") else "v1-ceremony.json")).read_text(encoding="utf-8")
    assert kind == "note" or (text if kind == "bed seed" else expected) in source


def test_the_page_names_the_pinned_beacon_and_every_action_that_is_checked():
    assert len(VECTORS) == 10
    assert beacon.CHAIN in PAGE
    assert beacon.PUBLIC_KEY.hex() in "".join(PAGE.split())
    assert [action for action in trail._ACTIONS if f"`{action}`" not in PAGE or action not in ACTIONS] == []
