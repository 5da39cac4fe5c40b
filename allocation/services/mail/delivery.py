"""Empties the outbox. Any number of senders may run at once: each notice is claimed by a conditional update.

Trouble with one notice delays or fails that notice. Trouble with the server ends the run and delays them all.
"""

import logging
import smtplib
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from enum import Enum, auto

from django.conf import settings
from django.core.mail.backends.base import BaseEmailBackend
from django.db import DatabaseError, InterfaceError, transaction
from django.db.models import Case, Min, QuerySet, When
from django.utils import timezone

from allocation.models import Notice
from allocation.services.jobs.leases import stopping
from allocation.services.mail.backends import mail_server
from allocation.services.mail.letters import compose
from allocation.services.results.offers import start_days

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 12
CLAIM = timedelta(minutes=5)  # Longer than an exchange can last. It runs out only if the sender has died.
_LONGEST_PAUSE = timedelta(minutes=5)
_THROTTLED_AFTER = 10  # So many "try later" replies in a row mean that the server is throttling us.
_BATCH = 25  # Few enough that what is read is still fresh when it is sent.
_CLOSING = 421  # The SMTP reply of a server that is going away.

# What has gone out and is not yet marked so. If the database is away just then, the next run catches up.
_unmarked: dict[int, datetime] = {}


class _Fate(Enum):
    SENT = auto()
    DEFERRED = auto()
    SETTLED = auto()  # Failed for good, dropped, or claimed by another sender.


def send_due_mail(seconds: float = 60) -> int:
    """Send until nothing is due or the time is up, over one connection. Return how many went out."""
    _mark_sent()
    if not _due().exists():
        return 0
    server = mail_server()
    sent = deferred = 0
    try:
        server.open()
        for notice in _queue(until=time.monotonic() + seconds):
            fate = _deliver(notice, server)
            sent += fate is _Fate.SENT
            deferred = 0 if fate is _Fate.SENT else deferred + (fate is _Fate.DEFERRED)
            if deferred >= _THROTTLED_AFTER:
                _pause_all("The mail server asks us to slow down.")
                break
    except OSError as error:  # smtplib's errors are among these.
        if not sent:  # If some went out, the server may only cap the mails per connection, so do not pause.
            _pause_all(_server_trouble(error))
    finally:
        with suppress(OSError):
            server.close()
    return sent


def _due() -> QuerySet[Notice]:
    return Notice.objects.filter(status=Notice.Status.PENDING, next_attempt_at__lte=timezone.now())


def _queue(until: float) -> Iterator[Notice]:
    """Commitments first, since they must arrive before the random value exists. What has failed before goes last."""
    commitments_first = Case(When(kind=Notice.Kind.COMMITMENT, then=0), default=1)
    notices = Notice.objects.select_related("round", "user", "participant__home", "participant__ranking")
    while keys := list(_due().order_by("attempts", commitments_first, "pk").values_list("pk", flat=True)[:_BATCH]):
        for notice in sorted(notices.filter(pk__in=keys), key=lambda notice: keys.index(notice.pk)):
            yield notice
            if stopping.is_set() or time.monotonic() > until:
                return


def _deliver(notice: Notice, server: BaseEmailBackend) -> _Fate:
    notice.attempts += 1
    if (
        not _due()
        .filter(pk=notice.pk)
        .update(attempts=notice.attempts, error="", next_attempt_at=timezone.now() + CLAIM)
    ):
        return _Fate.SETTLED
    try:
        if (message := compose(notice)) is None:
            _settle(Notice.objects.filter(pk=notice.pk), timezone.now(), status=Notice.Status.DROPPED)
            return _Fate.SETTLED
        server.send_messages([message])
    except OSError as error:
        return _refused(notice, error)
    except (DatabaseError, InterfaceError):
        raise
    except Exception:  # One letter that cannot be written must not stop the others.
        logger.exception("Notice %s could not be written.", notice.pk)
        _give_up(notice.pk, "This mail could not be written. Check the address; the worker's log has the details.")
        return _Fate.SETTLED
    _unmarked[notice.pk] = timezone.now()
    _mark_sent()
    return _Fate.SENT


def _mark_sent() -> None:
    for notice_id, moment in _unmarked.copy().items():
        mark_sent(Notice.objects.filter(pk=notice_id), moment)
        _unmarked.pop(notice_id, None)


def mark_sent(notices: QuerySet[Notice], moment: datetime) -> None:
    _settle(notices, moment, status=Notice.Status.SENT, sent_at=moment, error="")


@transaction.atomic
def _settle(notices: QuerySet[Notice], moment: datetime, **changes: object) -> None:
    start_days(notices, moment)
    notices.update(**changes)


def _refused(notice: Notice, error: OSError) -> _Fate:
    """Note what became of the notice. If the trouble is the server's, raise it again."""
    code, reply = _reply(error)
    is_about_it = isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError) and code != _CLOSING
    what = "address" if isinstance(error, smtplib.SMTPRecipientsRefused) else "mail"
    if is_about_it and code >= 500:
        _give_up(notice.pk, f"The mail server refused this {what}: {reply}")
        return _Fate.SETTLED
    why = f"The mail server cannot take this {what} yet: {reply}" if is_about_it else _server_trouble(error)
    if notice.attempts >= MOST_ATTEMPTS:
        _give_up(notice.pk, f"Given up after {notice.attempts} tries. {why}")
    else:
        pause = timedelta(minutes=min(2 ** (notice.attempts - 1), 120) if is_about_it else 0)
        Notice.objects.filter(pk=notice.pk).update(error=why, next_attempt_at=timezone.now() + pause)
    if not is_about_it:
        raise error
    return _Fate.DEFERRED


def _give_up(notice_id: int, why: str) -> None:
    logger.warning("Notice %s has failed. The round's mail page says why.", notice_id)
    Notice.objects.filter(pk=notice_id).update(status=Notice.Status.FAILED, error=why, next_attempt_at=timezone.now())


def _pause_all(why: str) -> None:
    """Wait half as long as the oldest notice has: the pauses grow with the outage, and no counter need be kept."""
    now = timezone.now()
    oldest = _due().aggregate(oldest=Min("created_at"))["oldest"] or now
    pause = min(max((now - oldest) / 2, timedelta(seconds=settings.ROOMDRAW_SWEEP_SECONDS)), _LONGEST_PAUSE)
    count = _due().update(error=why, next_attempt_at=now + pause)
    logger.warning("%s mails wait for %.0f seconds. %s", count, pause.total_seconds(), why)


def _server_trouble(error: OSError) -> str:
    reply = _reply(error)[1]
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"The mail server refused the user name or password in EMAIL_URL: {reply}"
    if isinstance(error, smtplib.SMTPSenderRefused):
        return f"The mail server takes no mail from the sender in ROOMDRAW_MAIL_FROM: {reply}"
    return f"The mail server is not available: {reply}"


def _reply(error: OSError) -> tuple[int, str]:
    """The SMTP code, or 0, and what was said, as one short line."""
    code, said = 0, error.strerror or str(error)
    text: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPResponseException):
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            code, text = next(iter(error.recipients.values()))
        else:
            code, text = error.args[:2]
        said = f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
    return code, "".join(letter if letter.isprintable() else " " for letter in said[:300])
