import pytest
from django.test import Client
from django.urls import reverse

from allocation.services.accounts.sign_in import lacks_second_factor
from tests.support.sign_in import app_code, give_authenticator, sign_in_by_password, signed_in_as

SET_UP, CHECK = "/account/second-factor/", "/sign-in/second-factor/"


@pytest.fixture(autouse=True)
def _required(settings, db):
    settings.ROOMDRAW_STAFF_SECOND_FACTOR = True


def enrol(client):
    secret = client.get(SET_UP).context["form"].secret
    return client.post(SET_UP, {"code": app_code(secret)}, follow=True).context["unused_codes"]


def test_staff_reach_nothing_until_they_have_set_one_up(client, auditor):
    sign_in_by_password(client, auditor)
    assert [client.get(path).url for path in ("/staff/", "/account/password/")] == [SET_UP, SET_UP]
    assert lacks_second_factor(auditor)
    enrol(client)
    assert client.get("/staff/").status_code == 200
    assert not lacks_second_factor(auditor)


def test_it_is_optional_unless_required(client, officer, settings):
    settings.ROOMDRAW_STAFF_SECOND_FACTOR = False
    sign_in_by_password(client, officer)
    assert client.get("/staff/").status_code == 200


def test_students_neither_need_nor_get_one(client, on_roster, sign_in_by_code):
    sign_in_by_code(client, on_roster.email)
    assert client.get(reverse("student:rounds")).status_code == 200
    assert client.get(SET_UP).status_code == 403


@pytest.mark.parametrize("way", ["password", "code"])
def test_first_factor_alone_signs_nobody_in(client, officer, sign_in_by_code, way):
    secret = give_authenticator(officer)
    first = sign_in_by_password(client, officer) if way == "password" else sign_in_by_code(client, officer.email)
    assert first.url == CHECK
    for wrong in ({"code": "0"}, {}):
        assert client.post(CHECK, wrong).context["form"].errors
    assert signed_in_as(client) is None
    client.post(CHECK, {"code": app_code(secret)})
    assert client.get("/staff/").status_code == 200


def test_guesses_at_the_app_are_limited_across_sign_ins(officer):
    secret = give_authenticator(officer)
    for code in ["0"] * 5 + [app_code(secret)]:
        client = Client()
        sign_in_by_password(client, officer)
        page = client.post(CHECK, {"code": code})
    assert "too many tries" in page.text


@pytest.mark.parametrize("path", ["/staff/", f"{SET_UP}remove/", "/account/recovery-codes/renew/", SET_UP])
def test_session_older_than_the_factor_is_ended(client, officer, path):
    sign_in_by_password(client, officer)
    give_authenticator(officer)
    client.post(path, follow=True)
    assert signed_in_as(client) is None
    assert not lacks_second_factor(officer)


def test_recovery_codes_are_shown_once_and_work_once(client, officer):
    sign_in_by_password(client, officer)
    code = enrol(client)[0]
    assert code not in client.get("/account/recovery-codes/").text
    for expected in (officer.email, None):
        other = Client()
        sign_in_by_password(other, officer)
        other.post(CHECK, {"code": code})
        assert signed_in_as(other) == expected


def test_removing_the_app_leads_straight_to_a_new_one(client, officer):
    sign_in_by_password(client, officer)
    enrol(client)
    client.post(f"{SET_UP}remove/")
    assert client.get("/staff/").url == SET_UP
