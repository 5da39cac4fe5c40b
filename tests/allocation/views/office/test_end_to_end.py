"""A round from creation to publication through the pages alone. Everyone signs in with a mailed code."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from allocation.services.mail import send_due_mail
from tests.support.bundles import failure_of
from tests.support.rounds import work

pytestmark = pytest.mark.browser

DIGITS = "3 1 4 1 5 6"


def press(page, name):
    main = page.get_by_role("main")
    main.get_by_role("button", name=name, exact=True).or_(main.get_by_role("link", name=name, exact=True)).click()


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(re.compile(rf"^{label}( \(optional\))?$")).fill(value)


def sees(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)


@pytest.fixture
def sign_in(open_page, mailed_code):
    def sign_in(email, **options):
        page = open_page(None, **options)
        page.goto("/sign-in/")
        fill(page, {"Email address": email})
        press(page, "Email me a code")
        sees(page, "Check your email")
        fill(page, {"Code": mailed_code(email)})
        press(page, "Sign in")
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        return page

    return sign_in


def set_up(office):
    press(office, "New round")
    fill(office, {"Name": "Spring draw", "Deadline": "2090-03-01T17:00"})
    office.get_by_label("Time zone").select_option("Europe/Dublin")
    press(office, "Create the round")
    press(office, "Go to the rooms")
    for name in ("North Hall", "East Lodge"):
        press(office, "Add a room type")
        fill(office, {"Name": name, "Beds": "1"})
        press(office, "Add the room type")
        sees(office, f"{name} is added.")
    press(office, "Overview")
    press(office, "Go to the participants")
    press(office, "Add a participant")
    fill(office, {"Student ID": "s1", "Name": "Tess Tenant", "Email address": "tess@example.edu"})
    office.get_by_label("Current room").select_option("East Lodge")
    press(office, "Add, then another")
    sees(office, "Tess Tenant is added.")
    fill(office, {"Student ID": "s2", "Name": "Abe Applicant", "Email address": "abe@example.edu"})
    press(office, "Add the participant")
    press(office, "Overview")
    press(office, "Open the round")
    press(office, "Open and send the invitations")
    sees(office, "Wait for the deadline")


def rank(student, house):
    student.get_by_role("main").locator('a[href$="/rank/"]').first.click()
    press(student, f"Add {house}")
    for no in student.get_by_label("No, only those ranked").all():  # A tenant is not asked.
        no.check()
    press(student, "Save ranking")
    sees(student, re.compile("[0-9a-f]{64}"))
    return re.search("[0-9a-f]{64}", student.get_by_role("main").text_content())[0]


def commit(office):
    press(office, "Close the round early")
    press(office, "Close and compute the odds")
    sees(office, "Computing the odds")
    work()
    sees(office, "No tenant can end up worse off")
    press(office, "Prepare the commitment")
    office.get_by_label("A public ceremony").check()
    fill(office, {"What will happen": "One die, rolled six times in the main hall at noon.", "Number of digits": "6"})
    press(office, "Commit and tell everyone")
    sees(office, "The commitment has not yet been mailed to 2 participants.")
    return office.get_by_role("region", name="Commitment").locator("code").first.inner_text()


def draw(office, second):
    press(office, "Enter the result")
    fill(office, {"The digits, in the order they came": DIGITS})
    press(office, "Enter the result")
    sees(office, "Ask a second officer to confirm")
    press(second, "Spring draw")
    press(second, "Confirm the result")
    fill(second, {"The digits, in the order they came": DIGITS})
    press(second, "Confirm and draw")
    sees(second, "Drawing the rooms")
    work()
    sees(office, "Review and publish the results")


def test_round_runs_from_creation_to_publication(sign_in, officer, colleague, quick_jobs, mailoutbox):
    def new_mail_to(address):
        read = len(mailoutbox)
        send_due_mail()
        return "".join(mail.body for mail in mailoutbox[read:] if mail.to == [address])

    office = sign_in(officer.email)
    set_up(office)
    assert "Spring draw" in new_mail_to("tess@example.edu")

    # The applicant can have the tenant's room only because the tenant moves up.
    tenant, applicant = sign_in("tess@example.edu", phone=True), sign_in("abe@example.edu", phone=True)
    receipt = rank(tenant, "North Hall")
    rank(applicant, "East Lodge")
    office.reload()
    sees(office, "that is everyone")

    commitment = commit(office)
    assert commitment in new_mail_to("abe@example.edu")
    applicant.reload()
    sees(applicant, "100%")

    draw(office, sign_in(colleague.email))
    applicant.reload()
    expect(applicant.get_by_role("button", name="Accept")).to_have_count(0)
    press(office, "Review the results")
    expect(office.get_by_role("row", name="Tess Tenant")).to_contain_text("North Hall moves from East Lodge")
    press(office, "Publish the results")
    press(office, "Publish and tell everyone")
    sees(office, "The results are published")

    assert "North Hall" in new_mail_to("tess@example.edu")
    tenant.reload()
    expect(tenant.get_by_role("heading", name="North Hall")).to_be_visible()
    applicant.reload()
    applicant.get_by_role("button", name="Accept").click()
    sees(applicant, "accepted")
    press(office, "Results")
    expect(office.get_by_role("row", name="Abe Applicant")).to_contain_text(re.compile(r"East Lodge\s+Accepted"))

    press(office, "Audit trail")
    with office.expect_download() as download:
        press(office, "Download the audit bundle")
    bundle = json.loads(Path(download.value.path()).read_bytes())
    assert failure_of(bundle, commitment=commitment, receipt=receipt) is None
    assert office.complaints == tenant.complaints == applicant.complaints == []
