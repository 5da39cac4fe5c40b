"""Taking in the random value that a commitment names. Accepting it queues the draw."""

import re
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from allocation.errors import Conflict, Invalid, NotAllowed, Stale
from allocation.formats import beacon
from allocation.formats.canonical import Document
from allocation.formats.errors import BadInput
from allocation.models import CeremonyEntry, Commitment, Job, Notice, RandomValue, Round, User
from allocation.services.common.access import Actor, lock_for_officer
from allocation.services.common.audit import record
from allocation.services.common.validation import checked_reason
from allocation.services.draw.readiness import unsent_commitments
from allocation.services.jobs.leases import queue_job
from allocation.text.times import local_time

_SEPARATORS = re.compile(r"[\s,;.\-/]")


@transaction.atomic
def accept_beacon(*, actor: Actor, round_id: int, text: str) -> RandomValue:
    """Take the signature, in hexadecimal or as a relay's JSON. Only one can verify, so whoever brings it is trusted."""
    round_ = lock_for_officer(actor, round_id)
    number = _source(round_, "beacon")["round"]
    due = beacon.time_of(number)
    if timezone.now() < due:
        raise Conflict(f"Beacon round {number} does not exist until {local_time(round_, due)}.")
    try:
        signature = beacon.read_signature(text, number)
    except BadInput as error:
        raise Invalid(str(error), "signature") from None
    if existing := RandomValue.objects.filter(round=round_).first():
        return existing
    _count_announcements(round_, actor, before=due)
    return _accept(round_, "beacon.accepted", signature, actor)


@transaction.atomic
def enter_ceremony(
    *, actor: User, round_id: int, value: str, reason: str = "", based_on: str | None = None
) -> CeremonyEntry:
    """Note what the ceremony gave. Replacing an entry, or going on before every mail is out, needs a reason.

    `based_on` is the number of the entry that the officer's page knew of, or "" if it knew of none.
    """
    round_ = lock_for_officer(actor, round_id)
    value = _digits(value, _source(round_, "ceremony"))
    reason = checked_reason(reason)
    last = round_.ceremony_entries.last()
    if last and last.value == value:
        return last
    if round_.ceremony_entries.exists() and RandomValue.objects.filter(round=round_).exists():
        raise Conflict("The ceremony's result has been confirmed, and cannot change.")
    if last and based_on not in (None, str(last.pk)):
        raise Stale(f"{last.entered_by} has entered a result since you opened this page. Nothing was replaced.")
    if last and not reason:
        raise Invalid("Say why the first entry was wrong. Everyone who checks the draw will see both.", "reason")
    if last is None:
        if not reason and (unsent := unsent_commitments(round_)):
            raise Conflict(str(unsent[0]))
        _count_announcements(round_, actor, before=timezone.now())
    record(round_, "ceremony.entered", actor=actor, details={"value": value}, reason=reason)
    return CeremonyEntry.objects.create(round=round_, value=value, entered_by=actor)


@transaction.atomic
def confirm_ceremony(*, actor: User, round_id: int, value: str) -> RandomValue:
    """A second officer types the result from their own notes."""
    round_ = lock_for_officer(actor, round_id)
    value = _digits(value, _source(round_, "ceremony"))
    entry = round_.ceremony_entries.last()
    if entry is None:
        raise Conflict("No result has been entered yet.")
    if entry.entered_by_id == actor.pk:
        raise NotAllowed("You entered this result, so another officer must confirm it.")
    if entry.value != value:
        raise Invalid("This differs from what your colleague entered. Check both against the ceremony.", "value")
    return RandomValue.objects.filter(round=round_).first() or _accept(round_, "ceremony.confirmed", value, actor)


def _source(round_: Round, kind: str) -> Document:
    commitment = Commitment.objects.filter(round=round_).first()
    if commitment is None or round_.state == Round.State.CANCELLED:
        raise Conflict(f"The round is {round_.state}. It takes a random value only once it is committed.")
    if commitment.source["kind"] != kind:
        raise Conflict(f"The commitment does not name a {kind} as its source of randomness.")
    return commitment.source


def _digits(text: str, source: Document) -> str:
    digits = _SEPARATORS.sub("", text)
    if not re.fullmatch("[0-9]*", digits):
        raise Invalid("The result must be digits only. Spaces and commas between them are fine.", "value")
    if len(digits) != source["digits"]:
        raise Invalid(f"The commitment promises {source['digits']} digits, and this has {len(digits)}.", "value")
    return digits


def _count_announcements(round_: Round, actor: Actor, *, before: datetime) -> None:
    sent = round_.notices.filter(kind=Notice.Kind.COMMITMENT, status=Notice.Status.SENT, sent_at__lt=before)
    mailed = sent.values("participant").distinct().count()  # A corrected address gets a second copy.
    people = round_.participants.filter(is_withdrawn=False).count()
    record(round_, "commitment.announced", actor=actor, details={"mailed": mailed, "people": people})


def _accept(round_: Round, action: str, value: str, actor: Actor) -> RandomValue:
    record(round_, action, actor=actor, details={"value": value})
    queue_job(round_, Job.Kind.DRAW, actor=actor)
    return RandomValue.objects.create(round=round_, value=value)
