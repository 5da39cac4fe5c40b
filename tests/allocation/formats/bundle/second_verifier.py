"""A verifier that follows docs/bundle.md, bundle-2.md and groups.md step by step, written without sight of the first.

`verify` gives the name of the first check that fails, or None. It aims to be easy to read, not to explain a failure.
"""

import re
from datetime import datetime
from fractions import Fraction
from hashlib import sha256
from math import gcd

from py_arkworks_bls12381 import GT, G1Point, G2Point

import solver
from tests.allocation.formats.bundle import second_beds, second_groups, second_rooms
from tests.allocation.formats.bundle.second_basics import digest, need, texts
from tests.allocation.formats.bundle.second_blocks import lottery_of
from tests.allocation.formats.bundle.second_entries import is_silent
from tests.allocation.formats.bundle.second_form import as_version_2, check_file
from tests.allocation.formats.bundle.second_results import draw_blocks, outcome_of
from tests.allocation.formats.bundle.second_trail import entries, group_rules, last, latest, receipt_of, replay

CHAIN = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971"
KEY = bytes.fromhex(
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451"
    "0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
)
DOMAIN = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
VALUE_ACTIONS = ("beacon.accepted", "ceremony.entered", "ceremony.confirmed")
STEPS = {  # action: (allowed while, leads to)
    "round.created": ("new", "draft"),
    "houses.saved": ("draft open", None),
    "houses.removed": ("draft open", None),
    "participants.saved": ("draft open", None),
    "participants.removed": ("draft", None),
    "rankings.entered": ("draft open", None),
    "rankings.submitted": ("open", None),
    "round.opened": ("draft", "open"),
    "round.closed": ("open", "closed"),
    "round.reopened": ("closed solved", "open"),
    "round.solved": ("closed", "solved"),
    "round.committed": ("solved", "committed"),
    "commitment.announced": ("committed", None),
    **dict.fromkeys(VALUE_ACTIONS, ("committed", None)),
    "round.drawn": ("committed", "drawn"),
    "round.published": ("drawn", "published"),
    "round.cancelled": ("drawn", "cancelled"),
    "result.corrected": ("published", None),
}


def check_trail(bundle):
    head, time, state = digest("genesis", bundle["commitment"]["terms"]["round"]["key"]), "", "new"
    for number, entry in enumerate(bundle["audit"]["entries"], 1):
        need(entry["number"] == number and entry["previous"] == head and entry["time"] >= time)
        need(re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z", entry["time"], re.ASCII))
        head, time = digest("entry", {key: entry[key] for key in entry if key != "digest"}), entry["time"]
        need(entry["digest"] == head)
        allowed, then = STEPS.get(entry["action"], (state, None))
        need(state in allowed.split())
        state = then or state
    need(head == bundle["audit"]["head"] and entries(bundle, "round.drawn"))
    replay(bundle)


def check_commitment(bundle):
    terms, entry = bundle["commitment"]["terms"], last(bundle, "round.committed")
    need(digest("commitment", terms) == bundle["commitment"]["digest"] == entry["details"]["commitment"])
    need(entry["previous"] == terms["audit_head"] and terms["draw_version"] == 1 and terms["rules"]["method"] == "gps")
    for kind, action in (("snapshot", "round.closed"), ("odds", "round.solved")):
        need(digest(kind, bundle[kind]) == terms[kind] == last(bundle, action)["details"][kind])


def check_snapshot(bundle):
    snapshot, terms = bundle["snapshot"], bundle["commitment"]["terms"]
    houses = latest(bundle, "houses", "houses.saved", "houses.removed")
    roster = latest(bundle, "participants", "participants.saved", "participants.removed")
    _, receipts = replay(bundle)
    placed = [row["preplaced"] for row in roster.values() if not row["withdrawn"]]
    beds = {h["name"]: (0 if h["closed"] else h["capacity"] - h["held"]) - placed.count(n) for n, h in houses.items()}
    need(sorted((house["id"], house["capacity"]) for house in snapshot["houses"]) == sorted(beds.items()))
    need(sorted(person["id"] for person in snapshot["people"]) == sorted(roster))
    restricted = {house["name"] for house in houses.values() if house["restricted"]}
    usable = {name for name in beds if beds[name] > 0}
    need(all(len(set(pool)) == len(pool) and usable - restricted <= set(pool) <= usable for pool in snapshot["pools"]))

    for person in snapshot["people"]:
        row, answer = roster[person["id"]], person["answer"]
        need(person["tier"] == row["tier"])
        need(person["home"] == (houses[row["home"]]["name"] if row["tenant"] else None))
        if row["withdrawn"] or row["preplaced"] is not None or person["id"] not in receipts:
            need(answer is None)
        else:
            need(receipt_of(bundle, person["id"], answer) == receipts[person["id"]])
        reasons = {
            "withdrawn": row["withdrawn"],
            "preplaced": row["preplaced"] is not None,
            "leaving": answer and answer["intent"] == "leave",
            "silent": is_silent(person) and terms["rules"]["silent_applicants"] == "left_out",
        }
        need(person["out"] == next((reason for reason in reasons if reasons[reason]), None))
        pooled = person["out"] is None and person["home"] is None and (is_silent(person) or answer["anything_else"])
        need(person["pool"] in range(len(snapshot["pools"])) if pooled else person["pool"] is None)
        ranked = {name for tied in (answer["ranking"] if answer else []) for name in tied}
        need(set(person["barred"]) <= (restricted & ranked) - {person["home"]})


def check_rooms(bundle):
    if bundle["version"] == 1:
        return
    snapshot = bundle["snapshot"]
    houses = latest(bundle, "houses", "houses.saved", "houses.removed")
    roster = latest(bundle, "participants", "participants.saved", "participants.removed")
    for person in snapshot["people"]:
        placed = houses[roster[person["id"]]["preplaced"]]["name"] if person["out"] == "preplaced" else None
        need(person["preplaced"] == placed)
    second_rooms.check(snapshot)


def check_groups(bundle):
    need(bundle["version"] == 1 or bundle["snapshot"]["group_rules"] == group_rules(bundle))
    groups, _ = replay(bundle)
    second_groups.check(as_version_2(bundle), groups)


def check_value(bundle):
    source, value = bundle["commitment"]["terms"]["source"], bundle["draw"]["value"]
    found = entries(bundle, *VALUE_ACTIONS)
    actions = [entry["action"] for entry in found]
    if source["kind"] == "beacon":
        need(source["chain"] == CHAIN and actions == ["beacon.accepted"] and found[0]["details"]["value"] == value)
        committed = datetime.fromisoformat(last(bundle, "round.committed")["time"])
        need(committed.timestamp() < 1692803367 + 3 * (source["round"] - 1))
        signature = G1Point.from_compressed_bytes(bytes.fromhex(value))
        need(signature.is_in_subgroup() and bytes(signature.to_compressed_bytes()).hex() == value)
        message = G1Point.hash_to_curve(sha256(source["round"].to_bytes(8, "big")).digest(), DOMAIN)
        need(GT.pairing(signature, G2Point()) == GT.pairing(message, G2Point.from_compressed_bytes(KEY)))
    elif source["kind"] == "ceremony":
        need(re.fullmatch("[0-9]*", value) and len(value) == source["digits"])
        need(set(actions[:-1]) == {"ceremony.entered"} and actions[-1] == "ceremony.confirmed")
        need(all(entry["details"]["value"] == value and entry["actor"].startswith("staff:") for entry in found[-2:]))
        need(found[-2]["actor"] != found[-1]["actor"])
    else:
        need(source["kind"] == "operator" and value == source["seed"] and not found)


def check_odds(bundle):
    odds = bundle["odds"]
    numbers = [odds["denominator"], *odds["values"]]
    need(all(re.fullmatch("[1-9a-f][0-9a-f]*", number) for number in numbers))
    need(gcd(*(int(number, 16) for number in numbers)) == 1 and len(set(odds["values"])) == len(odds["values"]))
    need(list(dict.fromkeys(value for row in odds["rows"] for _, value in row)) == list(range(len(odds["values"]))))
    need(all([house for house, _ in row] == sorted({house for house, _ in row}) for row in odds["rows"]))

    def by_class(assignment):
        return [
            [Fraction(sum(row.get(house, 0) for house in tied), assignment.denominator) for tied in agent.ranking]
            for agent, row in zip(assignment.problem.agents, assignment.rows, strict=True)
        ]

    published = lottery_of(as_version_2(bundle), odds).assignment
    need(solver.check(published).ok and by_class(published) == by_class(solver.solve(published.problem)))


def check_draw(bundle):
    commitment, value = bundle["commitment"], bundle["draw"]["value"]
    seed = bytes.fromhex(digest("seed", {"commitment": commitment["digest"], "value": value}))
    if commitment["terms"]["source"]["kind"] == "operator":
        seed = value.encode()
    need(bundle["draw"]["seed"] == seed.hex())
    snapshot = as_version_2(bundle)
    lottery = lottery_of(snapshot, bundle["odds"])
    outcome = outcome_of(snapshot, lottery, draw_blocks(lottery, seed))
    need(bundle["draw"]["outcome"] == outcome)
    need(last(bundle, "round.drawn")["details"]["outcome"] == digest("outcome", outcome))


def check_beds(bundle):
    if bundle["version"] == 1:
        return
    snapshot, drawn = bundle["snapshot"], bundle["draw"]
    seed = bytes.fromhex(digest("bed seed", drawn["seed"]))
    lottery = lottery_of(snapshot, bundle["odds"])
    blocks = draw_blocks(lottery, bytes.fromhex(drawn["seed"]))
    need(drawn["beds"] == second_beds.name_beds(snapshot, lottery, blocks, seed))
    [named] = entries(bundle, "beds.named")
    need(named["number"] == last(bundle, "round.drawn")["number"] + 1)
    need(named["details"] == {"beds": digest("beds", drawn["beds"])})
    for entry in entries(bundle, "bed.changed"):
        texts(entry["details"], "participant to")


CHECKS = (
    check_file,
    check_trail,
    check_commitment,
    check_snapshot,
    check_rooms,
    check_groups,
    check_value,
    check_odds,
    check_draw,
    check_beds,
)


def verify(bundle):
    for check in CHECKS:
        try:
            check(bundle)
        except (ValueError, LookupError, TypeError):
            return check.__name__.removeprefix("check_")
    return None
