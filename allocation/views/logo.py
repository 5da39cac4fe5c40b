"""The institution's logo, if it has set one."""

from django.conf import settings
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.templatetags.static import static
from django.views.decorators.http import require_safe

from allocation.web.access import public


@public
@require_safe
def logo(request: HttpRequest) -> HttpResponseBase:
    if settings.ROOMDRAW_LOGO is None:
        return redirect(static("icon.svg"))
    return FileResponse(settings.ROOMDRAW_LOGO.open("rb"), headers={"Cache-Control": "public, max-age=3600"})
