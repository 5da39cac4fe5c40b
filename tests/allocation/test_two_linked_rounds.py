"""Every rule of the office, in a main round drawn on a real beacon and its follow-up drawn by ceremony."""

from datetime import timedelta
from fractions import Fraction

from django.core import mail

from allocation.services.draw.commitments import Beacon, commit_round
from allocation.services.draw.odds import odds_of
from allocation.services.draw.randomness import accept_beacon
from allocation.services.draw.solving import request_comparison
from allocation.services.jobs.schedule import sweep
from allocation.services.results.corrections import correct_results
from allocation.services.results.erasure import erase_round
from allocation.services.results.follow_ups import start_follow_up
from allocation.services.results.offers import answer_own_offer
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rankings import enter_rankings
from allocation.services.setup.rounds import update_round
from allocation.tasks import send_mail
from tests.support.beacons import DUE, NUMBER, SIGNATURE
from tests.support.bundles import bundle_of, failure_of
from tests.support.rounds import Campus, work


def person(id_, **fields):
    return ParticipantChange(id_, f"{id_.title()} Student", f"{id_}@example.edu", **fields)


def rooms(campus):
    people = campus.round.participants.filter(offer__status__in=["pending", "accepted", "binding"])
    return dict(people.values_list("student_id", "offer__house__name"))


def prepare(main):
    opens, reminds, closes = (DUE - timedelta(hours=hours) for hours in (20, 12, 6))
    update_round(
        **main.as_officer, opens_at=opens, remind_at=reminds, closes_at=closes, silent_applicants="served_last"
    )
    main.save_houses(
        *map(HouseChange, ("Attic", "Barn", "Cabin", "Dome", "Garret", "Hut", "Igloo")),
        HouseChange("Eyrie", requires={"year": ["4"]}),
        HouseChange("Flat", capacity=2, held_beds=1, hold_reason="For the warden."),
        HouseChange("Lodge", is_retainable=False),
        HouseChange("Mews", capacity=3),
    )
    main.save_people(
        person("mover", home="Attic"),
        person("stayer", home="Barn"),
        person("leaver", home="Cabin"),
        person("sleeper", home="Dome"),
        person("evicted", home="Lodge", tier=2),
        person("flooded", home="Hut"),
        person("senior", attributes={"year": "4"}),
        person("medical", preplaced_in="Flat", preplacement_reason="Needs level access."),
        *(person(id_) for id_ in ("early", "quitter", "picky", "silent")),
        person("late", tier=2),
    )


def take_answers(main):
    for who, answer in {
        "mover": Answer([["Cabin"]]),
        "stayer": Answer(intent="stay"),
        "leaver": Answer(intent="leave"),
        "evicted": Answer([["Lodge"]]),
        "senior": Answer([["Hut"], ["Eyrie"]]),
        "early": Answer([["Garret"]]),
        "quitter": Answer([["Garret"]]),
        "late": Answer([["Garret"], ["Attic"]], anything_else=True),
    }.items():
        main.submit(who, answer)
    enter_rankings(**main.as_officer, answers=[("picky", Answer([["Flat", "Barn"]]))], reason="By telephone.")
    main.save_people(ParticipantChange("quitter", is_withdrawn=True))
    late_changes = HouseChange("Hut", is_closed=True), HouseChange("Mews", capacity=1)
    main.save_houses(*late_changes, displace=[main.person("flooded").pk], reason="A burst pipe.")
    main.submit("flooded", Answer([["Igloo"]]))


def test_two_linked_rounds_use_every_rule_and_both_bundles_verify(clock, empty_campus):
    def at(moment):
        clock.move_to(moment)
        sweep()
        work()
        send_mail()

    main = empty_campus
    prepare(main)
    at(DUE - timedelta(hours=20))
    take_answers(main)
    at(DUE - timedelta(hours=12))
    at(DUE - timedelta(hours=6))
    request_comparison(**main.as_officer)
    commitment = commit_round(**main.as_officer, source=Beacon(NUMBER), tier_counts={1: 8, 2: 2})
    at(DUE - timedelta(hours=5))
    assert sum(commitment.digest in message.body for message in mail.outbox) == 12
    at(DUE)
    accept_beacon(**main.as_officer, text=SIGNATURE)
    work()
    drawn = {
        "mover": "Cabin",
        "stayer": "Barn",
        "sleeper": "Dome",
        "evicted": "Lodge",
        "flooded": "Igloo",
        "senior": "Eyrie",
        "medical": "Flat",
        "early": "Garret",
        "late": "Attic",
        "silent": "Mews",
    }
    assert rooms(main.reach("published")) == drawn
    assert main.round.odds.comparison.report["tenants"] == 3
    main.mark_mail_sent()

    for who, accept in {"evicted": True, "flooded": True, "senior": True, "late": True, "early": False}.items():
        answer_own_offer(user=main.user(who), round_id=main.id, accept=accept)
    at(DUE + timedelta(days=8))
    correct_results(**main.as_officer, moves={main.person("flooded").pk: main.house("Mews").pk}, reason="An appeal.")
    at(DUE + timedelta(days=9))
    sent = set(main.round.notices.filter(status="sent").values_list("kind", flat=True))
    assert sent == {"invitation", "reminder", "receipt", "change", "commitment", "result"}

    second = Campus(main.officer, main.colleague, start_follow_up(**main.as_officer, include_placed=True))
    wishes = Answer([["Garret"], ["Igloo"]])
    second.reach("published", {"picky": wishes, "flooded": wishes, "late": wishes})
    assert [tie.chance for tie in odds_of(second.person("picky")).classes] == [Fraction(1, 2)] * 2
    after = rooms(second)
    assert {after.pop("picky"), after.pop("flooded")} == {"Garret", "Igloo"}
    assert after == {who: house for who, house in drawn.items() if who not in ("early", "silent", "flooded")}

    at(DUE + timedelta(days=400))
    erase_round(**main.as_officer)
    assert failure_of(bundle_of(main), commitment=commitment.digest) is None
    assert failure_of(bundle_of(second), commitment=second.round.commitment.digest) is None
