"""Error pages. Under /api/ the same errors are JSON."""

from http import HTTPStatus

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.http import url_has_allowed_host_and_scheme

from allocation.errors import Invalid, NotAllowed, NotFound, Refusal
from allocation.views.unsent_forms import keep_unsent_form
from allocation.web.errors import error_response


def error_page(request: HttpRequest, status: HTTPStatus, title: str, *lines: str, bare: bool = False) -> HttpResponse:
    """A bare page reads neither the session nor the host, either of which may be what failed."""
    if request.path.startswith("/api/"):
        return error_response(status, " ".join(lines))
    context = {"status": status.value, "title": title, "lines": lines, "bare": bare}
    if not bare:
        referrer = request.headers.get("Referer", "")
        context["back"] = referrer if url_has_allowed_host_and_scheme(referrer, request.get_host()) else ""
    return HttpResponse(render_to_string("error.html", context, None if bare else request), status=status)


def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if isinstance(refusal, NotAllowed):
        return error_page(request, HTTPStatus.FORBIDDEN, "You do not have access", str(refusal))
    if isinstance(refusal, NotFound):
        return error_page(request, HTTPStatus.NOT_FOUND, "Not found", str(refusal))
    if isinstance(refusal, Invalid):
        faults = [fault.message for fault in refusal.faults]
        return error_page(request, HTTPStatus.BAD_REQUEST, "That was not accepted", *faults, "Nothing was changed.")
    return error_page(request, HTTPStatus.CONFLICT, "That cannot be done now", str(refusal), "Nothing was changed.")


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    too_large = isinstance(exception, RequestDataTooBig | TooManyFieldsSent)
    cause = "More was sent than this server accepts." if too_large else "The address or the form is not a valid one."
    return error_page(request, HTTPStatus.BAD_REQUEST, "That could not be read", cause, bare=True)


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refused(request, NotAllowed("This page is not open to you."))


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refused(request, NotFound("There is nothing at this address, or nothing that your account may see."))


def too_many_tries(request: HttpRequest) -> HttpResponse:
    advice = "Wait a few minutes, then try again."
    return error_page(request, HTTPStatus.TOO_MANY_REQUESTS, "Too many tries", advice)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    return keep_unsent_form(request) or error_page(
        request,
        HTTPStatus.FORBIDDEN,
        "This form has expired",
        "Nothing was changed. This happens after signing in from another tab, or when cookies are blocked.",
        "Go back, reload the page and send it again.",
    )


def server_error(request: HttpRequest) -> HttpResponse:
    advice = "The fault is ours, and it has been logged. Try again in a moment. If it lasts, tell the housing office."
    return error_page(request, HTTPStatus.INTERNAL_SERVER_ERROR, "Something went wrong", advice, bare=True)
