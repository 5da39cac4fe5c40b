"""Keeps what was typed into a form whose sign-in or CSRF token has expired, until its author is back.

A form opts in with `{% keep_unsent_form %}`, a signed note of its author and its page. Another site cannot forge that
note to plant a form, and the next person at a shared computer is not handed the last one's. The same tag puts the
values back into the page's `form`. A view calls `take_unsent_form` first only if it builds its page from them.

Forms with a password or a code do not opt in.
"""

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.utils.datastructures import MultiValueDict

FIELD = "typed_by"
_KEY = "roomdraw.typed"


def author_note(request: HttpRequest) -> str:
    return signing.dumps([request.user.pk, request.get_full_path()], salt=_KEY)


def keep_unsent_form(request: HttpRequest) -> HttpResponse | None:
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


def take_unsent_form(request: HttpRequest) -> QueryDict | None:
    """What this person had typed into this page, once."""
    kept = request.session.get(_KEY)
    if not kept or (kept["author"], kept["path"]) != (request.user.pk, request.get_full_path()):
        return None
    del request.session[_KEY]
    return QueryDict(kept["form"])


def restore_unsent_form(request: HttpRequest, form: forms.BaseForm) -> bool:
    """Show what was typed as the form's starting values. The form stays unbound, so it can never act by itself."""
    if form.is_bound or (typed := take_unsent_form(request)) is None:
        return False
    files: MultiValueDict[str, UploadedFile] = MultiValueDict()
    form.initial = {box.name: box.field.widget.value_from_datadict(typed, files, box.html_name) for box in form}
    return True
