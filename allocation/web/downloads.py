"""A file as a response, for the portal and the API."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from allocation.services.exports import Download


def attachment(file: Download) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=file.name)
    return HttpResponse(file.content, content_type=file.content_type, headers={"Content-Disposition": disposition})
