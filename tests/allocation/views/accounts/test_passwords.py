from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from allocation.models import User
from allocation.services.accounts import members
from tests.support.sign_in import PASSWORD, give_authenticator, sign_in_by_password, signed_in_as

pytestmark = pytest.mark.django_db
NEW = {"password": "nine green ferries", "repeated": "nine green ferries"}
FIRST = {"name": "Ada", "email": "Ada@example.edu", **NEW}


def guess(email, password="wrong", **headers):
    return Client().post("/sign-in/password/", {"login": email, "password": password}, **headers)


def officer_command(*words):
    output = StringIO()
    call_command("officer", *words, stdout=output, stderr=StringIO())
    return output.getvalue().strip()


def test_staff_sign_in_by_password(client, officer):
    assert sign_in_by_password(client, officer).url == "/"
    assert signed_in_as(client) == officer.email


def test_every_failure_reads_the_same(officer, outsider):
    User.objects.create_user("gone@example.edu", PASSWORD, role="officer", is_active=False)
    for email in (officer.email, outsider.email, "gone@example.edu", "nobody@example.edu"):
        assert guess(email, PASSWORD).context["form"].errors == {"__all__": ["That address and password do not match."]}


def test_five_wrong_passwords_pause_the_address_whatever_the_host_header(client, officer):
    for number in range(5):
        guess(officer.email, HTTP_HOST=f"testserver:{8000 + number}", REMOTE_ADDR=f"10.0.0.{number}")
    assert "too many tries" in sign_in_by_password(client, officer).text
    assert signed_in_as(client) is None


def test_forgotten_password_is_replaced_after_a_code_and_other_sessions_end(client, officer, sign_in_by_code):
    elsewhere = Client()
    sign_in_by_password(elsewhere, officer)
    sign_in_by_code(client, officer.email)
    client.post("/account/password/", NEW)
    assert (signed_in_as(client), signed_in_as(elsewhere)) == (officer.email, None)
    assert guess(officer.email, NEW["password"]).status_code == 302


@pytest.mark.parametrize(
    ("password", "repeated", "cause"),
    [("short", "short", "too short"), ("officer@example.edu",) * 2 + ("too similar",), (PASSWORD, "other", "differ")],
)
def test_poor_password_is_refused_with_the_cause(client, officer, password, repeated, cause):
    sign_in_by_password(client, officer)
    assert cause in client.post("/account/password/", {"password": password, "repeated": repeated}).text


def test_old_session_must_sign_in_again_to_change_the_password(client, officer, time_machine):
    sign_in_by_password(client, officer)
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    page = client.post("/account/password/", NEW)
    officer.refresh_from_db()
    assert officer.check_password(PASSWORD)
    assert client.post("/sign-out/", {"next": page.context["then"]}).url == "/sign-in/?next=/account/password/"


def test_first_officer_link_works_once(client):
    assert "no officer yet" in client.get("/sign-in/").text
    link = members.first_officer_link()
    client.post(link, FIRST)
    assert signed_in_as(client) == "ada@example.edu"
    assert Client().post(link, FIRST | {"email": "eve@example.edu"}).status_code == 404
    assert [user.is_officer for user in User.objects.all()] == [True]
    assert members.first_officer_link() is None


def test_first_officer_needs_the_whole_link_within_a_day(client, time_machine):
    link = members.first_officer_link()
    assert client.post(link[:-2] + "/", FIRST).status_code == 404
    time_machine.move_to(timezone.now() + timedelta(hours=25))
    assert client.post(link, FIRST).status_code == 404
    assert not User.objects.exists()


def test_weak_first_password_leaves_the_link_usable(client):
    link = members.first_officer_link()
    assert "too short" in client.post(link, FIRST | {"password": "a", "repeated": "a"}).text
    assert client.post(link, FIRST).status_code == 302


def test_command_creates_an_officer_whose_link_works_once(client):
    link = officer_command("Ada@example.edu", "--name", "Ada")
    client.post(link, NEW)
    assert signed_in_as(client) == "ada@example.edu"
    assert User.objects.get().is_officer
    assert Client().get(link).status_code == 404


def test_command_restores_an_officer_and_keeps_the_second_factor_unless_reset(client, auditor):
    User.objects.update(is_active=False)
    give_authenticator(auditor)
    assert client.post(officer_command(auditor.email), NEW).url == "/sign-in/second-factor/"
    assert client.post(officer_command(auditor.email, "--reset"), NEW).url == "/"
    assert (User.objects.get().is_officer, User.objects.get().name) == (True, auditor.name)


def test_command_refuses_a_bad_address():
    with pytest.raises(CommandError, match="valid email address"):
        officer_command("ada")
