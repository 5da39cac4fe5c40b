"""The one stylesheet: the files of static/css/parts, joined in the order of their names."""

import hashlib
from functools import cache
from pathlib import Path

from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from allocation.web.access import public

PARTS = Path(__file__).resolve().parent.parent / "static" / "css" / "parts"


@cache
def _rules() -> bytes:
    return b"\n".join(part.read_bytes() for part in sorted(PARTS.glob("*.css")))


@cache
def version() -> str:
    return hashlib.sha256(_rules()).hexdigest()[:12]


@public
@require_safe
@gzip_page
def stylesheet(request: HttpRequest) -> HttpResponse:
    # During an upgrade an old server may be asked for the new version, and its answer must not be kept.
    caching = "public, max-age=31536000, immutable" if request.GET.get("v") == version() else "no-cache"
    return HttpResponse(_rules(), content_type="text/css; charset=utf-8", headers={"Cache-Control": caching})
