"""The accounts of staff. They belong to no round, so changes go to the server's log and not to an audit trail."""

import logging

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from allocation.errors import Conflict, Fault, Invalid, NotFound
from allocation.models import User
from allocation.services.common.access import OPERATOR, Actor, require_officer
from allocation.services.common.notices import tell_staff

logger = logging.getLogger(__name__)

STAFF_ROLES = (User.Role.OFFICER, User.Role.AUDITOR)
_STAFF_LOCK = 0x726F6F6D
_FIRST_OFFICER = "roomdraw.first-officer"


def staff_accounts() -> QuerySet[User]:
    accounts = User.objects.filter(role__in=STAFF_ROLES)
    return accounts if settings.ROOMDRAW_DEMO else accounts.filter(is_demo=False)


def staff_account(user_id: int) -> User:
    account = staff_accounts().filter(pk=user_id).first()
    if account is None:
        raise NotFound("There is no such member of staff.")
    return account


def has_officer() -> bool:
    return staff_accounts().filter(role=User.Role.OFFICER, is_active=True).exists()


def first_officer_link() -> str | None:
    """An address for the operator to open. It lasts a day, and stops working once there is an officer."""
    if has_officer():
        return None
    return settings.ROOMDRAW_BASE_URL + reverse("first_officer", args=[signing.dumps("", salt=_FIRST_OFFICER)])


def require_first_officer_link(secret: str) -> None:
    try:
        signing.loads(secret, salt=_FIRST_OFFICER, max_age=settings.PASSWORD_RESET_TIMEOUT)
    except signing.BadSignature:
        raise NotFound("This link is incomplete or has expired. Start the server again for a new one.") from None
    if has_officer():
        raise NotFound("This link has been used: there is an officer already. Sign in instead.")


@transaction.atomic
def create_first_officer(*, secret: str, email: str, name: str, password: str) -> User:
    _lock_staff(OPERATOR)
    require_first_officer_link(secret)
    officer = restore_officer(email=email, name=name)
    set_password(user=officer, password=password)
    return officer


@transaction.atomic
def restore_officer(*, email: str, name: str = "", reset: bool = False) -> User:
    """The operator's way in: make this address an active officer, whatever it was before."""
    _lock_staff(OPERATOR)
    account = _account_of(email)
    account.name, account.role, account.is_active = name or account.name, User.Role.OFFICER, True
    _save(account, OPERATOR)
    if reset:
        _forget_credentials(account)
    return account


@transaction.atomic
def add_staff(*, actor: Actor, email: str, name: str, role: str) -> User:
    """Someone who has signed in as a student keeps that account, and gains the role."""
    _lock_staff(actor)
    account = _account_of(email)
    if account.role in STAFF_ROLES:
        raise Invalid("This address already belongs to a member of staff.", "email")
    if role not in STAFF_ROLES:
        raise Invalid("Staff are officers or auditors.", "role")
    account.name, account.role, account.is_active = name, role, True
    _save(account, actor)
    added = f"{actor if isinstance(actor, User) else 'The operator'} has added you to Roomdraw as an {role}."
    link = settings.ROOMDRAW_BASE_URL + reverse("account_login")
    how = f"Sign in with this email address:\n{link}"
    tell_staff(account, "You have been added to Roomdraw", f"{added}\n\n{how}")
    return account


@transaction.atomic
def change_staff(*, actor: Actor, user_id: int, name: str, role: str, is_active: bool) -> User:
    """Whoever is deactivated or leaves the staff loses their sessions, password, second factor and API tokens."""
    _lock_staff(actor)
    account = staff_account(user_id)
    account.name, account.role, account.is_active = name, role, is_active
    others = staff_accounts().filter(role=User.Role.OFFICER, is_active=True).exclude(pk=user_id)
    if not account.is_officer and not others.exists():
        raise Conflict("This is the last officer. Make someone else an officer first.")
    _save(account, actor)
    if not account.is_staff_member:
        _forget_credentials(account)
    return account


@transaction.atomic
def reset_sign_in(*, actor: Actor, user_id: int) -> User:
    """For a lost phone or a leaked password. The person then signs in by a mailed code."""
    _lock_staff(actor)
    account = staff_account(user_id)
    _forget_credentials(account)
    logger.info("%s reset the sign-in of account %s.", _named(actor), account.pk)
    return account


def set_password(*, user: User, password: str) -> None:
    """This ends the person's other sessions."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Invalid([Fault(message, "password") for message in error.messages]) from error
    user.set_password(password)
    user.save(update_fields=["password"])


def password_link(user: User) -> str:
    """An address at which this person chooses a password. It lasts a day, or until their next sign-in."""
    secret = default_token_generator.make_token(user)
    return settings.ROOMDRAW_BASE_URL + reverse("password_link", args=[user.pk, secret])


def password_link_owner(*, user_id: int, secret: str) -> User:
    account = staff_accounts().filter(pk=user_id, is_active=True).first()
    if account is None or not default_token_generator.check_token(account, secret):
        raise NotFound("This link has been used or has expired. Ask for a new one.")
    return account


def _lock_staff(actor: Actor) -> None:
    """One change at a time, or two officers could each remove the other. There may be no row to lock yet."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_STAFF_LOCK])
    require_officer(User.objects.get(pk=actor.pk) if isinstance(actor, User) else actor)


def _account_of(email: str) -> User:
    email = email.strip().lower()
    account = User.objects.filter(email=email).first()
    if account is None:
        account = User(email=email, is_demo=settings.ROOMDRAW_DEMO)
        account.set_unusable_password()
    elif account.is_demo and not settings.ROOMDRAW_DEMO:
        raise Invalid("This address belongs to a demo account, which works only in the demo.", "email")
    return account


def _save(account: User, actor: Actor) -> None:
    try:
        account.clean_fields()
    except ValidationError as error:
        raise Invalid([Fault(" ".join(texts), field) for field, texts in error.message_dict.items()]) from error
    account.save()
    activity = "active" if account.is_active else "deactivated"
    logger.info("%s saved account %s: %s, %s.", _named(actor), account.pk, account.role, activity)


def _forget_credentials(account: User) -> None:
    account.set_unusable_password()  # A new random value, to which no session is tied.
    account.save(update_fields=["password"])
    Authenticator.objects.filter(user=account).delete()
    account.api_tokens.filter(revoked_at=None).update(revoked_at=timezone.now())


def _named(actor: Actor) -> str:
    return f"Account {actor.pk}" if isinstance(actor, User) else "The operator"
