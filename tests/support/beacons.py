"""Real drand quicknet beacons, and a round that is committed to one of them before it is due."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from allocation.services.draw.commitments import Beacon, commit_round

NUMBER = 657413
DUE = datetime.fromtimestamp(1694775603, UTC)
SIGNATURE = "b713718a38ae728dfd477991af2822e08d2f305e47718cef9f7848ce4050e7be41076862b98fad56e91a6b85b89cd97b"
OTHER_SIGNATURE = "b44679b9a59af2ec876b1a6b1ad52ea9b1615fc3982b19576350f93447cb1125e342b73a8dd2bacbe47e4b6b63ed5e39"


@pytest.fixture
def clock():
    """A day before the beacon. Ask for it before `campus`, so that the round begins then."""
    with time_machine.travel(DUE - timedelta(days=1)) as traveller:
        yield traveller


@pytest.fixture
def awaiting_beacon(clock, campus):
    commit_round(**campus.reach("solved").as_officer, source=Beacon(NUMBER))
    campus.mark_mail_sent()
    return campus
