"""An error as JSON: a code, a message, and what is wrong with which field."""

from collections.abc import Sequence

from django.http import JsonResponse

from allocation.errors import Fault

MOST_FAULTS = 1000

# The code of each status, and what the schema says of it.
STATUSES = {
    400: ("invalid", "The request cannot be read, or has wrong values."),
    401: ("not_authenticated", "There is no token, or it does not work."),
    403: ("not_allowed", "This token may not do that."),
    404: ("not_found", "There is no such thing."),
    405: ("method_not_allowed", "The route does not take this method."),
    409: ("conflict", "The round is not in a state for this. The message says why."),
    411: ("length_required", "The body came without a Content-Length."),
    413: ("too_large", "The body is too large."),
    415: ("unsupported_media_type", "The body has the wrong Content-Type."),
    429: ("throttled", "Too many requests. Retry-After gives the seconds to wait."),
    500: ("server_error", "The server failed."),
}


def error_response(status: int, message: str, faults: Sequence[Fault] = ()) -> JsonResponse:
    code, _ = STATUSES.get(status, STATUSES[500 if status >= 500 else 400])
    errors = [{"field": fault.field, "message": fault.message} for fault in faults[:MOST_FAULTS]]
    return JsonResponse({"code": code, "message": message, "errors": errors}, status=status)
