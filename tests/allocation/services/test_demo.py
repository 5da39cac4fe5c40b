from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from allocation.errors import NotAllowed
from allocation.formats.bundle.reading import read_bundle, verify
from allocation.models import AuditEntry, Notice, Participant, Round, User
from allocation.services.common.access import OPERATOR
from allocation.services.demo import ACCOUNTS, ensure_demo_data
from allocation.services.demo.campus import APPLICANT, TENANT, Campus
from allocation.services.draw.bundles import export_bundle
from allocation.services.draw.lifecycle import close_round


@pytest.fixture
def demo(db, settings, quick_jobs):
    settings.ROOMDRAW_DEMO = True
    ensure_demo_data()


def test_there_is_no_demo_data_outside_the_demo(db):
    with pytest.raises(NotAllowed):
        ensure_demo_data()
    assert not User.objects.exists()


def test_the_campus_is_the_same_every_time():
    one, other = Campus(), Campus()
    assert (one.rooms, one.people) == (other.rooms, other.people)
    assert one.answers(one.people, 0.9) == other.answers(other.people, 0.9)


def test_the_demo_has_a_published_round_that_verifies_and_an_open_one(demo, client):
    still_open, published = Round.objects.all()
    assert (still_open.takes_rankings, published.state) == (True, "published")
    bundle = read_bundle(export_bundle(actor=OPERATOR, round_id=published.pk))
    assert "failed" not in {line.status for line in verify(bundle, commitment=published.commitment.digest)}
    assert published.odds.comparison.report
    assert len(bundle["draw"]["beds"]) > 200
    assert {len(group["members"]) for group in bundle["snapshot"]["groups"]} == {2, 4}
    assert 0 < still_open.participants.unanswered().count() < still_open.participants.count() / 4
    assert not Participant.objects.exclude(email__endswith="@example.edu").exists()
    assert not Notice.objects.filter(status=Notice.Status.PENDING).exists()
    assert not still_open.houses.filter(listing__pictures=None).exists()
    assert User.objects.filter(is_demo=True).count() == len(ACCOUNTS)
    # Whatever the dice gave, the applicant has an offer to answer: their odds leave no other outcome.
    for account, sure in ((TENANT, "below your own room"), (APPLICANT, "could not leave you without a room")):
        client.force_login(User.objects.get(email=account.email))
        assert "Waiting for your answer" in client.get(reverse("student:round", args=[still_open.pk])).text
        assert sure in client.get(reverse("student:round", args=[published.pk])).text


def test_starting_again_changes_nothing_but_always_leaves_a_round_open(demo):
    entries = AuditEntry.objects.count()
    ensure_demo_data()
    assert AuditEntry.objects.count() == entries
    with time_machine.travel(timezone.now() + timedelta(days=400)):
        ensure_demo_data()
        assert [round_.takes_rankings for round_ in Round.objects.all()] == [True, False]
        assert not Notice.objects.filter(status=Notice.Status.PENDING).exists()
        close_round(actor=OPERATOR, round_id=Round.objects.first().pk)
        ensure_demo_data()
        assert [round_.state for round_ in Round.objects.all()] == ["open", "closed", "published"]
