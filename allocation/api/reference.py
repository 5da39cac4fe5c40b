"""What needs no token: the OpenAPI schema, the page that shows it, and the answer at an unknown address."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import resolve
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from allocation.api.guards import TokenAuthentication
from allocation.web.access import public
from allocation.web.errors import error_response


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        how = "Make one in the portal under API tokens, or with `roomdraw token create`."
        return {"type": "http", "scheme": "bearer", "description": how}


@cache
def openapi() -> dict[str, Any]:
    """Made once a process, since anyone can ask for it."""
    document: dict[str, Any] = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    return document


@public
class PublicView(APIView):
    http_method_names = ["get", "head"]
    authentication_classes = permission_classes = throttle_classes = ()
    schema = None


class Schema(PublicView):
    def get(self, request: Request) -> Response:
        return Response(openapi())


class Docs(PublicView):
    def get(self, request: Request) -> HttpResponse:
        return render(request._request, "api/docs.html")


@public
@csrf_exempt
def unknown(request: HttpRequest, rest: str) -> HttpResponse:
    """Django would redirect to add a missing slash, and most clients would then repeat a POST as a GET."""
    lacks_slash = resolve(f"{request.path_info}/").func is not unknown
    hint = "Add a slash at its end." if lacks_slash else "The routes are listed at /api/v1/docs/."
    return error_response(404, f"There is no such route. {hint}")
