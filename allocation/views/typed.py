"""Keeps what was typed into a form whose sign-in or CSRF token has expired, until its author is back.

A form opts in with `{% keep_typed %}`, a signed note of its author and its page. Another site cannot forge that
note to plant a draft, and the next person at a shared computer is not handed the last one's.
"""

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core import signing
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict

FIELD = "typed_by"
_KEY = "roomdraw.typed"


def author_note(request: HttpRequest) -> str:
    return signing.dumps([request.user.pk, request.path], salt=_KEY)


def keep_typed(request: HttpRequest) -> HttpResponse | None:
    """Put the form aside, unsaved, and lead back to its page. None if it did not opt in."""
    try:
        author, path = signing.loads(request.POST.get(FIELD, ""), salt=_KEY)
    except signing.BadSignature:
        return None
    if request.user.is_authenticated and request.user.pk != author:
        return None
    request.session[_KEY] = {"author": author, "path": path, "form": request.POST.urlencode()}
    if request.user.is_authenticated:
        return HttpResponseRedirect(path)
    messages.warning(
        request, "Your sign-in had expired, so nothing was saved. Sign in again to get back what you typed."
    )
    return redirect_to_login(path)


def take_typed(request: HttpRequest) -> QueryDict | None:
    """What this person had typed into this page, once."""
    kept = request.session.get(_KEY)
    if not kept or (kept["author"], kept["path"]) != (request.user.pk, request.path):
        return None
    del request.session[_KEY]
    return QueryDict(kept["form"])
