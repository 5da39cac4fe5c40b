"""The golden bundles, and a forger who has the source code and recomputes every hash."""

import json
from pathlib import Path

import solver
from allocation.formats.bundle.v2.beds import name_beds
from allocation.formats.canonical import digest, entry_digest, genesis, receipt, seed_for
from allocation.formats.snapshot import problem_of

GOLDEN = Path(__file__).resolve().parents[3] / "fixtures" / "bundles"


def golden(name):
    [path] = GOLDEN.glob(f"v?-{name}.json")
    return json.loads(path.read_text(encoding="utf-8"))


def entries(bundle, action):
    return [entry for entry in bundle["audit"]["entries"] if entry["action"] == action]


def odds_of(bundle):
    return solver.Assignment.from_compact(problem_of(bundle["snapshot"]), bundle["odds"])


def reissue_receipt(bundle, person):
    items = [item for e in bundle["audit"]["entries"] for item in e["details"].get("rankings", [])]
    last = [item for item in items if item["id"] == person["id"]][-1]
    last["receipt"] = receipt(bundle["commitment"]["terms"]["round"]["key"], person["id"], person["answer"])


def reseal(bundle, *, solve=False, draw=False):
    commitment, terms = bundle["commitment"], bundle["commitment"]["terms"]
    if solve:
        bundle["odds"] = solver.solve(problem_of(bundle["snapshot"])).to_compact()
    for part, action in (("snapshot", "round.closed"), ("odds", "round.solved")):
        terms[part] = entries(bundle, action)[-1]["details"][part] = digest(part, bundle[part])
    previous = genesis(terms["round"]["key"])
    for number, entry in enumerate(bundle["audit"]["entries"], 1):
        if entry["action"] == "round.committed":
            terms["audit_head"] = previous
            commitment["digest"] = entry["details"]["commitment"] = digest("commitment", terms)
            seed = seed_for(commitment["digest"], terms["source"], bundle["draw"]["value"])
            bundle["draw"]["seed"] = seed.hex()
            if draw:
                bundle["draw"]["outcome"] = solver.draw(odds_of(bundle), seed)
                if "beds" in bundle["draw"]:
                    bundle["draw"]["beds"] = name_beds(bundle["snapshot"], bundle["draw"]["outcome"], seed)
        if entry["action"] == "beds.named":
            entry["details"]["beds"] = digest("beds", bundle["draw"]["beds"])
        if entry["action"] == "round.drawn":
            entry["details"]["outcome"] = digest("outcome", bundle["draw"]["outcome"])
        entry.update(number=number, previous=previous)
        previous = entry["digest"] = entry_digest(entry)
    bundle["audit"]["head"] = previous
    return bundle
