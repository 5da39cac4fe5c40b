from datetime import timedelta

import pytest

from allocation.cli import main
from allocation.models import AuditNote, OddsValue
from allocation.services.results.follow_ups import copy_round


@pytest.fixture
def roomdraw(capsys, monkeypatch):
    monkeypatch.setattr("django.db.connections.close_all", lambda: None)  # The test's transaction must go on.

    def call(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit_:
            status = exit_.code
        return status, "".join(capsys.readouterr())

    return call


def test_audit_passes_a_sound_database_and_names_what_was_altered(campus, roomdraw):
    copy = copy_round(**campus.reach("published").as_officer, name="Autumn draw")
    status, text = roomdraw("audit")
    assert (status, text.count("unbroken"), text.count("bundle verifies")) == (0, 2, 1)
    OddsValue.objects.filter(position=0).update(numerator="ff")
    AuditNote.objects.filter(entry__round=copy, entry__number=2).update(reason="Rewritten.")
    status, text = roomdraw("audit")
    assert status == 1
    assert "Spring draw: commitment: The bundle does not hold the odds" in text
    assert "Autumn draw: entry 2" in text
    assert roomdraw("audit", 10**6)[0] == 2


def test_erase_waits_for_the_retention_period(clock, campus, roomdraw):
    campus.reach("published")
    assert roomdraw("erase")[0] == 2
    assert roomdraw("erase", "--due") == (0, "No round is past its retention period.\n")
    status, text = roomdraw("erase", campus.id)
    assert (status, "kept until" in text) == (2, True)
    clock.shift(timedelta(days=366))
    assert "Would erase" in roomdraw("erase", "--due", "--dry-run")[1]
    assert campus.round.erased_at is None
    assert "Erased round" in roomdraw("erase", "--due")[1]
    assert set(campus.round.participants.values_list("name", "email")) == {("", "")}
    assert roomdraw("audit")[0] == 0
