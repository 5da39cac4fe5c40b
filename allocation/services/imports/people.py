"""Finds a file's people on the roster, and stores what it says of them."""

from collections.abc import Iterable, Mapping, Sequence

from allocation.formats.cells import comparable
from allocation.formats.errors import BadInput, RowFault, quote, quote_some
from allocation.formats.names import Names
from allocation.formats.records import PersonRecord
from allocation.models import Bed, Participant, Round
from allocation.services.common.access import Actor
from allocation.services.common.chains import holdings
from allocation.services.imports.descriptions import describe_difference, describe_person, unless_alike
from allocation.services.imports.report import ImportFile, Report, Tally
from allocation.services.setup.inventory import beds_of
from allocation.services.setup.participants import ParticipantChange, save_participants
from allocation.text.english import counted


class Roster:
    """Says which participant an answer is from. Giving it to the wrong one is worse than asking."""

    def __init__(self, round_: Round, add_people: bool) -> None:
        rows = list(round_.participants.values_list("student_id", "email", "name"))
        self.is_empty = not rows
        self.takes_newcomers = add_people or self.is_empty
        self.emails = {student_id: email for student_id, email, _ in rows}
        self.by_email = {email: student_id for student_id, email, _ in rows if email}
        self.ids = Names(self.emails)
        self.by_name: dict[str, list[str]] = {}
        for student_id, _, name in rows:
            self.by_name.setdefault(comparable(name), []).append(student_id)
        self.addresses = Names(self.by_email)
        self.other_addresses: list[str] = []

    def recognise(self, person: PersonRecord) -> str | None:
        by_id = self.ids.find(person.id)
        by_email = self.by_email.get(person.email or person.id)
        if by_email and by_email not in (by_id, person.email) and person.has_id and "@" not in person.id:
            raise BadInput(f"the id is {quote(person.id)}, but the email is that of {quote(by_email)} on the roster")
        if by_id and not by_email and person.email and self.emails[by_id]:
            self.other_addresses.append(by_id)
        if known := by_email or by_id:
            return known
        if self.ids.is_ambiguous(person.id):
            raise BadInput(_ambiguous(person.id))
        namesakes = self.by_name.get(comparable(person.id), [])
        if len(namesakes) > 1:
            raise BadInput(f"several people on the roster are called {quote(person.id)}. Use ids or emails")
        if namesakes or self.takes_newcomers:
            return namesakes[0] if namesakes else None
        # A student id that is one digit off is usually someone else's, so only addresses get a suggestion.
        hint = self.addresses.suggestion(person.id) if "@" in person.id else ""
        raise BadInput(
            f"{quote(person.id)} is not on the roster{hint or '. Correct it, or add such people (--add-people)'}"
        )

    def warnings(self) -> list[str]:
        others = list(dict.fromkeys(self.other_addresses))
        return [f"found by id, though the roster has another email: {quote_some(others)}"] if others else []


def match_roster(round_: Round, records: Sequence[PersonRecord], report: Report) -> list[PersonRecord]:
    """Give a roster file's records the ids under which they are stored: "7" may be "007" after a spreadsheet.

    An exact id always wins. A record that could be someone else's becomes a fault, and is not returned.
    """
    emails = dict(round_.participants.values_list("student_id", "email"))
    by_email = {email: student_id for student_id, email in emails.items() if email}
    ids, listed = Names(emails), {record.id for record in records}
    matched, respelt = [], []
    for record in records:
        if not record.has_id:
            record.id = by_email.get(record.id, record.id)
        elif ids.is_ambiguous(record.id):
            report.faults.append(RowFault(record.row, _ambiguous(record.id)))
            continue
        elif (known := ids.find(record.id)) and known not in listed:
            if record.email and emails[known] not in ("", record.email):
                problem = f"{quote(record.id)} looks like {quote(known)} on the roster, who has another email"
                remedy = "If they are one person, use the roster's spelling. If not, add them on the roster's page"
                report.faults.append(RowFault(record.row, f"{problem}. {remedy}"))
                continue
            respelt.append(f"{record.id} as {known}")
            record.id = known
        matched.append(record)
    if respelt:
        report.warnings.append(f"ids that were found under the roster's spelling: {quote_some(respelt)}")
    if absent := len(emails.keys() - {record.id for record in records}):
        report.warnings.append(
            f"the roster also has {counted(absent, 'person', 'people')} whom the file lacks. Nobody is removed"
        )
    return matched


def _ambiguous(student_id: str) -> str:
    return f"{quote(student_id)} could be any of several ids on the roster. Spell it exactly as the roster does"


def store_people(
    actor: Actor, round_: Round, file: ImportFile, records: Sequence[PersonRecord], report: Report
) -> None:
    stored = {person.student_id: person for person in round_.participants.all()}
    houses = dict(round_.houses.values_list("pk", "name"))
    beds = {bed.pk: bed for bed in beds_of(round_)}
    changes = [_change(record, stored.get(record.id)) for record in records]
    with report.collecting_faults(records):
        saved = save_participants(actor=actor, round_id=round_.pk, participants=changes, reason=file.reason)
        report.tallies.append(Tally("people", len(saved.created), len(saved.updated), saved.unchanged))
        for person in saved.updated:
            before, after = _facts(stored[person.student_id], houses, beds), _facts(person, houses, beds)
            report.note_change(describe_difference(person.student_id, before, after))
        for record in records:
            if record.id not in stored:
                report.note_change(
                    f"Add {record.id}{f' ({record.name})' if record.name else ''}.", describe_person(record)
                )
        placed = set(holdings(round_).values_list("offer__participant__key", flat=True))
        moved = (
            one
            for one in saved.updated
            if (one.home_id, one.home_bed_id) != (stored[one.student_id].home_id, stored[one.student_id].home_bed_id)
        )
        if uprooted := [person.student_id for person in moved if person.key in placed]:
            report.warnings.insert(0, f"this changes the room that an earlier round gave to {quote_some(uprooted)}")
        _warn_of_surprises(saved.created + saved.updated, report)


def _warn_of_surprises(people: Iterable[Participant], report: Report) -> None:
    people = [person for person in people if person.is_in_pool]
    if unreachable := [person.student_id for person in people if not person.email]:
        report.warnings.append(f"without an email, so unable to sign in or be told: {quote_some(unreachable)}")
    if displaced := [person.student_id for person in people if person.home_id and not person.is_tenant]:
        report.warnings.append(f"entering as applicants, since they cannot keep their room: {quote_some(displaced)}")


def _change(record: PersonRecord, stored: Participant | None) -> ParticipantChange:
    attributes = None
    if record.attributes is not None:  # An attribute that the file has no column for stays as it is.
        kept: dict[str, str] = stored.attributes if stored else {}
        differing = {
            name: text for name, text in record.attributes.items() if unless_alike(text, kept.get(name, "")) is not None
        }
        attributes = kept | differing
    is_address = record.email is None and "@" in record.id and stored is None
    return ParticipantChange(
        student_id=record.id,
        name=unless_alike(record.name, stored.name if stored else ""),
        email=record.id if is_address else record.email,
        tier=record.tier,
        attributes=attributes,
        home=record.home,
        is_tenant=record.is_tenant,
        preplaced_in=record.preplaced_in,
        preplacement_reason=unless_alike(record.reason, stored.preplacement_reason if stored else ""),
        is_withdrawn=record.is_withdrawn,
        home_bed=record.home_bed,
        preplaced_bed=record.preplaced_bed,
    )


def _facts(person: Participant, houses: Mapping[int, str], beds: Mapping[int, Bed]) -> dict[str, object]:
    return {
        "name": person.name,
        "email": person.email,
        "tier": person.tier,
        "current room": str(beds.get(person.home_bed_id or 0) or houses.get(person.home_id or 0, "")),
        "sure of that room": person.is_tenant,
        "pre-placement": str(beds.get(person.preplaced_bed_id or 0) or houses.get(person.preplaced_in_id or 0, "")),
        "reason": person.preplacement_reason,
        "withdrawn": person.is_withdrawn,
        **{f"attribute {name}": value for name, value in person.attributes.items()},
    }
