"""The pages that define the bundle are enough: a verifier written from them alone agrees with Roomdraw's."""

import pytest

from allocation.formats.bundle.reading import verify
from tests.allocation.formats.bundle import second_verifier
from tests.allocation.formats.bundle.forgery import entries, golden, reissue_receipt, reseal

SOURCES = ["beacon", "ceremony", "operator", "rooms", "follow-up"]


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


def someone(bundle, **values):
    return next(person for person in bundle["snapshot"]["people"] if values.items() <= person.items())


def bed_that_is(bundle, state):
    return next(bed for room in bundle["snapshot"]["rooms"] for bed in room["beds"] if bed["state"] == state)


def insert_before(bundle, following, action, details):
    trail, entry = bundle["audit"]["entries"], entries(bundle, following)[-1]
    trail.insert(trail.index(entry), dict(entry, action=action, details=details, sealed=""))


def open_a_held_bed(bundle):
    bed_that_is(bundle, "held")["state"] = "open"


def open_a_taken_bed(bundle):
    bed_that_is(bundle, "taken")["state"] = "open"


def share_a_tenants_bed(bundle):
    someone(bundle, out="preplaced", bed=None)["bed"] = list(someone(bundle, home="Elm Double")["bed"])


def give_a_tenant_a_held_bed(bundle):
    someone(bundle, home="Elm Double")["bed"] = [4, 1]


def give_an_applicant_a_bed(bundle):
    someone(bundle, home=None, out=None)["bed"] = [0, 0]


def change_a_preplacement(bundle):
    """Also holds a bed, so that the count of open beds does not give it away."""
    someone(bundle, out="preplaced", bed=None)["preplaced"] = "Annexe"
    bed_that_is(bundle, "open")["state"] = "held"


def list_a_room_twice(bundle):
    rooms = bundle["snapshot"]["rooms"]
    rooms[1]["name"] = rooms[0]["name"]


def list_a_bed_twice(bundle):
    beds = bundle["snapshot"]["rooms"][0]["beds"]
    beds[1]["name"] = beds[0]["name"]


def name_beds_twice(bundle):
    insert_before(bundle, "round.published", "beds.named", {})


def name_beds_late(bundle):
    insert_before(bundle, "beds.named", "round.changed", {})


def change_a_bed_to_nothing(bundle):
    entries(bundle, "bed.changed")[0]["details"]["to"] = None


def void_an_answer(bundle, *, empty=False):
    """Sets an applicant's answer aside, which leaves them silent. With `empty`, that answer accepted no house."""
    person = ranker(bundle)
    if empty:
        person["answer"]["ranking"] = []
        reissue_receipt(bundle, person)
    item = {"id": person["id"], "salt": person["answer"]["salt"]}
    insert_before(bundle, "round.closed", "rankings.voided", {"rankings": [item]})
    person.update(answer=None, out="silent")


def failures(bundle):
    return [line for line in verify(bundle) if line.status == "failed"]


@pytest.mark.parametrize("source", SOURCES)
def test_it_accepts_the_golden_bundles(source):
    assert second_verifier.verify(golden(source)) is None


@pytest.mark.parametrize("source", ["ceremony", "rooms"])
def test_it_rejects_a_change_to_any_one_value(source):
    bundle = golden(source)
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


@pytest.mark.parametrize("source", ["rooms", "follow-up"])
def test_both_verifiers_reject_swapped_beds(source):
    bundle = golden(source)
    beds = bundle["draw"]["beds"]
    first, second, *_ = (person for person, house in bundle["draw"]["outcome"].items() if house == "Elm Double")
    beds[first], beds[second] = beds[second], beds[first]
    assert second_verifier.verify(reseal(bundle)) == "beds"
    assert failures(bundle)


@pytest.mark.parametrize(
    ("source", "forge", "check"),
    [
        ("rooms", open_a_held_bed, "beds"),
        ("follow-up", open_a_taken_bed, "beds"),
        ("rooms", share_a_tenants_bed, "beds"),
        ("rooms", give_a_tenant_a_held_bed, "beds"),
        ("rooms", give_an_applicant_a_bed, "beds"),
        ("rooms", change_a_preplacement, "beds"),
        ("rooms", list_a_room_twice, "beds"),
        ("rooms", list_a_bed_twice, "beds"),
        ("rooms", name_beds_twice, "beds"),
        ("rooms", name_beds_late, "beds"),
        ("rooms", change_a_bed_to_nothing, "beds"),
        ("rooms", void_an_answer, "trail"),
    ],
)
def test_both_verifiers_reject_a_forger_who_also_solves_draws_and_names_beds_again(source, forge, check):
    bundle = golden(source)
    forge(bundle)
    assert second_verifier.verify(reseal(bundle, solve=True, draw=True)) == check
    assert failures(bundle)


def test_both_verifiers_accept_an_empty_answer_that_was_voided():
    bundle = golden("rooms")
    void_an_answer(bundle, empty=True)
    assert second_verifier.verify(reseal(bundle, solve=True, draw=True)) is None
    assert failures(bundle) == []


def test_both_verifiers_count_an_answer_sent_after_the_voiding():
    bundle = golden("rooms")
    person = ranker(bundle)
    answer = dict(person["answer"])
    void_an_answer(bundle, empty=True)
    person.update(answer=answer, out=None)
    insert_before(bundle, "round.closed", "rankings.submitted", {"rankings": [{"id": person["id"]}]})
    reissue_receipt(bundle, person)
    assert second_verifier.verify(reseal(bundle, solve=True, draw=True)) is None
    assert failures(bundle) == []
