"""What holds for every page, tried on small views of this file's own."""

import re
from zoneinfo import ZoneInfo

import pytest
from django import forms
from django.http import HttpResponse
from django.template import engines
from django.test import Client
from django.urls import path

from allocation import errors, urls
from allocation.models import User
from allocation.urls import handler400, handler403, handler404, handler500  # noqa: F401
from allocation.views.forms import LocalTimeField, refusals_into
from allocation.views.lists import listing
from allocation.views.unsent_forms import take_unsent_form
from allocation.web.access import public, student

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


@public
def fail(request, name):
    raise getattr(errors, name, RuntimeError)("<the cause>")


@student
def draft(request):
    form = engines["django"].from_string("{% csrf_token %}{% keep_unsent_form %}").render({}, request)
    return HttpResponse(f"{form} {request.method} kept:{(take_unsent_form(request) or {}).get('text')}")


urlpatterns = [
    path("undeclared/", lambda request: HttpResponse("secret")),
    path("fail/<name>/", fail),
    path("draft/", draft),
    *urls.urlpatterns,
]


def test_view_without_an_audience_is_refused_even_to_an_officer(client, officer):
    client.force_login(officer)
    assert client.get("/undeclared/").status_code == 403


@pytest.mark.parametrize(
    ("name", "status"), [("NotAllowed", 403), ("NotFound", 404), ("TooLate", 409), ("Invalid", 400)]
)
def test_refusal_becomes_a_page_that_names_the_cause(client, name, status):
    page = client.get(f"/fail/{name}/")
    assert (page.status_code, "&lt;the cause&gt;" in page.text) == (status, True)


def test_crash_page_needs_no_database_and_tells_nothing(officer, django_assert_num_queries):
    client = Client(raise_request_exception=False)
    client.force_login(officer)
    with django_assert_num_queries(0):
        page = client.get("/fail/crash/")
    assert (page.status_code, "the cause" in page.text, "Something went wrong" in page.text) == (500, False, True)


def test_unreadable_requests_get_a_page_and_the_api_gets_json(client):
    assert client.get("/rounds/", {"q": "a\0"}).status_code == 400
    assert "could not be read" in client.get("/", HTTP_HOST="else.example").text
    assert client.get("/api/v0/").json()["code"] == "not_found"


@pytest.mark.parametrize("address", ["/", "/sign-in/", "/staff/", "/nowhere/"])
def test_pages_are_never_stored_and_allow_no_inline_code(client, address):
    headers = client.get(address).headers
    assert "no-store" in headers["Cache-Control"]
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self'; style-src 'self';")


def test_page_has_one_stylesheet_that_can_be_kept_and_static_files_need_no_collecting(client):
    [address] = re.findall(r'rel="stylesheet" href="(.*?)"', client.get("/").text)
    assert "immutable" in client.get(address)["Cache-Control"]
    assert client.get("/roomdraw.css?v=other")["Cache-Control"] == "no-cache"
    assert b"<svg" in client.get("/static/icon.svg").getvalue()


@pytest.fixture
def typing(outsider):
    """A browser with the form open, and what it is about to send."""
    client = Client(enforce_csrf_checks=True)
    client.force_login(outsider)
    fields = dict(re.findall(r'name="(\w+)" value="(.*?)"', client.get("/draft/").text))
    return client, fields | {"text": "North Hall"}


def test_typed_text_outlives_an_expired_csrf_token(typing):
    client, fields = typing
    assert "GET kept:North Hall" in client.post("/draft/", fields | {"csrfmiddlewaretoken": ""}, follow=True).text
    assert "kept:None" in client.get("/draft/").text


@pytest.mark.parametrize("lost", [["roomdraw_session"], ["roomdraw_session", "roomdraw_csrf"]])
@pytest.mark.parametrize("is_author", [True, False])
def test_typed_text_outlives_the_sign_in_for_its_author_alone(typing, outsider, auditor, lost, is_author):
    client, fields = typing
    for name in lost:
        del client.cookies[name]
    assert client.post("/draft/", fields).url == "/sign-in/?next=/draft/"
    client.force_login(outsider if is_author else auditor)
    assert ("North Hall" in client.get("/draft/").text) == is_author


def test_form_without_a_true_note_of_its_author_is_not_kept(typing):
    client, fields = typing
    page = client.post("/draft/", {"text": "Planted", "typed_by": fields["typed_by"] + "x"})
    assert (page.status_code, "form has expired" in page.text) == (403, True)
    assert "Planted" not in client.get("/draft/").text


class Deadline(forms.Form):
    at = LocalTimeField()

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.fields["at"].zone = ZoneInfo("Europe/London")


def test_local_time_is_read_and_shown_in_its_zone():
    form = Deadline({"at": "2027-07-01T17:00"})
    assert form.is_valid()
    moment = form.cleaned_data["at"].astimezone(ZoneInfo("UTC"))
    assert moment.hour == 16
    assert 'value="2027-07-01T17:00"' in str(Deadline(initial={"at": moment}))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("2027-03-28T01:30", "clocks change"), ("2027-10-31T01:30", "clocks change"), ("0001-01-01", "year")],
)
def test_impossible_local_time_is_refused(text, cause):
    assert cause in Deadline({"at": text}).errors["at"][0]


def test_faults_land_on_their_field_or_else_on_the_form():
    form = Deadline({"at": "2027-07-01T17:00"})
    with refusals_into(form):
        raise errors.Invalid([errors.Fault("Too soon.", "at"), errors.Fault("No name.", "name")])
    with refusals_into(form):
        raise errors.Stale("Changed.")
    assert form.errors == {"at": ["Too soon."], "__all__": ["No name.", "Changed."]}


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "ab"),
        ("page=2", "c"),
        ("page=99&sort=password", "c"),
        ("page=x&sort=--name", "ab"),
        ("sort=-name", "ca"),
        ("sort=-name&page=2", "b"),
        ("q=LEE+b@", "b"),
        ("q=%25", ""),
        pytest.param("q=" + "e+" * 3000, "ab", id="thousands of words"),
    ],
)
def test_list_searches_sorts_and_pages_and_shrugs_off_nonsense(rf, django_assert_max_num_queries, query, expected):
    for letter, name in {"a": "Lee", "b": "Lee", "c": "Zoe"}.items():
        User.objects.create_user(f"{letter}@example.edu", name=name)
    options = {"search": ["name", "email"], "sorts": {"name": "name"}, "default": "name", "per_page": 2}
    with django_assert_max_num_queries(2):
        assert (
            "".join(user.email[0] for user in listing(rf.get(f"/?{query}"), User.objects.all(), **options)) == expected
        )
