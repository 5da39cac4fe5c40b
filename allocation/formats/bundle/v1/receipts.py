"""What a bundle says to the holder of one receipt."""

from allocation.formats.bundle.v1.shape import Mismatch
from allocation.formats.bundle.v1.sources import readable
from allocation.formats.bundle.v1.trail import Trail
from allocation.formats.canonical import Document
from allocation.formats.errors import printable

_WHY_OUT = {
    "withdrawn": "you were withdrawn",
    "preplaced": "the office placed you outside the draw",
    "leaving": "you chose to leave",
    "silent": "you chose to stay in a room that could not be kept, and sent no ranking",
}


def describe_receipt(bundle: Document, trail: Trail, receipt: str) -> str:
    """The ranking and the result. It rests on the snapshot having been held against the trail."""
    issued = list(trail.items("rankings.submitted", "rankings.entered"))
    pseudonym = next((item["id"] for _, item in issued if item["receipt"] == receipt), None)
    person = next((person for person in bundle["snapshot"]["people"] if person["id"] == pseudonym), None)
    if person is None:
        raise Mismatch("This round has no such receipt. Check that it is complete and belongs to this round.")
    entry, last = [(entry, item) for entry, item in issued if item["id"] == pseudonym][-1]
    if last["receipt"] != receipt:
        sender = "the office entered" if entry["action"] == "rankings.entered" else "your account sent"
        raise Mismatch(
            f"This ranking was not the one drawn on: {sender} a later one at {readable(entry['time'])}, "
            f"with the receipt {last['receipt']}."
        )
    lines = [f"it is the last one of participant {person['id']}"]
    if person["out"]:
        lines.append(f"You were not in the draw: {_WHY_OUT[person['out']]}.")
    else:
        lines += [*_as_drawn_on(person), f"Drawn result: {bundle['draw']['outcome'][person['id']] or 'no room'}"]
    for correction in trail.all("result.corrected"):
        if correction["details"]["participant"] == pseudonym:
            lines.append(f"Later changed by the office to: {correction['details']['to'] or 'no room'}")
    return "\n".join(map(printable, lines))


def _as_drawn_on(person: Document) -> list[str]:
    classes = [" = ".join(tie) for tie in person["answer"]["ranking"]]
    lines = [f"Ranking: {', then '.join(classes + ['anything else'] * (person['pool'] is not None)) or 'no houses'}"]
    lines.append(f"Tier {person['tier']}, " + (f"tenant of {person['home']}" if person["home"] else "applicant"))
    if person["barred"]:
        lines.append(f"Left out because you did not meet their requirements: {', '.join(person['barred'])}")
    return lines
