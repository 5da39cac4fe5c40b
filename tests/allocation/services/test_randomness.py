import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from allocation.errors import Conflict, Invalid, NotAllowed
from allocation.formats import beacon
from allocation.models import Draw, RandomValue
from allocation.services.draw import relays
from allocation.services.draw.commitments import Beacon, Ceremony, OperatorSeed, commit_round
from allocation.services.draw.drawing import request_draw
from allocation.services.draw.lifecycle import cancel_round
from allocation.services.draw.randomness import accept_beacon, confirm_ceremony, enter_ceremony
from tests.support.beacons import DUE, NUMBER, OTHER_SIGNATURE, SIGNATURE
from tests.support.bundles import bundle_of, failure_of, lines_of
from tests.support.rounds import ROLL, work


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (Beacon(2), "at least 60 minutes ahead"),
        (Beacon(-1), "at least 60 minutes ahead"),
        (Beacon.at(DUE - timedelta(hours=23, minutes=1)), "at least 60 minutes ahead"),
        (Beacon(10**30), "within a year"),
        (Ceremony(" "), "description is missing"),
        (Ceremony("One die.", digits=1), "from 6 to 200"),
    ],
)
def test_a_source_that_could_be_known_or_guessed_is_refused(clock, campus, source, cause):
    with pytest.raises(Invalid, match=cause):
        commit_round(**campus.reach("solved").as_officer, source=source)
    assert campus.round.state == "solved"


def test_an_officer_cannot_choose_the_seed(campus):
    with pytest.raises(NotAllowed):
        commit_round(**campus.reach("solved").as_officer, source=OperatorSeed("lucky"))


def test_the_commitment_goes_to_everyone_and_cannot_be_exchanged(awaiting_beacon):
    assert awaiting_beacon.round.notices.filter(kind="commitment").count() == 5
    with pytest.raises(Conflict):
        commit_round(**awaiting_beacon.as_officer, source=Beacon(NUMBER + 1))
    with pytest.raises(Conflict, match="does not name a ceremony"):
        enter_ceremony(**awaiting_beacon.as_officer, value=ROLL)
    with pytest.raises(Conflict, match="not in yet"):
        request_draw(**awaiting_beacon.as_officer)


def test_a_round_drawn_on_a_real_beacon_verifies(clock, awaiting_beacon):
    campus = awaiting_beacon
    with pytest.raises(Conflict, match="does not exist until"):
        accept_beacon(**campus.as_officer, text=SIGNATURE)
    clock.move_to(DUE)
    with pytest.raises(Invalid, match=f"not the signature of drand quicknet round {NUMBER}"):
        accept_beacon(**campus.as_officer, text=OTHER_SIGNATURE)
    for text in (f" {SIGNATURE.upper()}\n", SIGNATURE):
        accept_beacon(**campus.as_officer, text=text)
        work()
    assert Draw.objects.count() == 1
    assert failure_of(bundle_of(campus), commitment=campus.round.commitment.digest) is None


def test_verify_says_if_the_commitment_was_mailed_after_the_beacon(clock, awaiting_beacon):
    clock.move_to(DUE + timedelta(seconds=1))
    awaiting_beacon.mark_mail_sent()
    accept_beacon(**awaiting_beacon.as_officer, text=SIGNATURE)
    work()
    assert any("5 participant(s) were not mailed" in line.text for line in lines_of(bundle_of(awaiting_beacon)))


def test_a_cancelled_round_takes_no_value(clock, awaiting_beacon):
    cancel_round(**awaiting_beacon.as_officer, reason="A flood.")
    clock.move_to(DUE)
    with pytest.raises(Conflict, match="cancelled"):
        accept_beacon(**awaiting_beacon.as_officer, text=SIGNATURE)


def test_a_ceremony_waits_for_the_commitment_mails_unless_a_reason_is_given(campus):
    with pytest.raises(Conflict, match="not yet been mailed to 5 participants"):
        enter_ceremony(**campus.reach("committed").as_officer, value=ROLL)
    enter_ceremony(**campus.as_officer, value=ROLL, reason="The mail server is down; it was read aloud.")
    assert campus.round.audit_entries.get(action="commitment.announced").details == {"mailed": 0, "people": 5}


@pytest.mark.parametrize("value", ["31415", "0314156", "three 14156", "٣١٤١٥٦", ""])
def test_a_ceremony_result_has_one_spelling(campus, value):
    campus.reach("committed").mark_mail_sent()
    with pytest.raises(Invalid, match="digits"):
        enter_ceremony(**campus.as_officer, value=value)
    assert enter_ceremony(**campus.as_officer, value="3, 1, 4 - 1 5 6").value == ROLL


def test_a_ceremony_takes_two_officers_who_agree_and_shows_every_entry(campus):
    campus.reach("committed").mark_mail_sent()
    as_colleague = {"actor": campus.colleague, "round_id": campus.id}
    with pytest.raises(Conflict, match="No result has been entered"):
        confirm_ceremony(**as_colleague, value=ROLL)
    enter_ceremony(**campus.as_officer, value="111111")
    with pytest.raises(NotAllowed, match="another officer"):
        confirm_ceremony(**campus.as_officer, value="111111")
    with pytest.raises(Invalid, match="differs"):
        confirm_ceremony(**as_colleague, value=ROLL)
    with pytest.raises(Invalid, match="Say why"):
        enter_ceremony(**campus.as_officer, value=ROLL)
    enter_ceremony(**campus.as_officer, value=ROLL, reason="A slip of the hand.")
    assert confirm_ceremony(**as_colleague, value=ROLL) == confirm_ceremony(**as_colleague, value=ROLL)
    with pytest.raises(Conflict, match="cannot change"):
        enter_ceremony(**campus.as_officer, value="222222", reason="We prefer this.")
    work()
    assert any('"111111", was replaced' in line.text for line in lines_of(bundle_of(campus)))


class Relay(BaseHTTPRequestHandler):
    """Behaves as the first part of the path says."""

    def do_GET(self):
        _, manner, rest = self.path.split("/", 2)
        self.server.asked.append((manner, rest))
        if manner == "silent":
            self.server.finished.wait()
            return
        status, body = {
            "early": (425, "Requested future beacon"),
            "moved": (302, ""),
            "garbled": (200, "<html>"),
            "endless": (200, "0" * 100_000),
            "stale": (200, json.dumps({"round": 1000, "signature": OTHER_SIGNATURE})),
            "lying": (200, json.dumps({"round": NUMBER, "signature": OTHER_SIGNATURE})),
            "honest": (200, json.dumps({"round": NUMBER, "randomness": "unused", "signature": SIGNATURE})),
        }[manner]
        self.send_response(status)
        self.send_header("Location", "/honest/")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def relay(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        server.asked, server.finished = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_relays_are_tried_in_turn_until_one_verifies(clock, awaiting_beacon, relay, settings, monkeypatch):
    bad = ["early", "silent", "moved", "garbled", "endless", "stale", "lying"]
    settings.ROOMDRAW_DRAND_RELAYS = [f"{relay.url}/{manner}/" for manner in bad]
    relays.fetch_due_beacons()
    assert relay.asked == []
    clock.move_to(DUE)
    with monkeypatch.context() as patch:
        patch.setattr(relays, "TIMEOUT_SECONDS", 1)
        relays.fetch_due_beacons()
    assert relay.asked == [(manner, f"{beacon.CHAIN}/public/{NUMBER}") for manner in bad]
    assert not RandomValue.objects.exists()
    relay.asked.clear()
    settings.ROOMDRAW_DRAND_RELAYS = [f"{relay.url}/{manner}" for manner in ("lying", "honest", "early")]
    relays.fetch_due_beacons()
    relays.fetch_due_beacons()
    work()
    assert [manner for manner, _ in relay.asked] == ["lying", "honest"]
    assert awaiting_beacon.round.state == "drawn"
