"""The page that defines the bundle is enough: a verifier written from it alone agrees with Roomdraw's."""

import pytest

from allocation.formats.bundle.reading import verify
from tests.allocation.formats.bundle import second_verifier
from tests.allocation.formats.bundle.forgery import entries, golden, reseal

SOURCES = ["beacon", "ceremony", "operator"]


def leaves(value):
    """The container and the key of every plain value."""
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(inner, dict | list):
            yield from leaves(inner)
        else:
            yield value, key


def ranker(bundle):
    return next(person for person in bundle["snapshot"]["people"] if person["answer"] and person["answer"]["ranking"])


def drop_a_class(bundle):
    ranker(bundle)["answer"]["ranking"].pop()


def add_a_bed(bundle):
    bundle["snapshot"]["houses"][0]["capacity"] += 1


def drop_a_person(bundle):
    bundle["snapshot"]["people"].pop()


def confirm_alone(bundle):
    entries(bundle, "ceremony.confirmed")[0]["actor"] = entries(bundle, "ceremony.entered")[-1]["actor"]


def name_another_beacon(bundle):
    bundle["commitment"]["terms"]["source"]["round"] += 1


def pad_the_signature(bundle):
    bundle["draw"]["value"] = entries(bundle, "beacon.accepted")[0]["details"]["value"] = bundle["draw"]["value"] + "00"


def halve_all_odds(bundle):
    bundle["odds"]["denominator"] = f"{2 * int(bundle['odds']['denominator'], 16):x}"


def take_a_room_away(bundle):
    outcome = bundle["draw"]["outcome"]
    outcome[next(person for person in outcome if outcome[person])] = None


def draw_twice(bundle):
    bundle["audit"]["entries"].append(dict(bundle["audit"]["entries"][-1], action="round.drawn", details={}))


@pytest.mark.parametrize("source", SOURCES)
def test_it_accepts_the_golden_bundles(source):
    assert second_verifier.verify(golden(source)) is None


def test_it_rejects_a_change_to_any_one_value():
    bundle = golden("ceremony")
    for container, key in list(leaves(bundle)):
        true = container[key]
        container[key] = true + "0" if isinstance(true, str) else (true or 0) + 1
        assert second_verifier.verify(bundle), (key, true)
        container[key] = true


@pytest.mark.parametrize(
    ("source", "forge", "check"),
    [
        ("ceremony", draw_twice, "trail"),
        ("ceremony", drop_a_class, "snapshot"),
        ("ceremony", add_a_bed, "snapshot"),
        ("beacon", drop_a_person, "snapshot"),
        ("ceremony", confirm_alone, "value"),
        ("beacon", name_another_beacon, "value"),
        ("beacon", pad_the_signature, "value"),
        ("ceremony", halve_all_odds, "odds"),
        ("operator", take_a_room_away, "draw"),
    ],
)
def test_both_verifiers_reject_a_forger_who_recomputes_every_hash(source, forge, check):
    bundle = golden(source)
    forge(bundle)
    assert second_verifier.verify(reseal(bundle)) == check
    assert list(verify(bundle))[-1].status == "failed"
