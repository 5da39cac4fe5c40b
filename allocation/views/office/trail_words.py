"""Audit entries as sentences. The chain holds pseudonyms and houses' numbers, so names are looked up."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from allocation.models import AuditEntry, Participant, RandomValue, Round, User
from allocation.services.audit import ACTIONS
from allocation.services.bulk import having
from allocation.templatetags.wording import when
from allocation.views.student.words import counted, natural_order

Item = dict[str, Any]

MACHINES = {"system": "Roomdraw itself", "operator": "A command on the server"}
LABELS = {
    "name": "Name",
    "description": "Description",
    "time_zone": "Time zone",
    "opens_at": "Opening",
    "remind_at": "Reminder",
    "closes_at": "Deadline",
    "silent_applicants": "Applicants who never answer",
    "offer_days": "Days to accept an offer",
    "bundle_is_open": "Participants may download the bundle",
    "follows": "Follows the round with the key",
    "round": "Key of the new round",
    "include_placed": "Those with a room take part",
    "snapshot": "Fingerprint of the houses and rankings",
    "odds": "Fingerprint of the odds",
    "commitment": "Commitment",
    "outcome": "Fingerprint of the result",
    "was": "It was",
    "value": "Value",
    "student_id": "Student ID",
    "hold_reason": "Why beds are held",
    "preplacement_reason": "Why pre-placed",
}
JOBS = {"solve": "The odds", "draw": "The draw", "compare": "The comparison with other methods"}


@dataclass(frozen=True)
class Fact:
    """`aside` holds what is kept beside the chain, for officers."""

    sentence: str
    aside: str = ""


@dataclass(frozen=True)
class Line:
    """One entry. `more` counts the facts that were left out."""

    entry: AuditEntry
    title: str
    actor: str
    facts: list[Fact]
    more: int
    reason: str


class Reader:
    """Reads these entries for `user`, in a number of queries that does not depend on them."""

    def __init__(
        self,
        round_: Round,
        entries: Sequence[AuditEntry],
        user: User,
        *,
        about: Participant | None = None,
        most: int | None = None,
        with_private: bool = False,
    ) -> None:
        self.round, self.user, self.about, self.most = round_, user, about, most
        self.with_private = with_private and user.is_officer
        items = [item for entry in entries for item in self._items(entry)[:most]]
        actors = [entry.actor.partition(":") for entry in entries]
        pseudonyms = {str(item["id"]) for item in items} | {str(entry.details.get("participant")) for entry in entries}
        pseudonyms |= {key for _, _, key in actors}
        self.people = {
            person.pseudonym: str(person) for person in having(round_.participants.all(), "pseudonym", pseudonyms)
        }
        house_ids = {item.get(field) or 0 for item in items for field in ("home", "preplaced")} | {0}
        self.houses = dict(having(round_.houses.values_list("pk", "name"), "pk", house_ids))
        staff_ids = {int(key) for kind, _, key in actors if kind == "staff"} | {user.pk}
        self.staff = {f"staff:{member.pk}": str(member) for member in User.objects.filter(pk__in=staff_ids)}
        self.is_confirmed = RandomValue.objects.filter(round=round_).exists()

    def read(self, entry: AuditEntry) -> Line:
        note = getattr(entry, "note", None) if self.user.is_officer else None
        private = note.private if note and self.with_private else {}
        if items := self._items(entry):
            hidden = {item["id"]: item for item in private.get(entry.action.partition(".")[0], ())}
            asides = {key: " ".join(self._fields(item)) for key, item in hidden.items()}
            facts = [Fact(self._item(entry, item), asides.get(item["id"], "")) for item in items[: self.most]]
            facts.sort(key=lambda fact: natural_order(fact.sentence))
        else:
            facts = [Fact(sentence) for sentence in self._details(entry) + self._fields(private)]
        more = len(items or facts) - len(facts[: self.most])
        actor = MACHINES.get(entry.actor) or self.staff.get(entry.actor) or self._person(entry.actor.partition(":")[2])
        title = ACTIONS.get(entry.action, entry.action)
        return Line(entry, title, actor, facts[: self.most], more, note.reason if note else "")

    def _items(self, entry: AuditEntry) -> list[Item]:
        items = entry.details.get(entry.action.partition(".")[0])
        if not isinstance(items, list):
            return []
        return [item for item in items if self.about is None or item["id"] == self.about.pseudonym]

    def _item(self, entry: AuditEntry, item: Item) -> str:
        if entry.action == "houses.saved":
            rules = {
                f"{item['held']:,} held": item["held"],
                "closed": item["closed"],
                "restricted": item["restricted"],
                "cannot be kept": not item["retainable"],
            }
            facts = [counted(item["capacity"], "bed"), *(words for words, holds in rules.items() if holds)]
            return f"{item['name']}: {', '.join(facts)}."
        if entry.action == "houses.removed":
            return f"{item['name']}."
        name = self._person(item["id"])
        if entry.action == "participants.saved":
            return f"{name}: {self._standing(item)}, tier {item['tier']}."
        return f"{name}: receipt {self._digest(item['receipt'])}" if "receipt" in item else f"{name}."

    def _standing(self, item: Item) -> str:
        home, preplaced = (self.houses.get(item[field], "a house since removed") for field in ("home", "preplaced"))
        if item["withdrawn"]:
            return "withdrawn"
        if item["preplaced"]:
            return f"pre-placed in {preplaced}"
        if item["tenant"]:
            return f"tenant of {home}"
        return f"applicant who cannot keep their room in {home}" if item["home"] else "applicant"

    def _details(self, entry: AuditEntry) -> list[str]:
        details = entry.details
        match entry.action:
            case "reminders.queued":
                return [f"For {counted(details['people'], 'person', 'people')} who had not answered."]
            case "job.queued" | "job.failed":
                return [f"{JOBS.get(details['kind'], details['kind'])}."]
            case "commitment.announced":
                return [f"{details['mailed']:,} of {details['people']:,} had been mailed the commitment by then."]
            case "ceremony.entered" if not self.is_confirmed and self.round.state == Round.State.COMMITTED:
                return ["The digits are shown once a second officer has typed them from their own notes."]
            case "offer.accepted" | "offer.declined":
                return [f"The offer to {self._person(details['participant'])}."]
            case "result.corrected":
                move = f"from {details['from'] or 'no room'} to {details['to'] or 'no room'}"
                return [f"{self._person(details['participant'])}: {move}."]
            case "round.created":
                return self._fields({key: value for key, value in details.items() if value is not None})
        return self._fields(details)

    def _fields(self, fields: Item) -> list[str]:
        order = {key: position for position, key in enumerate(LABELS)}  # PostgreSQL keeps no order of its own.
        keys = sorted(fields.keys() - {"id"}, key=lambda key: (order.get(key, len(order)), key))
        labels = {key: LABELS.get(key, key.replace("_", " ").capitalize()) for key in keys}
        return [_full_stop(f"{labels[key]}: {self._value(key, fields[key])}") for key in keys]

    def _value(self, key: str, value: Any) -> str:
        if value is None or value == "":
            return "none"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, dict):
            return "; ".join(f"{name} = {self._value('', allowed)}" for name, allowed in value.items())
        if isinstance(value, list):
            return " or ".join(map(str, value))
        if key.endswith("_at"):
            return when(datetime.fromisoformat(value), self.round)
        if key == "silent_applicants":
            return str(Round.SilentApplicants(value).label).lower()
        return self._digest(value) if key in ("snapshot", "odds", "commitment", "outcome") else str(value)

    def _digest(self, digest: str) -> str:
        return f"{digest[:12]}…" if self.most else digest

    def _person(self, pseudonym: str) -> str:
        return self.people.get(pseudonym, f"Someone since removed ({pseudonym})")


def _full_stop(text: str) -> str:
    return text if text.endswith((".", "…", "!", "?")) else f"{text}."
