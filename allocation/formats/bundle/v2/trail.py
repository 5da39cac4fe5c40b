"""The trail of version 2, in which groups form and receipts can be set aside."""

from collections.abc import Iterator

from allocation.formats.bundle.v1.shape import TEXT, Mismatch, require_shape
from allocation.formats.bundle.v1.trail import Trail
from allocation.formats.canonical import Document, receipt

RECEIPTS = ("rankings.submitted", "rankings.entered")
_DETAILS: dict[str, Document] = {
    "rankings.voided": {"rankings": [{"id": TEXT, "salt": TEXT}]},
    "groups.saved": {"groups": [{"id": TEXT, "members": [TEXT]}]},
}


class GroupTrail(Trail):
    """`groups` holds the members that each has in the end."""

    def __init__(self, audit: Document, round_key: str) -> None:
        super().__init__(audit, round_key)
        self.groups: dict[str, list[str]] = {}
        self._group_of: dict[str, str] = {}
        self._own: dict[str, Document] = {}  # The item of each person's last receipt outside any group.
        self._in_group: dict[str, Document] = {}
        closing = self.last("round.closed")["number"]
        for entry in self.entries:
            if shape := _DETAILS.get(action := entry["action"]):
                require_shape(entry["details"], shape, f"Entry {entry['number']}: details")
                if entry["number"] > closing:
                    raise Mismatch(f"Entry {entry['number']} changes groups or answers after the round has closed.")
            if action == "groups.saved":
                self._regroup(entry)
            elif action == "rankings.voided":
                self._void(entry, round_key)
            elif action in RECEIPTS:
                for item in entry["details"]["rankings"]:
                    (self._in_group if item["id"] in self._group_of else self._own)[item["id"]] = item

    def items(self, *actions: str) -> Iterator[tuple[Document, Document]]:
        """Of a person's receipts, none after the one that counts."""
        ended = set()
        for entry, item in super().items(*actions):
            if entry["action"] in RECEIPTS:
                if item["id"] in ended or (counting := self.counting(item["id"])) is None:
                    continue
                ended |= {item["id"]} if item is counting else set()
            yield entry, item

    def counting(self, person: str) -> Document | None:
        return (self._in_group if person in self._group_of else self._own).get(person)

    def _regroup(self, entry: Document) -> None:
        for group in entry["details"]["groups"]:
            for person in set(self.groups.pop(group["id"], ())) - set(group["members"]):
                del self._group_of[person]
                self._in_group.pop(person, None)
            for person in group["members"]:
                if self._group_of.setdefault(person, group["id"]) != group["id"]:
                    raise Mismatch(f"Entry {entry['number']} puts someone in a second group.")
            if group["members"]:
                self.groups[group["id"]] = group["members"]

    def _void(self, entry: Document, round_key: str) -> None:
        """Only an answer that accepts no house can be set aside. Its salt shows that it was one."""
        for item in entry["details"]["rankings"]:
            empty = {"intent": "move", "ranking": [], "anything_else": False, "salt": item["salt"]}
            if self._own.pop(item["id"], {}).get("receipt") != receipt(round_key, item["id"], empty):
                raise Mismatch(f"Entry {entry['number']} sets aside an answer that was not empty.")
