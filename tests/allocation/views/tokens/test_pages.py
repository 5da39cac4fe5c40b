import re
from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from allocation.models import ApiToken
from tests.support.api import ROOT, Api
from tests.support.browser import check_page
from tests.support.sign_in import PASSWORD, sign_in_by_password

FORM = {"name": "Nightly", "access": "write", "days": "30"}


def make(client, **fields):
    return client.post(reverse("tokens:new"), FORM | fields)


def test_token_is_shown_once_and_a_reload_makes_no_second(client, officer):
    sign_in_by_password(client, officer)
    response = make(client)
    secret = re.search(r"rd_\w{64}", response.text)[0]
    assert "no-store" in response["Cache-Control"]
    assert Api(secret).post("rounds/", {"name": "Spring"}).status_code == 201
    again = make(client).text
    assert "called Nightly already" in again
    assert secret not in again + client.get(reverse("tokens:list")).text + str(dict(client.session))
    token = ApiToken.objects.get()
    assert round((token.expires_at - token.created_at) / timedelta(days=1)) == 30


def test_auditor_cannot_make_a_token_that_writes(client, auditor):
    sign_in_by_password(client, auditor)
    make(client, days="0")
    assert ApiToken.objects.values_list("read_only", "expires_at").get() == (True, None)


def test_browser_left_open_makes_no_token(client, officer):
    sign_in_by_password(client, officer)
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        assert "Sign in again" in make(client).text
    assert not ApiToken.objects.exists()


def test_officers_oversee_all_tokens_and_auditors_their_own(client, api_as, officer, colleague, auditor):
    officers, auditors = api_as(officer), api_as(auditor)
    first, second = (reverse("tokens:revoke", args=[token.pk]) for token in ApiToken.objects.order_by("pk"))
    client.force_login(auditor)
    assert [token.user for token in client.get(reverse("tokens:list")).context["rows"]] == [auditor]
    assert (client.get(first).status_code, client.post(first).status_code) == (404, 404)
    client.force_login(colleague)
    assert client.get(second).status_code == auditors.get(ROOT).status_code == 200
    assert client.post(second).status_code == client.post(second).status_code == 302
    assert (officers.get(ROOT).status_code, auditors.get(ROOT).status_code) == (200, 401)


@pytest.mark.browser
def test_making_and_revoking_a_token_in_a_browser(open_page, officer):
    officer.set_password(PASSWORD)
    officer.save()
    page = open_page()
    page.goto(f"{reverse('password_sign_in')}?next={reverse('tokens:list')}")
    page.locator("[name=login]").fill(officer.email)
    page.locator("[name=password]").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Make a token").click()
    page.get_by_label("Name").fill("<b>Nightly</b> roster update")
    check_page(page, "tokens-new")
    page.get_by_role("button", name="Make the token").click()
    client = Api(page.locator("#secret").inner_text())
    check_page(page, "tokens-made")
    assert client.read(ROOT)["token"]["read_only"]
    page.get_by_role("link", name="I have copied it").click()
    expect(page.get_by_role("rowheader")).to_contain_text("<b>Nightly</b>")
    check_page(page, "tokens-list")
    page.get_by_role("link", name="Revoke").click()
    check_page(page, "tokens-revoke")
    page.get_by_role("button", name="Revoke the token").click()
    expect(page.get_by_text("Revoked", exact=True)).to_be_visible()
    assert client.get(ROOT).status_code == 401
