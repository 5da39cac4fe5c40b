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

PAGE = (Path(__file__).resolve().parents[4] / "docs" / "bundle.md").read_text(encoding="utf-8")
VECTORS = re.findall(r"^(\w+)\n(.+)\n([0-9a-f]{64})$", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("kind", "text", "expected"), VECTORS, ids=[kind for kind, _, _ in VECTORS])
def test_a_vector_holds_by_the_pages_words_and_by_the_code(kind, text, expected):
    assert hashlib.sha256(b"roomdraw/1/" + kind.encode() + b"\n" + text.encode()).hexdigest() == expected
    assert (canonical(json.loads(text)), digest(kind, json.loads(text))) == (text, expected)
    assert kind == "note" or expected in (GOLDEN / "v1-ceremony.json").read_text(encoding="utf-8")


def test_the_page_names_the_pinned_beacon_and_every_action_that_is_checked():
    assert len(VECTORS) == 8
    assert beacon.CHAIN in PAGE
    assert beacon.PUBLIC_KEY.hex() in "".join(PAGE.split())
    assert [action for action in trail._ACTIONS if f"`{action}`" not in PAGE or action not in ACTIONS] == []
