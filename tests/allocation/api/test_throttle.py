from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from allocation.models import RequestCount
from allocation.services.accounts.throttle import seconds_to_wait
from tests.support.api import ROOT, Api, answer


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(timezone.now().replace(second=15), tick=False) as clock:
        yield clock


def test_each_token_has_its_own_allowance_a_minute(api_as, officer, settings, clock):
    settings.ROOMDRAW_API_REQUESTS_PER_MINUTE = 3
    busy, other = api_as(officer), api_as(officer)
    assert [busy.get(ROOT).status_code for _ in range(4)] == [200, 200, 200, 429]
    refused = busy.post("rounds/", {"name": "Spring"})
    assert (answer(refused, 429)["code"], refused["Retry-After"]) == ("throttled", "45")
    assert other.read("rounds/")["count"] == 0
    clock.shift(45)
    assert busy.get(ROOT).status_code == 200


def test_bad_tokens_are_throttled_by_address_and_lock_nobody_out(api, settings):
    settings.ROOMDRAW_API_FAILURES_PER_MINUTE = 2
    tries = [Api(f"rd_{n}").get(ROOT, headers={"X-Forwarded-For": f"192.0.2.{n}"}) for n in range(3)]
    assert [response.status_code for response in tries] == [401, 401, 429]
    assert Api("rd_4").get(ROOT, REMOTE_ADDR="192.0.2.9").status_code == 401
    assert api.get(ROOT).status_code == 200


def test_behind_a_proxy_the_address_is_the_one_that_it_saw(db, settings):
    settings.ROOMDRAW_API_FAILURES_PER_MINUTE = 1
    settings.REST_FRAMEWORK = settings.REST_FRAMEWORK | {"NUM_PROXIES": 1}
    chains = ["claimed, 192.0.2.1", "another claim, 192.0.2.1", "192.0.2.2"]
    assert [Api("x").get(ROOT, headers={"X-Forwarded-For": chain}).status_code for chain in chains] == [401, 429, 401]


def test_count_is_exact_across_connections(transactional_db):
    def ask(_):
        try:
            return sum(seconds_to_wait("token:1", 25) == 0 for _ in range(10))
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(ask, range(6))) == 25


def test_old_counts_are_deleted(db, clock):
    seconds_to_wait("token:1", 5)
    clock.shift(timedelta(hours=1))
    seconds_to_wait("token:2", 5)
    assert [count.caller for count in RequestCount.objects.all()] == ["token:2"]
