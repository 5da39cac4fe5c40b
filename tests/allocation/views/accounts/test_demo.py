import pytest

from allocation.errors import NotAllowed
from allocation.models import User
from allocation.services.accounts import members
from allocation.services.accounts.sign_in import may_sign_in
from tests.support.sign_in import sign_in_by_password, signed_in_as


@pytest.fixture
def demo_officer(db, settings):
    settings.ROOMDRAW_DEMO = True
    return User.objects.create_user("dana@example.edu", name="Dana Demo", role="officer", is_demo=True)


def test_demo_offers_its_accounts_and_says_that_it_is_made_up(client, demo_officer):
    assert "Dana Demo" in client.get("/sign-in/").text
    client.post(f"/sign-in/demo/{demo_officer.pk}/")
    assert signed_in_as(client) == demo_officer.email
    assert all("made up" in client.get(path).text for path in ("/staff/", "/rounds/", "/nowhere/"))


def test_button_never_opens_a_real_account(client, officer, demo_officer):
    assert client.post(f"/sign-in/demo/{officer.pk}/").status_code == 404


def test_demo_account_is_dead_outside_the_demo(client, demo_officer, settings):
    sign_in_by_password(client, demo_officer)
    assert signed_in_as(client) == demo_officer.email
    settings.ROOMDRAW_DEMO = False
    assert signed_in_as(client) is None
    assert client.post(f"/sign-in/demo/{demo_officer.pk}/").status_code == 404
    assert "do not match" in sign_in_by_password(client, demo_officer).text
    assert not may_sign_in(demo_officer.email)
    assert not members.has_officer()
    assert not any(text in client.get("/sign-in/").text for text in ("Dana Demo", "made up"))


def test_demo_account_cannot_be_made_outside_the_demo(db):
    with pytest.raises(NotAllowed):
        User.objects.create_user("dana@example.edu", is_demo=True)


def test_staff_added_in_the_demo_stay_in_it(demo_officer):
    assert members.add_staff(actor=demo_officer, email="new@example.edu", name="New", role="officer").is_demo
