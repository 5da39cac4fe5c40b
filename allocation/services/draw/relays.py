"""Fetches due beacons from the configured drand relays. A relay is not trusted: its answer must verify."""

import logging
import time

import requests
from django.conf import settings
from django.utils import timezone

from allocation.errors import Conflict, Invalid
from allocation.formats import beacon
from allocation.models import Commitment, Round
from allocation.services.common.access import SYSTEM
from allocation.services.draw.randomness import accept_beacon

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 4.0
_LONGEST_ANSWER = 4096


def fetch_due_beacons() -> None:
    """Try each relay once for each round that waits. The next run of this periodic task is the retry."""
    waiting = Commitment.objects.filter(
        round__state=Round.State.COMMITTED, round__random_value=None, beacon_at__lte=timezone.now()
    )
    for commitment in waiting:
        number = commitment.source["round"]
        for relay in settings.ROOMDRAW_DRAND_RELAYS:
            try:
                text = _download(f"{relay.strip().rstrip('/')}/{beacon.CHAIN}/public/{number}")
                accept_beacon(actor=SYSTEM, round_id=commitment.round_id, text=text)
            except (requests.RequestException, Invalid, Conflict) as error:
                logger.warning("Beacon round %s did not come from %s: %s", number, relay, error)
            else:
                break


def _download(url: str) -> str:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    with requests.get(url, timeout=TIMEOUT_SECONDS, stream=True, allow_redirects=False) as response:
        if response.status_code != requests.codes.ok:
            raise requests.HTTPError(f"it answered {response.status_code}")
        body = b""
        for byte in response.iter_content(1):  # One at a time, so that a trickle cannot outlast the deadline.
            body += byte
            if len(body) > _LONGEST_ANSWER or time.monotonic() > deadline:
                raise requests.RequestException("its answer is too long or too slow")
    return body.decode(errors="replace")
