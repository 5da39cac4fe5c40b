"""What a session has proved: when its owner signed in, and with which second factor."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from allocation.models import User
from allocation.services.accounts.sign_in import needs_second_factor, second_factor_of

FRESH_SECONDS = 15 * 60
_SIGNED_IN_AT = "roomdraw.signed_in_at"
_SECOND_FACTOR = "roomdraw.second_factor"


def note_sign_in(request: HttpRequest, user: User) -> None:
    """Called once every stage of a sign-in has passed, and so the second factor too if there is one."""
    request.session[_SIGNED_IN_AT] = time.time()
    note_second_factor(request, user)


def note_second_factor(request: HttpRequest, user: User) -> None:
    request.session[_SECOND_FACTOR] = second_factor_of(user)


def demand_second_factor(request: HttpRequest, user: User) -> HttpResponse | None:
    """Where to send someone who must use a second factor and has not done so in this session."""
    if not needs_second_factor(user):
        return None
    factor = second_factor_of(user)
    if factor is None:
        return redirect("mfa_activate_totp")
    if request.session.get(_SECOND_FACTOR) != factor:  # The session is older than the factor.
        logout(request)
        messages.info(request, "Sign in again, this time with your authenticator app.")
        return redirect_to_login(request.get_full_path())
    return None


def freshly_signed_in(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Keeps a passer-by at an open browser from changing how its owner signs in."""

    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if time.time() - request.session.get(_SIGNED_IN_AT, 0) > FRESH_SECONDS:
            return render(request, "accounts/sign_in_again.html", {"then": redirect_to_login(request.path).url})
        return view(request, **kwargs)

    return guarded
