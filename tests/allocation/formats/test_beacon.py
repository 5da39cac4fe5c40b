import hashlib
import json
from datetime import UTC, datetime, timedelta

import pytest

from allocation.formats import beacon
from allocation.formats.errors import BadInput
from tests.shared_data import shared_file
from tests.support.beacons import DUE, NUMBER, OTHER_SIGNATURE, SIGNATURE


def test_every_recorded_beacon_verifies_at_its_own_round_only():
    facts = json.loads(shared_file("data/drand-quicknet.json").read_text())
    for real in facts["beacons"]:
        assert beacon.read_signature(json.dumps(real), real["round"]) == real["signature"]
        assert beacon.time_of(real["round"]) == datetime.fromtimestamp(real["time"], UTC)
        with pytest.raises(BadInput, match="not the signature"):
            beacon.require_signature(real["signature"], real["round"] + 1)


def test_the_pinned_key_and_clock_are_those_of_the_chain():
    group = bytes.fromhex("f477d5c89f21a17c863a7f937c6a6d15859414d2be09cd448d4279af331c5d3e")
    clock = beacon.PERIOD.seconds.to_bytes(4, "big") + int(beacon.GENESIS.timestamp()).to_bytes(8, "big")
    assert hashlib.sha256(clock + beacon.PUBLIC_KEY + group + b"quicknet").hexdigest() == beacon.CHAIN


def test_a_moment_maps_to_the_first_round_not_before_it():
    tick = timedelta(microseconds=1)
    assert [beacon.first_round_from(DUE + step) for step in (-tick, 0 * tick, tick)] == [NUMBER, NUMBER, NUMBER + 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SIGNATURE + "00", "exactly 48 bytes"),
        (SIGNATURE[:-2], "exactly 48 bytes"),
        ("", "exactly 48 bytes"),
        ("zz" * 48, "exactly 48 bytes"),
        ("00" * 48, "no point"),
        ("c0" + "00" * 47, "not the signature"),
        ("97" + SIGNATURE[2:], "not the signature"),
        (OTHER_SIGNATURE, "not the signature"),
        (json.dumps({"round": 1000, "signature": OTHER_SIGNATURE}), f"names round {NUMBER}"),
        ('{"signature": 5}', 'no "signature"'),
        ('{"signature": ', "not valid JSON"),
    ],
)
def test_anything_but_the_very_signature_is_refused(text, cause):
    with pytest.raises(BadInput, match=cause):
        beacon.read_signature(text, NUMBER)
