"""A client of the REST API. It holds every answer against the published schema.

def test_x(api, api_as, campus, auditor):
    api.post("open/")                       # as the officer; a relative path starts at the campus's round
    api_as(auditor).get("/api/v1/rounds/").json()
"""

import itertools
import re
from functools import cache

import jsonschema_rs
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import MULTIPART_CONTENT

from allocation.api.reference import openapi
from allocation.services.accounts.tokens import create_token

ROOT = "/api/v1/"


def operations():
    """Every documented method, path and operation."""
    return [(method, path, spec) for path, item in openapi()["paths"].items() for method, spec in item.items()]


@cache
def _validator(method, path, status):
    responses = openapi()["paths"][path][method]["responses"]
    assert status in responses, f"{method} {path} answered {status}, which the schema does not list"
    schema = responses[status]["content"]["application/json"]["schema"]
    return jsonschema_rs.validator_for({**schema, "components": openapi()["components"]}, validate_formats=True)


def _hold_against_schema(response):
    match = response.resolver_match
    method, path = response.request["REQUEST_METHOD"].lower(), "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", match.route)
    if method in openapi()["paths"].get(path, {}) and response.get("Content-Type") == "application/json":
        _validator(method, path, str(response.status_code)).validate(response.json())


class Api(Client):
    """Bodies are JSON unless a content type is given."""

    def __init__(self, secret, base=ROOT):
        super().__init__(headers={"Authorization": f"Bearer {secret}"} if secret else {})
        self.secret, self.base = secret, base

    def generic(self, method, path, *args, **options):
        response = super().generic(method, path if re.match("/|http", path) else self.base + path, *args, **options)
        if response.status_code != 404 or response.resolver_match.url_name != "unknown":
            _hold_against_schema(response)
        return response

    def post(self, path, data="", content_type="application/json", **options):
        return super().post(path, data, content_type, **options)

    def put(self, path, data="", content_type="application/json", **options):
        return super().put(path, data, content_type, **options)

    def patch(self, path, data="", content_type="application/json", **options):
        return super().patch(path, data, content_type, **options)

    def upload(self, kind, content, headers=None, base="", **options):
        form = {"file": SimpleUploadedFile("file.csv", content), **options}
        return self.post(f"{base}imports/{kind}/", form, MULTIPART_CONTENT, headers=headers)

    def read(self, path, **query):
        return answer(self.get(path, query))

    def rows(self, path, **query):
        return self.read(path, **query)["results"]


def answer(response, status=200):
    assert response.status_code == status, response.content[:2000]
    return response.json()


def faults(response):
    """The message for each wrong field."""
    return {error["field"]: error["message"] for error in answer(response, 400)["errors"]}


@pytest.fixture
def api_as(request, db):
    numbers = itertools.count(1)

    def api_as(user, **options):
        secret = user and create_token(actor=user, user=user, name=f"Test {next(numbers)}", **options)[1]
        has_round = "empty_campus" in request.fixturenames
        return Api(secret, f"{ROOT}rounds/{request.getfixturevalue('empty_campus').id}/" if has_round else ROOT)

    return api_as


@pytest.fixture
def api(api_as, officer):
    return api_as(officer)
