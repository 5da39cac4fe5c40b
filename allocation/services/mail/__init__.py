"""Sends the notices in the outbox, and tells the office how that is going."""

from allocation.services.mail.delivery import send_due_mail
from allocation.services.mail.outbox import Outbox, outbox_of, retry_mail, troubled_notices

__all__ = ["Outbox", "outbox_of", "retry_mail", "send_due_mail", "troubled_notices"]
