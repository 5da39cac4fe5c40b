"""What every request passes, in this order: its token, what that token may do, and how often."""

import hashlib
from typing import TYPE_CHECKING

from django.conf import settings
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated, Throttled
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from allocation.errors import NotAllowed
from allocation.models import ApiToken, User
from allocation.services.accounts.throttle import seconds_to_wait
from allocation.services.accounts.tokens import accept_token

if TYPE_CHECKING:  # The framework's views import this module through the settings.
    from rest_framework.views import APIView


class TokenAuthentication(BaseAuthentication):
    """A session opens nothing here: only the portal checks a session's second factor."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken]:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            raise NotAuthenticated("Send a token, as in `Authorization: Bearer rd_…`. See /api/v1/docs/.")
        try:
            token = accept_token(secret.strip())
        except NotAllowed as refusal:
            _count_failure(request)
            raise AuthenticationFailed(str(refusal)) from None
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="Roomdraw"'


def _count_failure(request: Request) -> None:
    """Good tokens go on working from that address, or anyone on a campus's network could lock its office out."""
    address = hashlib.sha256(str(BaseThrottle().get_ident(request)).encode(errors="replace")).hexdigest()
    if wait := seconds_to_wait(f"address:{address}", settings.ROOMDRAW_API_FAILURES_PER_MINUTE):
        raise Throttled(wait, "Too many requests with a bad token have come from this address.")


class OfficersWriteAndAuditorsRead(BasePermission):
    message = "This token is read-only. A change needs an officer's token that can write."

    def has_permission(self, request: Request, view: "APIView") -> bool:
        token = request.auth
        if not isinstance(token, ApiToken):
            return False
        if request.method in SAFE_METHODS:
            return token.user.is_staff_member
        return token.user.is_officer and not token.read_only


class TokenThrottle(BaseThrottle):
    seconds = 0

    def allow_request(self, request: Request, view: "APIView") -> bool:
        assert isinstance(request.auth, ApiToken)
        self.seconds = seconds_to_wait(f"token:{request.auth.pk}", settings.ROOMDRAW_API_REQUESTS_PER_MINUTE)
        return not self.seconds

    def wait(self) -> int:
        return self.seconds
