"""Where Django and allauth ask this project for its own rules."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.utils import perform_login
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.http import HttpRequest

from allocation.errors import NotAllowed
from allocation.models import User
from allocation.services.accounts.sign_in import account_for_claims
from allocation.views.accounts import campus, session

logger = logging.getLogger(__name__)


class Backend(ModelBackend):
    """Asked at every request, so it also ends the session of an account that may no longer be used."""

    def user_can_authenticate(self, user: Any) -> bool:
        return bool(user.is_usable)


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That address and password do not match.",
        "incorrect_code": "That is not the code. Check the newest mail, and try again.",
        "too_many_login_attempts": "There have been too many tries. Wait a few minutes, then start again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        session.note_sign_in(request, user)

    def add_message(self, request: HttpRequest, level: int, *args: Any, message: str = "", **kwargs: Any) -> None:
        """Leave out allauth's stock notices, such as "Successfully signed in": the next page says enough."""
        if message:
            super().add_message(request, level, message=message)

    def get_client_ip(self, request: HttpRequest) -> str:
        try:
            return str(super().get_client_ip(request))
        except (ImproperlyConfigured, PermissionDenied):
            # Fewer proxies than expected, or a Unix socket. Sharing one allowance beats refusing everyone.
            logger.warning("The client's address is unknown. Check ROOMDRAW_TRUSTED_PROXIES.")
            return "unknown"

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth counts for each Host header, whose port the client may choose freely.
        return str(credentials["email"]).lower()


class CampusAdapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    """Matches each campus sign-in afresh and stores no link, so there is nothing to connect or to go stale."""

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        identity = sociallogin.account.extra_data.get("id_token")
        profile = sociallogin.account.extra_data.get("userinfo", {})
        if not identity or profile.get("sub") != identity.get("sub"):
            raise ImmediateHttpResponse(campus.failed(request, "no ID token, or one for another person"))
        try:
            # One source or the other, lest "verified" from one be taken to speak of an address from the other.
            user = account_for_claims(identity if campus.is_complete(identity) else profile)
        except NotAllowed as refusal:
            raise ImmediateHttpResponse(campus.turned_back(request, str(refusal))) from refusal
        raise ImmediateHttpResponse(perform_login(request, user, redirect_url=sociallogin.get_redirect_url(request)))

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        raise ImmediateHttpResponse(campus.failed(request, details.get("exception") or details.get("error")))
