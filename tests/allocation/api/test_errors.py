import pytest
from django.test import Client

from allocation.api import parsers
from allocation.api.resources import rounds
from allocation.models import Round
from tests.support.api import ROOT, answer, faults

ROUNDS = f"{ROOT}rounds/"


def error(response, status, code):
    body = answer(response, status)
    assert (list(body), body["code"]) == (["code", "message", "errors"], code)
    return body["message"]


@pytest.mark.parametrize("path", ["/api/", "/api/v2/rounds/", "/api/v1/nothing/", "/api/v1/rounds/x/", "/api/v1/a%0Ab"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_unknown_route(db, path, method):
    error(Client(enforce_csrf_checks=True).generic(method, path), 404, "not_found")


def test_missing_slash_is_named_and_not_redirected(api):
    assert "Add a slash" in error(api.post(f"{ROOT}rounds", {"name": "Spring"}), 404, "not_found")


@pytest.mark.parametrize("path", ["rounds/", "schema/", "docs/"])
def test_wrong_method(api, path):
    response = api.delete(path)
    error(response, 405, "method_not_allowed")
    assert "GET" in response["Allow"]


@pytest.mark.parametrize("content_type", ["application/x-www-form-urlencoded", "text/plain", "*/*", ""])
def test_wrong_content_type(api, content_type):
    response = api.generic("POST", ROUNDS, '{"name": "Spring"}', content_type)
    assert "Content-Type: application/json" in error(response, 415, "unsupported_media_type")


@pytest.mark.parametrize("charset", ["utf-8", "utf-16", "cp037", "nonsense"])
def test_stated_charset_changes_nothing(api, charset):
    response = api.generic("GET", f"{ROUNDS}?search=%C3%A9", CONTENT_TYPE=f"application/json; charset={charset}")
    assert answer(response)["count"] == 0


def test_accept_header_is_no_obstacle(api):
    assert answer(api.get(ROUNDS, headers={"Accept": "text/html"}))["count"] == 0


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"name": "Spring"', "ends too early"),
        (b"{'name': 'Spring'}", "line 1, column 2"),
        (b'{"name": "a", "name": "b"}', "twice"),
        (b'{"name": "\xff"}', "not UTF-8"),
        (b'{"name": "\\ud800"}', "half of a character"),
        (b'{"name": "a\\u0000"}', "NUL"),
        (b'{"name": "a", "offer_days": NaN}', "NaN"),
        (b'{"name": "a", "offer_days": ' + b"9" * 5000 + b"}", "digits"),
        (b"[" * 100_000, "nested"),
        (b'{"name": ' + b"[" * 40 + b"]" * 40 + b"}", "nested"),
        (b"[]", "JSON object"),
        (b"null", "JSON object"),
        (b'"name"', "JSON object"),
        (b"", "name: This field is required"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_unreadable_body(api, body, cause):
    assert cause in error(api.post(ROUNDS, body), 400, "invalid")
    assert not Round.objects.exists()


def test_body_beyond_the_limit(api, monkeypatch):
    assert api.post(ROUNDS, '{"name": "a"}' + " " * 5_000_000).status_code == 201  # Beyond Django's own limit.
    monkeypatch.setattr(parsers, "JSON_BYTES", 1_000_000)
    assert "1 MB" in error(api.post(ROUNDS, '{"name": "a"}' + " " * 1_000_000), 413, "too_large")


def test_body_without_a_length_is_not_taken_for_an_empty_one(api, campus):
    response = api.generic("PATCH", "", headers={"Transfer-Encoding": "chunked"})
    error(response, 411, "length_required")


@pytest.mark.parametrize("number", [0, 2**31, 2**63, 10**30, "9" * 5000], ids=lambda number: str(number)[:12])
def test_huge_ids(api, campus, number):
    campus.reach("published")
    for path in (f"{ROUNDS}{number}/", f"rankings/{number}/", f"audit/{number}/", f"offers/{number}/"):
        error(api.get(path), 404, "not_found")
    for name in ("participant_id", "page", "page_size"):
        assert api.get("offers/", {name: number}).status_code in (200, 400, 404)


def test_every_wrong_value_comes_with_its_path(api, campus):
    houses = [
        {"name": "Fine"},
        {"name": 5, "capacity": "5", "is_closed": "yes", "capcity": 1},
        {"capacity": True, "requires": {"year": ["2", 3]}},
        None,
    ]
    assert set(faults(api.post("houses/bulk/", {"houses": houses, "force": True}))) == {
        "force",
        *(f"houses[1].{field}" for field in ("name", "capacity", "is_closed", "capcity")),
        *(f"houses[2].{field}" for field in ("name", "capacity", "requires.year[1]")),
        "houses[3]",
    }


def test_faults_are_cut_short_and_counted(api, campus):
    body = answer(api.post("houses/bulk/", {"houses": [{}] * 1500}), 400)
    assert len(body["errors"]) == 1000
    assert "1499 more" in body["message"]


def test_too_many_items(api, campus):
    assert "50,000" in faults(api.post("houses/bulk/", {"houses": [0] * 50_001}))["houses"]


def test_step_without_a_body_refuses_one(api, campus):
    assert list(faults(api.post("open/", {"dry_run": True}))) == ["dry_run"]
    assert list(faults(api.post("open/?dry_run=true"))) == ["dry_run"]
    assert campus.round.state == "draft"


@pytest.mark.parametrize(
    "query", ["stat=open", "state=opn", "state=open&state=draft", "search=%00", "page=0", "page=x", "page_size=1001"]
)
def test_wrong_query(api, query):
    assert list(faults(api.get(f"{ROUNDS}?{query}"))) == [query.partition("=")[0]]


@pytest.mark.parametrize(
    "time", ["2031-03-01T17:00:00", "2031-03-01", "2031-02-30T17:00:00Z", "0001-01-01T00:00:00+23:00", 1930000000]
)
def test_time_needs_an_offset(api, time):
    assert "offset" in faults(api.post(ROUNDS, {"name": "Spring", "closes_at": time}))["closes_at"]


def test_server_fault_has_the_same_shape_and_gives_nothing_away(api, monkeypatch):
    monkeypatch.setattr(rounds, "create_round", lambda **_: 1 / 0)
    client = Client(raise_request_exception=False, headers={"Authorization": f"Bearer {api.secret}"})
    assert "division" not in error(client.post(ROUNDS, {"name": "a"}, "application/json"), 500, "server_error")
