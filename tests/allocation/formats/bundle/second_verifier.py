"""A verifier that follows docs/bundle.md and docs/bundle-2.md step by step, written without sight of the first.

`verify` gives the name of the first check that fails, or None. It aims to be easy to read, not to explain a failure.
"""

import json
import re
from datetime import datetime
from fractions import Fraction
from hashlib import sha256
from math import gcd

from py_arkworks_bls12381 import GT, G1Point, G2Point

import solver
from tests.allocation.formats.bundle import second_beds
from tests.solver.drawing.second_implementation import draw

CHAIN = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971"
KEY = bytes.fromhex(
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451"
    "0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
)
DOMAIN = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
RECEIPT_ACTIONS = ("rankings.entered", "rankings.submitted")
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


def need(condition):
    if not condition:
        raise ValueError


def keys(value, names):
    need(isinstance(value, dict) and sorted(value) == sorted(names.split()))


def texts(value, names):
    keys(value, names)
    need(all(isinstance(text, str) for text in value.values()))


def digest(kind, value):
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return sha256(f"roomdraw/1/{kind}\n{text}".encode()).hexdigest()


def entries(bundle, *actions):
    return [entry for entry in bundle["audit"]["entries"] if entry["action"] in actions]


def last(bundle, action):
    return entries(bundle, action)[-1]


def latest(bundle, key, *actions):
    """What the trail last said of each house or participant that it has not removed."""
    items = {}
    for entry in entries(bundle, *actions):
        for item in entry["details"][key]:
            items[item["id"]] = item
            if entry["action"].endswith(".removed"):
                del items[item["id"]]
    return items


def receipt_of(bundle, person, answer):
    key = bundle["commitment"]["terms"]["round"]["key"]
    return digest("receipt", {"round": key, "participant": person, "answer": answer})


def standing_receipts(bundle):
    """Each person's last receipt, unless it was voided. In version 1, `rankings.voided` is only a link."""
    receipts = {}
    for entry in bundle["audit"]["entries"]:
        if entry["action"] in RECEIPT_ACTIONS:
            receipts.update((item["id"], item["receipt"]) for item in entry["details"]["rankings"])
        elif entry["action"] == "rankings.voided" and bundle["version"] == 2:
            for item in entry["details"]["rankings"]:
                receipts.pop(item["id"], None)
    return receipts


def is_silent(person):
    return person["home"] is None and (person["answer"] is None or person["answer"]["intent"] == "stay")


def problem_of(snapshot):
    index = {house["id"]: number for number, house in enumerate(snapshot["houses"])}
    people = [person for person in snapshot["people"] if person["out"] is None]
    agents = []
    for person in people:
        home, ranking = person["home"], person["answer"]["ranking"] if person["answer"] else []
        classes = [kept for tied in ranking if (kept := [name for name in tied if name not in person["barred"]])]
        if home is not None:
            classes.append([home])
            classes = classes[: 1 + next(place for place, tied in enumerate(classes) if home in tied)]
        if person["pool"] is not None:
            rest = [name for name in snapshot["pools"][person["pool"]] if all(name not in tied for tied in classes)]
            classes += [rest] if rest else []
        tier = person["tier"] + (max(other["tier"] for other in people) if is_silent(person) else 0)
        numbered = tuple(tuple(sorted(index[name] for name in tied)) for tied in classes)
        agents.append(solver.Agent(person["id"], numbered, index.get(home), tier))
    houses = tuple(solver.House(house["id"], house["capacity"]) for house in snapshot["houses"])
    return solver.Problem(houses, tuple(agents))


def numerators(odds):
    return tuple({house: int(odds["values"][value], 16) for house, value in row} for row in odds["rows"])


def check_file(bundle):
    def added(names):
        return names if bundle["version"] == 2 else ""

    keys(bundle, "format version commitment snapshot odds draw audit")
    need(bundle["format"] == "roomdraw-bundle" and json.dumps(bundle["version"]) in ("1", "2"))
    keys(bundle["commitment"], "digest terms")
    keys(
        bundle["commitment"]["terms"],
        "round snapshot odds rules draw_version audit_head source" + added(" bed_version"),
    )
    keys(bundle["snapshot"], "houses pools people" + added(" rooms"))
    keys(bundle["odds"], "denominator values rows")
    keys(bundle["draw"], "value seed outcome" + added(" beds"))
    keys(bundle["audit"], "head entries")
    for entry in bundle["audit"]["entries"]:
        keys(entry, "number time actor action details sealed previous digest")
    for person in bundle["snapshot"]["people"]:
        keys(person, "id tier home answer barred pool out" + added(" preplaced bed"))
    if bundle["version"] == 2:
        check_form_of_beds(bundle)


def check_form_of_beds(bundle):
    snapshot, named = bundle["snapshot"], bundle["draw"]["beds"]
    need(json.dumps(bundle["commitment"]["terms"]["bed_version"]) == "1" and isinstance(snapshot["rooms"], list))
    for room in snapshot["rooms"]:
        keys(room, "house building name beds")
        need(all(isinstance(room[key], str) for key in ("house", "building", "name")))
        need(isinstance(room["beds"], list))
        for bed in room["beds"]:
            texts(bed, "name state")
            need(bed["state"] in second_beds.STATES)
    need(all(person["bed"] is None or second_beds.is_bed(person["bed"]) for person in snapshot["people"]))
    need(isinstance(named, dict) and all(second_beds.is_bed(bed) for bed in named.values()))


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
    if bundle["version"] == 2:
        check_voided_answers(bundle)


def check_voided_answers(bundle):
    receipts = {}
    for entry in entries(bundle, *RECEIPT_ACTIONS, "rankings.voided"):
        if entry["action"] in RECEIPT_ACTIONS:
            receipts.update((item["id"], item["receipt"]) for item in entry["details"]["rankings"])
            continue
        keys(entry["details"], "rankings")
        need(isinstance(entry["details"]["rankings"], list))
        need(entry["number"] < entries(bundle, "round.closed")[-1]["number"])
        for item in entry["details"]["rankings"]:
            texts(item, "id salt")
            empty = {"intent": "move", "ranking": [], "anything_else": False, "salt": item["salt"]}
            need(receipts.get(item["id"]) == receipt_of(bundle, item["id"], empty))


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
    receipts = standing_receipts(bundle)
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
    odds, problem = bundle["odds"], problem_of(bundle["snapshot"])
    numbers = [odds["denominator"], *odds["values"]]
    need(all(re.fullmatch("[1-9a-f][0-9a-f]*", number) for number in numbers))
    need(gcd(*(int(number, 16) for number in numbers)) == 1 and len(set(odds["values"])) == len(odds["values"]))
    need(list(dict.fromkeys(value for row in odds["rows"] for _, value in row)) == list(range(len(odds["values"]))))
    need(all([house for house, _ in row] == sorted({house for house, _ in row}) for row in odds["rows"]))

    def by_class(assignment):
        return [
            [Fraction(sum(row.get(house, 0) for house in tied), assignment.denominator) for tied in agent.ranking]
            for agent, row in zip(problem.agents, assignment.rows, strict=True)
        ]

    published = solver.Assignment(problem, int(odds["denominator"], 16), numerators(odds))
    need(solver.check(published).ok and by_class(published) == by_class(solver.solve(problem)))


def check_draw(bundle):
    commitment, value = bundle["commitment"], bundle["draw"]["value"]
    seed = bytes.fromhex(digest("seed", {"commitment": commitment["digest"], "value": value}))
    if commitment["terms"]["source"]["kind"] == "operator":
        seed = value.encode()
    need(bundle["draw"]["seed"] == seed.hex())
    names = [house["id"] for house in bundle["snapshot"]["houses"]]
    people = [person["id"] for person in bundle["snapshot"]["people"] if person["out"] is None]
    denominator = int(bundle["odds"]["denominator"], 16)
    odds = [[Fraction(row.get(n, 0), denominator) for n in range(len(names))] for row in numerators(bundle["odds"])]
    drawn = [None if house is None else names[house] for house in (draw(odds, seed) if odds else [])]
    outcome = dict(zip(people, drawn, strict=True))
    need(bundle["draw"]["outcome"] == outcome)
    need(last(bundle, "round.drawn")["details"]["outcome"] == digest("outcome", outcome))


def check_beds(bundle):
    if bundle["version"] == 1:
        return
    snapshot, drawn = bundle["snapshot"], bundle["draw"]
    houses = latest(bundle, "houses", "houses.saved", "houses.removed")
    roster = latest(bundle, "participants", "participants.saved", "participants.removed")
    for person in snapshot["people"]:
        placed = houses[roster[person["id"]]["preplaced"]]["name"] if person["out"] == "preplaced" else None
        need(person["preplaced"] == placed)
    need(second_beds.rooms_fit_houses(snapshot))
    need(second_beds.names_are_distinct(snapshot["rooms"]))
    need(second_beds.own_beds_are_right(snapshot))
    seed = bytes.fromhex(digest("bed seed", drawn["seed"]))
    need(drawn["beds"] == second_beds.name_beds(snapshot, drawn["outcome"], seed))
    [named] = entries(bundle, "beds.named")
    need(named["number"] == last(bundle, "round.drawn")["number"] + 1)
    need(named["details"] == {"beds": digest("beds", drawn["beds"])})
    for entry in entries(bundle, "bed.changed"):
        texts(entry["details"], "participant to")


CHECKS = (check_file, check_trail, check_commitment, check_snapshot, check_value, check_odds, check_draw, check_beds)


def verify(bundle):
    for check in CHECKS:
        try:
            check(bundle)
        except (ValueError, LookupError, TypeError):
            return check.__name__.removeprefix("check_")
    return None
