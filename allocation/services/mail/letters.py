"""Turns a notice into a mail, from how things stand when it is sent and not when it was queued."""

import re
from collections.abc import Callable
from email.utils import parseaddr
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse

from allocation.formats.canonical import digest
from allocation.models import Commitment, Notice, Offer, Placement, Ranking, Round
from allocation.services.setup.rankings import answer_of
from allocation.services.setup.rounds import deadline_sentence
from allocation.text.times import local_time

Letter = tuple[str, dict[str, Any]]  # How the subject begins, and what the template needs.


def compose(notice: Notice) -> EmailMessage | None:
    """None if the notice is no longer true."""
    round_, person = notice.round, notice.participant
    letter = _LETTERS[notice.kind](notice) if person.email and not _was_overtaken_by_cancelling(notice) else None
    if letter is None:
        return None
    subject, context = letter
    context |= {"round": round_, "person": person, "link": _link("student:round", round_.pk)}
    body = re.sub(r"\n{3,}", "\n\n", render_to_string(f"mail/{notice.kind}.txt", context))
    # The same for every try, so that a mailbox can tell if a sender died between sending and noting it.
    identity = digest("notice", [round_.key, person.pseudonym, person.email, notice.kind, notice.occasion])
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {"Message-ID": f"<{identity[:32]}@{domain}>", "Auto-Submitted": "auto-generated"}
    return EmailMessage(_one_line(f"{subject}: {round_.name}"), body.strip() + "\n", to=[person.email], headers=headers)


def _was_overtaken_by_cancelling(notice: Notice) -> bool:
    ended_at = notice.round.ended_at
    return notice.round.state == Round.State.CANCELLED and ended_at is not None and notice.created_at < ended_at


def _link(route: str, argument: object) -> str:
    return settings.ROOMDRAW_BASE_URL + reverse(route, args=[argument])


def _one_line(text: str) -> str:
    """No break can start another header. The word joiner keeps a mail reader from decoding "=?...?=" as a command."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split()).replace("=?", "=\N{WORD JOINER}?")


def _invitation(notice: Notice) -> Letter | None:
    if not (notice.round.takes_rankings and notice.participant.is_in_pool):
        return None
    return "Choose your room", {"deadline": deadline_sentence(notice.round)}


def _reminder(notice: Notice) -> Letter | None:
    person = notice.participant
    has_answered = not notice.round.participants.unanswered().filter(pk=person.pk).exists()
    has_newer = person.notices.filter(kind=notice.kind, pk__gt=notice.pk).exists()
    if has_answered or has_newer or not notice.round.takes_rankings:
        return None
    return "You have not answered yet", {"deadline": deadline_sentence(notice.round)}


def _receipt(notice: Notice) -> Letter | None:
    round_, ranking = notice.round, notice.participant.ranking
    if ranking is None or ranking.receipt != notice.occasion:  # The answer that replaced it has a notice of its own.
        return None
    return "Your receipt", {
        "ranking": ranking,
        "answer": answer_of(ranking),
        "received": local_time(round_, ranking.submitted_at),
        "deadline": round_.closes_at and local_time(round_, round_.closes_at),
    }


def _change(notice: Notice) -> Letter:
    return "A change that affects you", {"text": notice.text, "when": local_time(notice.round, notice.created_at)}


def _commitment(notice: Notice) -> Letter:
    commitment = Commitment.objects.get(round=notice.round)
    return "Keep this to check the draw", {
        "commitment": commitment,
        "beacon_at": commitment.beacon_at and local_time(notice.round, commitment.beacon_at),
        "public_link": _link("public:round", notice.round.key),
    }


def _result(notice: Notice) -> Letter:
    person = notice.participant
    offer = Offer.objects.select_related("house").get(participant=person)
    return "Your result", {
        "offer": offer,
        "placement": Placement.objects.filter(participant=person).first(),
        "was_corrected": person.corrections.exists(),
        "is_leaving": person.ranking and person.ranking.intent == Ranking.Intent.LEAVE,
        "due": offer.due_at and local_time(notice.round, offer.due_at),
        "public_link": _link("public:round", notice.round.key),
    }


_LETTERS: dict[str, Callable[[Notice], Letter | None]] = {
    Notice.Kind.INVITATION: _invitation,
    Notice.Kind.REMINDER: _reminder,
    Notice.Kind.RECEIPT: _receipt,
    Notice.Kind.CHANGE: _change,
    Notice.Kind.COMMITMENT: _commitment,
    Notice.Kind.RESULT: _result,
}
