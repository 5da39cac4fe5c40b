import pytest
import requests
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from allocation.models import Participant, Round, User
from allocation.settings.web import campus_provider
from tests.support.sign_in import give_authenticator, signed_in_as

KIM = {"email": "Kim@example.edu", "email_verified": True}
FAILED = "did not finish"
pytestmark = pytest.mark.usefixtures("on_roster")


def visit_provider(client):
    """The address to which the provider sends this browser back."""
    there = client.get("/sign-in/campus/?next=/account/").url
    return requests.get(there, allow_redirects=False, timeout=30).headers["Location"]


def sign_in(client):
    return client.get(visit_provider(client), follow=True)


@pytest.mark.parametrize("place", ["claims", "in_id_token"])
def test_verified_address_on_the_roster_signs_in(client, provider, place):
    setattr(provider, place, KIM)
    assert sign_in(client).redirect_chain == [("/account/", 302)]
    assert (signed_in_as(client), User.objects.get().role) == ("kim@example.edu", "student")


@pytest.mark.parametrize(
    ("claims", "in_id_token", "cause"),
    [
        (KIM | {"email_verified": False}, {}, "not verified"),
        (KIM | {"email_verified": "false"}, {}, "not verified"),
        ({"email": "kim@example.edu"}, {}, "not verified"),
        ({"email": "kim@example.edu"}, {"email": "eve@example.edu", "email_verified": True}, "on no roster"),
        (KIM | {"email": "nobody@example.edu"}, {}, "on no roster"),
        (KIM | {"email": "\N{KELVIN SIGN}im@example.edu"}, {}, "usable"),
        ({}, {}, "usable"),
        (KIM, {"aud": "another site"}, FAILED),
        (KIM, {"iss": "https://else.example"}, FAILED),
        (KIM, {"exp": 1}, FAILED),
        (KIM, {"sub": "2"}, FAILED),
    ],
)
def test_anything_less_is_turned_back_with_the_cause(client, provider, claims, in_id_token, cause):
    provider.claims, provider.in_id_token = claims, in_id_token
    assert cause in sign_in(client).text
    assert not User.objects.exists()


def test_answer_works_only_in_the_browser_that_asked_and_only_once(client, provider):
    provider.claims = KIM
    answer, other = visit_provider(client), Client()
    assert FAILED in other.get(answer, follow=True).text
    client.get(answer)
    assert signed_in_as(client)
    client.post("/sign-out/")
    client.get(answer)
    assert (signed_in_as(client), signed_in_as(other)) == (None, None)


def test_provider_that_is_down_leaves_the_other_ways_open(client, provider):
    answer = visit_provider(client)
    provider.is_broken = True
    for path in (answer, "/sign-in/campus/"):
        page = client.get(path, follow=True).text
        assert FAILED in page
        assert "Email me a code" in page


def test_staff_still_meet_their_second_factor(client, provider, officer):
    give_authenticator(officer)
    provider.claims = KIM | {"email": officer.email}
    assert sign_in(client).redirect_chain == [("/sign-in/second-factor/", 302)]
    assert signed_in_as(client) is None


def test_deactivated_staff_stay_out(client, provider, officer):
    User.objects.update(is_active=False)
    provider.claims = KIM | {"email": officer.email}
    assert "on no roster" in sign_in(client).text


@pytest.mark.parametrize(
    ("number", "expected"), [("s100", "kim@example.edu"), ("unknown", None), ("shared", None), ("staff", None)]
)
def test_student_number_matches_only_one_student(client, provider, settings, officer, on_roster, number, expected):
    settings.ROOMDRAW_OIDC_CLAIM, settings.ROOMDRAW_OIDC_MATCH = "student_number", "student_id"
    Participant.objects.create(round=on_roster.round, student_id="staff", email=officer.email)
    Participant.objects.create(round=on_roster.round, student_id="shared", email="a@example.edu")
    Participant.objects.create(round=Round.objects.create(name="Spring"), student_id="shared", email="b@example.edu")
    provider.claims = {"student_number": number}
    assert sign_in(client).status_code == 200
    assert signed_in_as(client) == expected


def test_it_is_absent_until_set_up(client):
    assert "campus account" not in client.get("/sign-in/").text
    assert [client.get(f"/sign-in/campus/{page}").status_code for page in ("", "callback/")] == [404, 404]


@pytest.mark.parametrize(
    ("name", "value", "cause"), [("ISSUER", "http://id.example", "https"), ("CLIENT_ID", "", "all")]
)
def test_unsafe_or_partial_settings_stop_the_server(provider, monkeypatch, name, value, cause):
    monkeypatch.setenv(f"ROOMDRAW_OIDC_{name}", value)
    with pytest.raises(ImproperlyConfigured, match=cause):
        campus_provider()
