"""A listing's pictures, for staff and the round's students."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from allocation.formats.pictures import MEDIA_TYPE
from allocation.services.setup.listings import picture_bytes
from allocation.web.access import actor, student


@student
@require_safe
def picture(request: HttpRequest, round_id: int, file_key: str, is_thumbnail: bool) -> HttpResponse:
    content = picture_bytes(user=actor(request), round_id=round_id, key=file_key, is_thumbnail=is_thumbnail)
    # The browser may keep it, because the editor draws its cards again at every change. A shared cache may not.
    return HttpResponse(content, content_type=MEDIA_TYPE, headers={"Cache-Control": "private, max-age=86400"})
