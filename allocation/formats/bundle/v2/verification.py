"""Re-derives a draw and its named beds. The checks of version 1 apply as they are."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from allocation.formats.bundle.v1 import verification as v1
from allocation.formats.bundle.v1.shape import TEXT, Mismatch, require_shape
from allocation.formats.bundle.v1.trail import Trail
from allocation.formats.bundle.v2.beds import name_beds
from allocation.formats.bundle.v2.shape import require_version_2_shape
from allocation.formats.canonical import Document, digest, receipt
from allocation.formats.errors import printable, quote


class _Trail(Trail):
    def __init__(self, bundle: Document) -> None:
        super().__init__(bundle["audit"], key := bundle["commitment"]["terms"]["round"]["key"])
        self.void: dict[str, int] = {}
        for entry in self.all("rankings.voided"):
            require_shape(
                entry["details"], {"rankings": [{"id": TEXT, "salt": TEXT}]}, f"Entry {entry['number']}: details"
            )
            if entry["number"] > self.last("round.closed")["number"]:
                raise Mismatch(f"Entry {entry['number']} sets answers aside after the round has closed.")
            for item in entry["details"]["rankings"]:
                self._require_empty(entry, item, key)
                self.void[item["id"]] = entry["number"]

    def items(self, *actions: str) -> Iterator[tuple[Document, Document]]:
        """Without the receipts that were set aside."""
        for entry, item in super().items(*actions):
            if not (entry["action"].startswith("rankings.") and entry["number"] < self.void.get(item["id"], 0)):
                yield entry, item

    def _require_empty(self, voiding: Document, item: Document, round_key: str) -> None:
        """Only an answer that accepts no house can be set aside. Its salt shows that it was one."""
        empty = {"intent": "move", "ranking": [], "anything_else": False, "salt": item["salt"]}
        receipts = [
            issued["receipt"]
            for entry, issued in super().items("rankings.submitted", "rankings.entered")
            if issued["id"] == item["id"] and entry["number"] < voiding["number"]
        ]
        if receipts[-1:] != [receipt(round_key, item["id"], empty)]:
            raise Mismatch(f"Entry {voiding['number']} sets aside an answer that was not empty.")


class Verifier(v1.Verifier):
    def checks(self) -> Iterator[tuple[str, Callable[[], str]]]:
        for subject, check in super().checks():
            if subject == "receipt":
                yield subject, partial(self.with_the_bed, check)
                continue
            yield subject, check
            if subject == "draw":
                yield "beds", self.check_beds

    def check_format(self) -> str:
        require_version_2_shape(self.bundle)
        return f"version 2 bundle of the round {quote(self.terms['round']['name'])}"

    def check_trail(self) -> str:
        self.trail = _Trail(self.bundle)
        return f"{len(self.trail.entries):,} entries in one unbroken chain, with one commitment and one draw"

    def check_beds(self) -> str:
        snapshot, drawn = self.bundle["snapshot"], self.bundle["draw"]
        self._require_preplacements_follow()
        _require_rooms_fit(snapshot)
        beds = name_beds(snapshot, drawn["outcome"], bytes.fromhex(drawn["seed"]))
        if beds != drawn["beds"]:
            wrong = min(key for key in beds.keys() | drawn["beds"].keys() if beds.get(key) != drawn["beds"].get(key))
            raise Mismatch(f"The bed of participant {quote(wrong)} is not the one that the seed gives.")
        recorded = [(entry["number"], entry["details"]) for entry in self.trail.all("beds.named")]
        if recorded != [(self.trail.last("round.drawn")["number"] + 1, {"beds": digest("beds", beds)})]:
            raise Mismatch("The trail does not record these beds, once and straight after the draw.")
        for entry in self.trail.all("bed.changed"):
            require_shape(entry["details"], {"participant": TEXT, "to": TEXT}, f"Entry {entry['number']}: details")
        return (
            f"naming beds again gives the same {len(beds):,} beds" if snapshot["rooms"] else "the round lists no rooms"
        )

    def with_the_bed(self, describe_receipt: Callable[[], str]) -> str:
        description = describe_receipt()
        issued = self.trail.items("rankings.submitted", "rankings.entered")
        pseudonym = next(item["id"] for _, item in issued if item["receipt"] == self.receipt)
        lines = []
        if bed := self.bundle["draw"]["beds"].get(pseudonym):
            room = self.bundle["snapshot"]["rooms"][bed[0]]
            lines.append(f"Drawn bed: {room['beds'][bed[1]]['name']} in room {room['name']} {room['building']}".strip())
        changes = (entry["details"] for entry in self.trail.all("bed.changed"))
        lines += [
            f"Bed later changed by the office to: {one['to']}" for one in changes if one["participant"] == pseudonym
        ]
        return "\n".join([description, *map(printable, lines)])

    def _require_preplacements_follow(self) -> None:
        names = {house["id"]: house["name"] for _, house in self.trail.items("houses.saved")}
        recorded = {person["id"]: person["preplaced"] for _, person in self.trail.items("participants.saved")}
        for person in self.bundle["snapshot"]["people"]:
            if person["preplaced"] != (names[recorded[person["id"]]] if person["out"] == "preplaced" else None):
                raise Mismatch(f"Participant {quote(person['id'])}: the pre-placement is not the one in the trail.")


def _require_rooms_fit(snapshot: Document) -> None:
    rooms, people = snapshot["rooms"], snapshot["people"]
    needed = Counter({house["id"]: house["capacity"] for house in snapshot["houses"]})
    needed.update(person["preplaced"] for person in people if person["preplaced"])
    open_beds: Counter[str] = Counter()
    for room in rooms:
        open_beds[room["house"]] += sum(bed["state"] == "open" for bed in room["beds"])
    for house, count in open_beds.items():
        if house not in needed or needed[house] != count:
            raise Mismatch(f"The rooms of house {quote(house)} do not have its number of beds.")
    if len({(room["building"], room["name"]) for room in rooms}) < len(rooms):
        raise Mismatch("The snapshot lists a room twice.")
    if any(len({bed["name"] for bed in room["beds"]}) < len(room["beds"]) for room in rooms):
        raise Mismatch("The snapshot lists a bed twice.")
    kept = set()
    for person in (person for person in people if person["bed"]):
        room, bed = person["bed"]
        own = person["home"] if person["out"] is None else person["preplaced"]
        exists = room < len(rooms) and bed < len(rooms[room]["beds"]) and (room, bed) not in kept
        if not (exists and rooms[room]["house"] == own and rooms[room]["beds"][bed]["state"] == "open"):
            raise Mismatch(
                f"Participant {quote(person['id'])}: their bed is not an open one of their own in their house."
            )
        kept.add((room, bed))
