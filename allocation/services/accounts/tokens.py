"""Making, checking and revoking the API's tokens.

A token holds 256 random bits, so a plain hash hides it as well as a slow one would, and can be looked up.
"""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from allocation.errors import Invalid, NotAllowed, NotFound
from allocation.models import ApiToken, User
from allocation.models.limits import LONGEST_TOKEN_NAME
from allocation.services.accounts.sign_in import lacks_second_factor
from allocation.services.common.access import Actor, is_officer, require_staff
from allocation.services.common.validation import Faults

DEFAULT_DAYS = 90
_MOST_DAYS = 3650
_MARK = "rd_"  # Lets people and scanners recognise a token that has strayed.
_SHOWN = len(_MARK) + 6
_LAST_USE_PRECISION = timedelta(minutes=1)


@transaction.atomic
def create_token(
    *, actor: Actor, user: User, name: str, read_only: bool = False, days: int | None = DEFAULT_DAYS
) -> tuple[ApiToken, str]:
    """Return the token and its secret, which is stored nowhere. With `days` None it never expires."""
    require_staff(actor)
    if isinstance(actor, User) and actor != user:
        # Or one officer could both enter and confirm a ceremony's result.
        raise NotAllowed("You can make tokens only for yourself.")
    user = User.objects.select_for_update().get(pk=user.pk)
    if not user.is_staff_member:
        raise Invalid(f"{user.email} is not an active officer or auditor, so cannot have a token.")
    if lacks_second_factor(user):
        raise Invalid(f"{user.email} must set up a second factor first.")
    name = name.strip()
    faults = Faults()
    faults.text("name", name, LONGEST_TOKEN_NAME, required=True)
    if not faults.found and not name.isprintable():
        faults.add("name", "The name must be plain text on one line.")
    if days is not None:
        faults.number("days", days, 1, _MOST_DAYS)
    faults.refuse()
    if user.api_tokens.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()), revoked_at=None, name=name):
        raise Invalid(f"There is a token called {name} already. Revoke it, or choose another name.", "name")
    secret = _MARK + secrets.token_hex(32)
    token = ApiToken.objects.create(
        user=user,
        name=name,
        prefix=secret[:_SHOWN],
        digest=_digest(secret),
        read_only=read_only or not user.is_officer,
        expires_at=None if days is None else timezone.now() + timedelta(days=days),
    )
    return token, secret


def accept_token(secret: str) -> ApiToken:
    """The token with this secret, if it works at this moment."""
    token = ApiToken.objects.select_related("user").filter(digest=_digest(secret)).first()
    if token is None:
        raise NotAllowed("This is not a token of this server.")
    if (status := status_of(token)) != "active":
        raise NotAllowed(f"This token is {status}. {suspension_of(token) if status == 'suspended' else ''}".strip())
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at >= _LAST_USE_PRECISION:
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def status_of(token: ApiToken) -> str:
    """One of active, revoked, expired and suspended."""
    if token.revoked_at:
        return "revoked"
    if token.expires_at and token.expires_at <= timezone.now():
        return "expired"
    return "suspended" if suspension_of(token) else "active"


def suspension_of(token: ApiToken) -> str:
    """What about its owner stops the token from working, if anything does."""
    if not (token.user.is_staff_member if token.read_only else token.user.is_officer):
        return "Its owner no longer has the role that it was made for."
    return "Its owner must set up a second factor first." if lacks_second_factor(token.user) else ""


def tokens_for(actor: Actor) -> QuerySet[ApiToken]:
    """Officers oversee everyone's tokens, and auditors their own."""
    require_staff(actor)
    tokens = ApiToken.objects.select_related("user").order_by("-pk")
    return tokens.filter(user=actor) if isinstance(actor, User) and not is_officer(actor) else tokens


def get_token(*, actor: Actor, token_id: int) -> ApiToken:
    token = tokens_for(actor).filter(pk=token_id).first()
    if token is None:
        raise NotFound("There is no such token.")
    return token


def revoke_token(*, actor: Actor, token_id: int) -> None:
    token = get_token(actor=actor, token_id=token_id)
    ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
