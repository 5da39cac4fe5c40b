"""What holds for every page: its headers, who may open it, and how a refusal is shown."""

import logging
from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from allocation.errors import NotAllowed, Refusal
from allocation.views import errors
from allocation.views.accounts.session import demand_second_factor
from allocation.views.unsent_forms import keep_unsent_form
from allocation.web.access import Audience, actor, audience_of

logger = logging.getLogger(__name__)

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # Students share computers, so the Back button must show nothing after signing out.
    "Cache-Control": "private, no-store",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}


class HeadersMiddleware(MiddlewareMixin):
    """Adds each header that the view did not set itself."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        for name, value in HEADERS.items():
            response.setdefault(name, value)
        return response


class AccessMiddleware(MiddlewareMixin):
    """Denies by default."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        audience = audience_of(view)
        if audience is None:
            logger.error("The view of %r declares no audience, so it is refused.", request.path)
            raise PermissionDenied
        if audience is Audience.TOKEN:
            return None
        # PostgreSQL cannot even compare text that holds a NUL.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return errors.bad_request(request)
        if audience is Audience.PUBLIC:
            return None
        if not request.user.is_authenticated:
            return keep_unsent_form(request) or redirect_to_login(request.get_full_path())
        try:
            audience.require(actor(request), request.method)
        except NotAllowed as refusal:
            return errors.refused(request, refusal)
        return None if audience is Audience.SIGNED_IN else demand_second_factor(request, actor(request))

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return errors.refused(request, exception) if isinstance(exception, Refusal) else None
