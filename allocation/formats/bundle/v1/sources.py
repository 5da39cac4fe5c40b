"""Checks that the random value came from the source that the commitment names."""

import re

from allocation.formats import beacon
from allocation.formats.bundle.v1.shape import Mismatch
from allocation.formats.bundle.v1.trail import Trail
from allocation.formats.canonical import Document, time_text
from allocation.formats.errors import BadInput, printable, quote

_ARRIVALS = ("beacon.accepted", "ceremony.entered", "ceremony.confirmed")


def check_source(source: Document, value: str, trail: Trail) -> tuple[str, list[str]]:
    """Return what was established and what was not, or raise `Mismatch`."""
    arrivals = trail.all(*_ARRIVALS)
    if source["kind"] == "operator":
        if arrivals or value != source["seed"]:
            raise Mismatch("The value is not the operator's seed that the commitment holds.")
        caveat = "The operator chose the seed and could have tried many. This shows a correct draw, not a fair one."
        return f"the operator chose the seed {quote(value)}; it is not random", [caveat]
    finding, caveats = (_beacon if source["kind"] == "beacon" else _ceremony)(source, value, arrivals, trail)
    if not (announcements := trail.all("commitment.announced")):
        caveats.append("That anyone was mailed the commitment. The trail does not say how many were.")
    for entry in announcements:
        if missed := entry["details"]["people"] - entry["details"]["mailed"]:
            caveats.append(
                f"By the office's own count, {missed:,} participant(s) were not mailed the commitment in time."
            )
    return finding, caveats


def _beacon(source: Document, value: str, arrivals: list[Document], trail: Trail) -> tuple[str, list[str]]:
    due = time_text(beacon.time_of(source["round"]))
    try:
        beacon.require_signature(value, source["round"])
    except BadInput as error:
        raise Mismatch(str(error)) from None
    if [(entry["action"], entry["details"]["value"]) for entry in arrivals] != [("beacon.accepted", value)]:
        raise Mismatch("The trail does not record this beacon, once and alone.")
    if trail.last("round.committed")["time"] >= due:
        raise Mismatch(f"The commitment is dated after its beacon, which was public from {readable(due)}.")
    caveat = f"When the commitment was first seen. It binds the office only if people had it before {readable(due)}."
    return f"drand quicknet signed round {source['round']}, due at {readable(due)}", [caveat]


def _ceremony(source: Document, value: str, arrivals: list[Document], trail: Trail) -> tuple[str, list[str]]:
    if len(value) != source["digits"] or not re.fullmatch("[0-9]+", value):
        raise Mismatch(f"The ceremony's result is not the {source['digits']} digits that the commitment promises.")
    actions = [entry["action"] for entry in arrivals]
    if len(arrivals) < 2 or actions != ["ceremony.entered"] * (len(arrivals) - 1) + ["ceremony.confirmed"]:
        raise Mismatch("The trail does not record the ceremony's result as entered and then confirmed once.")
    *replaced, entered, confirmed = arrivals
    if not entered["details"]["value"] == confirmed["details"]["value"] == value:
        raise Mismatch("The value is not the one that the officers entered and confirmed.")
    if entered["actor"] == confirmed["actor"] or not all(e["actor"].startswith("staff:") for e in (entered, confirmed)):
        raise Mismatch("The ceremony's result was not entered and confirmed by two different officers.")
    caveats = [
        "When the commitment was first seen. It binds the office only if people had it before the ceremony.",
        f"That the ceremony was fair and really gave {value}. Ask a witness of: {printable(source['description'])}",
        *(
            f"Why an earlier entry of the result, {quote(entry['details']['value'])}, was replaced."
            for entry in replaced
        ),
    ]
    return f"two staff accounts recorded {value} as the ceremony's result", caveats


def readable(time: str) -> str:
    return f"{time[:10]} {time[11:19]} UTC"
