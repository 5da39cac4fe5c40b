"""Campus sign-in by OpenID Connect: allauth speaks the protocol, and adapters.py matches the result to the roster."""

import logging
from collections.abc import Mapping
from typing import Any

from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers.openid_connect import views as protocol
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET
from requests import RequestException

from allocation.web.access import public

logger = logging.getLogger(__name__)

PROVIDER = "campus"
PROVIDER_FAULTS = (RequestException, KeyError, ValueError)  # Unreachable, or an answer with something missing.


@public
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    """A link and not a form, because the CSP lets no form lead to another site."""
    if not settings.SOCIALACCOUNT_PROVIDERS:
        raise Http404
    provider = get_adapter().get_provider(request, PROVIDER)
    try:
        response: HttpResponse = provider.redirect(request, "login", next_url=get_next_redirect_url(request))
    except PROVIDER_FAULTS as error:
        return failed(request, error)
    return response


@public
@require_GET
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        response: HttpResponse = protocol.callback(request, provider_id)
    except PROVIDER_FAULTS as error:
        return failed(request, error)
    return response


def is_complete(claims: Mapping[str, Any]) -> bool:
    name = settings.ROOMDRAW_OIDC_CLAIM
    return name in claims and (name != "email" or "email_verified" in claims)


def failed(request: HttpRequest, cause: object) -> HttpResponse:
    logger.warning("A campus sign-in failed: %r", cause)
    return turned_back(request, "The campus sign-in did not finish. Try again, or ask for a code by email.")


def turned_back(request: HttpRequest, reason: str) -> HttpResponse:
    messages.error(request, reason)
    return redirect("account_login")
