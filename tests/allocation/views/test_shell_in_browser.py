"""The sign-in, account, public and error pages in Chromium."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from allocation.models import User
from allocation.services.accounts import members
from allocation.services.common.access import OPERATOR
from allocation.services.draw.commitments import OperatorSeed, commit_round
from allocation.services.draw.drawing import request_draw
from allocation.services.draw.lifecycle import cancel_round
from allocation.services.draw.randomness import accept_beacon
from tests.support import beacons
from tests.support.browser import check_page
from tests.support.rounds import work
from tests.support.sign_in import PASSWORD, app_code

pytestmark = pytest.mark.browser


def press(page, name):
    page.get_by_role("main").get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def test_public_pages_empty_and_full(open_page, campus):
    page = open_page()
    for name, path in {"home": "/", "how": "/how-it-works/", "record-empty": "/rounds/", "404": "/nowhere/"}.items():
        page.goto(path)
        check_page(page, name)
    campus.reach("drawn")
    page.goto("/rounds/")
    check_page(page, "record")
    follow(page, "Spring draw")
    page.get_by_text("What it covers").click()
    check_page(page, "record-round")
    cancel_round(**campus.as_officer, reason="North Hall flooded.")
    page.reload()
    check_page(page, "record-cancelled")


def test_public_page_of_a_beacon_round_before_and_after_its_value(open_page, awaiting_beacon, clock):
    page = open_page()
    page.goto(f"/rounds/{awaiting_beacon.round.key}/")
    expect(page.get_by_text(f"drand quicknet, round {beacons.NUMBER}")).to_be_visible()
    check_page(page, "record-beacon-due")
    clock.move_to(beacons.DUE + timedelta(seconds=1))
    accept_beacon(**awaiting_beacon.as_officer, text=beacons.SIGNATURE)
    work()
    awaiting_beacon.reach("published")
    page.reload()
    expect(page.get_by_text(beacons.SIGNATURE)).to_be_visible()
    check_page(page, "record-beacon")


def test_round_with_a_chosen_seed_says_so_to_the_public_and_the_office(open_page, campus, officer):
    commit_round(actor=OPERATOR, round_id=campus.reach("solved").id, source=OperatorSeed("<b>" + "long" * 40))
    request_draw(**campus.as_officer)
    work()
    campus.reach("published")
    page = open_page(officer)
    page.goto(f"/rounds/{campus.round.key}/")
    expect(page.get_by_text("could have tried many")).to_be_visible()
    expect(page.get_by_text("<b>longlong")).to_be_visible()
    check_page(page, "record-seed")
    page.goto(f"/office/rounds/{campus.id}/")
    check_page(page, "office-seed")
    page.goto(f"/office/rounds/{campus.id}/participants/{campus.person('bo').pk}/contact/")
    check_page(page, "office-contact")


def test_student_signs_in_on_a_phone_after_mistyping(open_page, on_roster, officer, mailed_code):
    page = open_page(phone=True)
    page.goto("/account/")
    for address in ("kin@example.edu", on_roster.email):
        page.get_by_label("Email address").fill(address)
        press(page, "Email me a code")
        if address != on_roster.email:
            follow(page, "try another address")
    page.get_by_label("Code").fill("wrong")
    press(page, "Sign in")
    check_page(page, "code")
    page.get_by_label("Code").fill(mailed_code(on_roster.email))
    press(page, "Sign in")
    expect(page.get_by_role("heading", name="Your account")).to_be_visible()


def test_campus_sign_in_passes_the_csp(open_page, on_roster, officer, provider, settings):
    settings.ROOMDRAW_DEMO = True
    User.objects.create_user("dana@example.edu", name="Dana Demo", role="officer", is_demo=True)
    User.objects.create_user("tam@example.edu", name="Tam Demo", is_demo=True)
    provider.claims = {"email": on_roster.email, "email_verified": True}
    page = open_page()
    page.goto("/account/")
    check_page(page, "sign-in")
    follow(page, "Sign in with your campus account")
    expect(page.get_by_role("main")).to_contain_text(on_roster.email)
    assert not page.complaints


def test_first_officer_sets_up_a_second_factor_and_adds_a_colleague(open_page, settings, live_server):
    settings.ROOMDRAW_BASE_URL, settings.ROOMDRAW_STAFF_SECOND_FACTOR = live_server.url, True
    page = open_page()
    page.goto(members.first_officer_link())
    check_page(page, "first-officer")
    for label, text in {"name": "Ada Byron", "Email": "ada@example.edu", "New": PASSWORD, "again": PASSWORD}.items():
        page.get_by_label(label).fill(text)
    press(page, "Create my account")
    check_page(page, "second-factor")
    page.get_by_label("Authenticator code").fill(app_code(page.locator(".digest").inner_text()))
    press(page, "Turn it on")
    check_page(page, "recovery-codes")
    recovery_code = page.locator("pre").inner_text().split()[0]

    page.get_by_role("button", name="Sign out").click()
    page.goto("/staff/add/")
    follow(page, "sign in with a password")
    check_page(page, "password")
    page.get_by_label("Email").fill("ada@example.edu")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    check_page(page, "second-factor-check")
    page.get_by_label("Code").fill(recovery_code)
    press(page, "Sign in")

    page.get_by_label("Name").fill("Bo Chen")
    page.get_by_label("Email").fill("bo@example.edu")
    page.get_by_label("Auditor").check()
    press(page, "Add")
    check_page(page, "staff")
    for name, link in {
        "staff-member": "Bo Chen",
        "staff-reset": "Reset their sign-in",
        "account": "Your account",
    }.items():
        follow(page, link)
        check_page(page, name)
    for path in ("account/password", "account/second-factor/remove", "account/recovery-codes/renew", "sign-out"):
        page.goto(f"/{path}/")
        check_page(page, path.replace("/", "-"))


def test_stale_session_is_asked_to_sign_in_again(open_page, officer):
    page = open_page(officer)
    page.goto("/account/password/")
    check_page(page, "sign-in-again")
    press(page, "Sign in again")
    assert page.url.endswith("/sign-in/?next=/account/password/")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("main.insertAdjacentHTML('beforeend', '<p style=\"color: red\">x</p>')", "Content Security Policy"),
        ("main.append(document.createElement('input'))", "label"),
        ("main.style.minWidth = '400px'", "scrolls sideways"),
        ("console.error('broken')", "broken"),
    ],
)
def test_page_check_notices_each_kind_of_fault(open_page, change, complaint):
    page = open_page()
    page.goto("/nowhere/")
    page.locator("main").evaluate(f"main => {{ {change} }}")
    with pytest.raises(AssertionError, match=complaint):
        check_page(page)
