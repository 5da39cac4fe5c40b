"""Checks a bundle's audit trail: its hashes, and the story that its entries tell."""

from collections.abc import Iterator

from allocation.formats.bundle.v1.shape import COUNT, DIGEST, FLAG, TEXT, Mismatch, OrNull, require_shape
from allocation.formats.canonical import Document, entry_digest, genesis
from allocation.formats.errors import quote

_HOUSE = {"id": COUNT, "name": TEXT, "capacity": COUNT, "held": COUNT, "closed": FLAG, "retainable": FLAG}
_ROSTER_LINE = {"id": TEXT, "tier": COUNT, "home": OrNull(COUNT), "tenant": FLAG, "preplaced": OrNull(COUNT)}
_RECEIPTS = {"rankings": [{"id": TEXT, "receipt": DIGEST}]}
_EDITABLE = ("draft", "open")

# Each action that bears on the draw: the states that allow it, the state that it leads to, and its details.
# Any other action is only a link in the chain.
_ACTIONS: dict[str, tuple[tuple[str, ...], str | None, Document | None]] = {
    "round.created": (("new",), "draft", None),
    "houses.saved": (_EDITABLE, None, {"houses": [{**_HOUSE, "restricted": FLAG}]}),
    "houses.removed": (_EDITABLE, None, {"houses": [{"id": COUNT, "name": TEXT}]}),
    "participants.saved": (_EDITABLE, None, {"participants": [{**_ROSTER_LINE, "withdrawn": FLAG}]}),
    "participants.removed": (("draft",), None, {"participants": [{"id": TEXT}]}),
    "rankings.entered": (_EDITABLE, None, _RECEIPTS),
    "rankings.submitted": (("open",), None, _RECEIPTS),
    "round.opened": (("draft",), "open", None),
    "round.closed": (("open",), "closed", {"snapshot": DIGEST}),
    "round.reopened": (("closed", "solved"), "open", None),
    "round.solved": (("closed",), "solved", {"odds": DIGEST}),
    "round.committed": (("solved",), "committed", {"commitment": DIGEST}),
    "commitment.announced": (("committed",), None, {"mailed": COUNT, "people": COUNT}),
    "beacon.accepted": (("committed",), None, {"value": TEXT}),
    "ceremony.entered": (("committed",), None, {"value": TEXT}),
    "ceremony.confirmed": (("committed",), None, {"value": TEXT}),
    "round.drawn": (("committed",), "drawn", {"outcome": DIGEST}),
    "round.published": (("drawn",), "published", None),
    "round.cancelled": (("drawn",), "cancelled", None),
    "result.corrected": (("published",), None, {"participant": TEXT, "from": OrNull(TEXT), "to": OrNull(TEXT)}),
}


class Trail:
    """A chain that is unbroken and leads, by allowed moves, to one draw. Otherwise making it raises `Mismatch`."""

    def __init__(self, audit: Document, round_key: str) -> None:
        self.entries: list[Document] = audit["entries"]
        self.state = "new"
        previous, time = genesis(round_key), ""
        for number, entry in enumerate(self.entries, 1):
            if entry["digest"] != entry_digest(entry):
                raise Mismatch(f"Entry {number} has been altered: it does not match its digest.")
            if (entry["number"], entry["previous"]) != (number, previous):
                before = f"entry {number - 1}" if number > 1 else "the key of this round"
                raise Mismatch(f"Entry {number} does not follow from {before}: the chain is broken there.")
            if entry["time"] < time:
                raise Mismatch(f"Entry {number} is dated before the one that it follows.")
            self._follow(entry)
            previous, time = entry["digest"], entry["time"]
        if audit["head"] != previous:
            raise Mismatch("The trail does not end at its stated head: entries are missing or were added.")
        if not self.all("round.drawn"):
            raise Mismatch("The trail records no draw.")

    def all(self, *actions: str) -> list[Document]:
        return [entry for entry in self.entries if entry["action"] in actions]

    def last(self, action: str) -> Document:
        return self.all(action)[-1]

    def items(self, *actions: str) -> Iterator[tuple[Document, Document]]:
        """Each item of the bulk entries with these actions, with its entry."""
        for entry in self.all(*actions):
            for item in entry["details"][entry["action"].partition(".")[0]]:
                yield entry, item

    def _follow(self, entry: Document) -> None:
        if entry["action"] in _ACTIONS:
            allowed, leads_to, details = _ACTIONS[entry["action"]]
            if self.state not in allowed:
                raise Mismatch(f"Entry {entry['number']} is {quote(entry['action'])}, but the round was {self.state}.")
            if details:
                require_shape(entry["details"], details, f"Entry {entry['number']}: details")
            self.state = leads_to or self.state
