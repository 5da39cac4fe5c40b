"""Probes for a load balancer or a monitor. They say what is down, and leave why to the log."""

from http import HTTPStatus

from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.http import require_safe

from allocation.services.jobs.health import working_parts
from allocation.web.access import public


@public
@require_safe
def alive(request: HttpRequest) -> JsonResponse:
    """Checks nothing else: a failure here restarts the web server, which would not fix the database."""
    return JsonResponse({"status": "ok"})


@public
@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    parts = working_parts()
    checks = {part: "ok" if works else "down" for part, works in parts.items()}
    if all(parts.values()):
        return JsonResponse({"status": "ok", "checks": checks})
    return JsonResponse({"status": "down", "checks": checks}, status=HTTPStatus.SERVICE_UNAVAILABLE)


urlpatterns = [path("healthz", alive, name="healthz"), path("readyz", ready, name="readyz")]
