"""Who may sign in, and the mail that carries a code."""

import logging
import random
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.sessions.backends.db import SessionStore
from django.core.cache import cache
from django.core.mail import get_connection, send_mail
from django.db.models import Exists, Q, QuerySet
from django.template.loader import render_to_string

from allocation.errors import NotAllowed
from allocation.models import Participant, User
from allocation.services.accounts.members import STAFF_ROLES

logger = logging.getLogger(__name__)

# Not Celery: a code must not lie in the broker, wait behind 10,000 notices, or depend on Redis being up.
senders = ThreadPoolExecutor(4, thread_name_prefix="sign-in-mail")


def may_sign_in(email: str) -> bool:
    """Whether the address is that of staff or on a roster. The same queries run whatever the answer."""
    barred = Q(is_active=False) if settings.ROOMDRAW_DEMO else Q(is_active=False) | Q(is_demo=True)
    accounts = User.objects.filter(email=email)
    is_staff = accounts.filter(role__in=STAFF_ROLES).exclude(barred).exists()
    is_on_roster = Participant.objects.filter(~Exists(accounts.filter(barred)), email=email).exists()
    return bool(email) and (is_staff or is_on_roster)


def account_for(email: str) -> User:
    """The account of someone who has proved this address. A student's is made at the first sign-in."""
    if not may_sign_in(email):
        raise NotAllowed(f"{email} is on no roster. If it should be, ask the housing office which address they have.")
    defaults = {"password": make_password(None), "is_demo": settings.ROOMDRAW_DEMO}
    return User.objects.get_or_create(email=email, defaults=defaults)[0]


def account_for_claims(claims: Mapping[str, Any]) -> User:
    """The account that the campus's OpenID provider vouches for."""
    name = settings.ROOMDRAW_OIDC_CLAIM
    value = str(claims[name]) if type(claims.get(name)) in (str, int) else ""
    # Lower-casing turns some other letters into ASCII ones, and so one person's address into another's.
    if not (value and value.isascii() and value.isprintable()):
        raise NotAllowed(f"The campus sign-in did not send a usable “{name}”, so it cannot be matched to the roster.")
    if name == "email" and claims.get("email_verified") not in (True, "true"):
        raise NotAllowed("The campus sign-in has not verified your email address.")
    if settings.ROOMDRAW_OIDC_MATCH == "email":
        return account_for(value.lower())
    emails = set(Participant.objects.filter(student_id=value).exclude(email="").values_list("email", flat=True))
    # Officers edit rosters, so a student number must never lead into a colleague's account.
    if len(emails) != 1 or User.objects.filter(email__in=emails, role__in=STAFF_ROLES).exists():
        raise NotAllowed("Your student number does not match exactly one student on the rosters.")
    return account_for(emails.pop())


def demo_accounts() -> QuerySet[User]:
    accounts = User.objects.filter(is_demo=True, is_active=True).order_by("pk")
    return accounts if settings.ROOMDRAW_DEMO else accounts.none()


def second_factor_of(user: User) -> int | None:
    """The number of the person's authenticator app. A new one has a new number."""
    apps = Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP)
    number: int | None = apps.values_list("pk", flat=True).first()
    return number


def needs_second_factor(user: User) -> bool:
    return settings.ROOMDRAW_STAFF_SECOND_FACTOR and user.is_staff_member


def lacks_second_factor(user: User) -> bool:
    return needs_second_factor(user) and second_factor_of(user) is None


def send_code(*, email: str, code: str) -> None:
    """Mail the code if the address may sign in. Neither the time that this takes nor a mail fault tells which."""
    _forget_expired_sessions()
    # The pause moves the work of sending clear of this response and of the page that follows it.
    due = time.monotonic() + random.SystemRandom().uniform(0.3, 0.8)
    senders.submit(_deliver, email, code, may_sign_in(email), due)


def _deliver(email: str, code: str, is_known: bool, due: float) -> None:
    if not is_known:
        return
    time.sleep(max(0, due - time.monotonic()))
    lifetime = settings.ACCOUNT_LOGIN_BY_CODE_TIMEOUT
    if time.monotonic() > due + lifetime:
        logger.error("A sign-in code expired before the mail server could take it.")
        return
    context = {"code": code, "minutes": lifetime // 60, "site": settings.ROOMDRAW_BASE_URL}
    try:
        text = render_to_string("accounts/code_mail.txt", context)
        send_mail("Your Roomdraw sign-in code", text, None, [email], connection=get_connection(timeout=15))
    except Exception as error:  # Nobody waits for this thread, so whatever is not logged here is lost.
        logger.error("A sign-in code could not be mailed: %s: %s", type(error).__name__, error)


def _forget_expired_sessions() -> None:
    """They hold addresses and unsent rankings. Once an hour is enough."""
    if not cache.get("sessions-cleared"):
        cache.set("sessions-cleared", True, 3600)
        SessionStore.clear_expired()
