import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection
from django.test import Client

from allocation.errors import NotAllowed, Refusal
from allocation.models import ApiToken, User
from allocation.services.accounts import members
from allocation.services.accounts.sign_in import second_factor_of
from tests.support.sign_in import give_authenticator, signed_in_as


@pytest.fixture
def office(client, officer):
    client.force_login(officer)
    return client


def test_added_colleague_signs_in_by_code(office, sign_in_by_code):
    office.post("/staff/add/", {"name": "<b>Bo</b>", "email": "Bo@example.edu", "role": "auditor"})
    theirs = Client()
    sign_in_by_code(theirs, "bo@example.edu")
    assert "&lt;b&gt;Bo" in theirs.get("/staff/").text
    assert theirs.get("/staff/add/").status_code == 403


def test_student_who_joins_the_staff_keeps_their_account(office, outsider):
    office.post("/staff/add/", {"name": "Oz", "email": outsider.email, "role": "officer"})
    assert User.objects.get(pk=outsider.pk).is_officer


def test_same_address_is_not_added_twice(office, auditor):
    page = office.post("/staff/add/", {"name": "A", "email": auditor.email.upper(), "role": "officer"})
    assert "already belongs" in page.context["form"].errors["email"][0]


def test_students_are_neither_listed_nor_editable(office, outsider):
    assert outsider.email not in office.get("/staff/").text
    assert office.get(f"/staff/{outsider.pk}/").status_code == 404


@pytest.mark.parametrize("change", [{"role": "auditor", "is_active": "on"}, {"role": "officer"}])
def test_last_officer_stays(office, officer, change):
    User.objects.create_user("gone@example.edu", role="officer", is_active=False)
    assert "last officer" in office.post(f"/staff/{officer.pk}/", {"name": "O", **change}).text
    assert User.objects.get(pk=officer.pk).is_officer


def test_officer_who_leaves_the_staff_lands_on_a_page_that_they_may_see(office, officer, colleague):
    page = office.post(f"/staff/{officer.pk}/", {"name": "O", "role": "student", "is_active": "on"}, follow=True)
    assert page.status_code == 200
    assert not User.objects.get(pk=officer.pk).is_staff_member


@pytest.mark.parametrize(
    ("page", "change"), [("", {"role": "officer"}), ("", {"role": "student", "is_active": "on"}), ("reset/", {})]
)
def test_removal_or_reset_takes_every_key_for_good(office, colleague, page, change):
    theirs = Client()
    theirs.force_login(colleague)
    give_authenticator(colleague)
    ApiToken.objects.create(user=colleague, name="script", prefix="p", digest="d")
    assert office.post(f"/staff/{colleague.pk}/{page}", {"name": "C", **change}).status_code == 302
    members.restore_officer(email=colleague.email)
    assert (signed_in_as(theirs), second_factor_of(colleague)) == (None, None)
    assert ApiToken.objects.get().revoked_at


def test_service_rechecks_the_actors_role(officer, colleague):
    User.objects.filter(pk=officer.pk).update(role="auditor")
    with pytest.raises(NotAllowed):
        members.add_staff(actor=officer, email="new@example.edu", name="New", role="officer")


@pytest.mark.postgres
@pytest.mark.parametrize(("is_locked", "officers_left"), [(True, 1), (False, 0)])
def test_two_officers_cannot_remove_each_other(
    transactional_db, officer, colleague, monkeypatch, is_locked, officers_left
):
    """The run without the lock is the control, which shows that the race is real."""
    both_checked, save = threading.Barrier(2), members._save

    def save_together(*args):
        with suppress(threading.BrokenBarrierError):
            both_checked.wait(1 if is_locked else 30)
        save(*args)

    def remove(actor, other):
        with suppress(Refusal):
            members.change_staff(actor=actor, user_id=other.pk, name="X", role="officer", is_active=False)
        connection.close()

    monkeypatch.setattr(members, "_save", save_together)
    if not is_locked:
        monkeypatch.setattr(members, "_lock_staff", lambda actor: None)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(remove, (officer, colleague), (colleague, officer)))
    assert User.objects.filter(is_active=True).count() == officers_left
