"""The round of the deadline rush. `rush` runs this module in the server's environment, before and after."""

import json
import os
import random
import sys

import django

HOUSES = 40
RANKED = 12


def choices_of(student: int) -> list[tuple[int, int]]:
    """The houses that this student ranks, by number, each with its rank. Some tie."""
    chance = random.Random(student)
    return [(house, chance.randint(1, 8)) for house in chance.sample(range(HOUSES), RANKED)]


def prepare(students: int) -> object:
    """An open round whose invitations have gone out, and a session for every student."""
    from django.conf import settings
    from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
    from django.contrib.sessions.backends.db import SessionStore
    from django.db import transaction

    from allocation.models import Notice, User
    from allocation.services.common.access import OPERATOR
    from allocation.services.draw.lifecycle import open_round
    from allocation.services.setup.houses import HouseChange, save_houses
    from allocation.services.setup.participants import ParticipantChange, save_participants
    from allocation.services.setup.rounds import create_round

    with transaction.atomic():
        round_ = create_round(actor=OPERATOR, name="Deadline rush")
        houses = [HouseChange(f"House {number}", capacity=120) for number in range(HOUSES)]
        saved = save_houses(actor=OPERATOR, round_id=round_.pk, houses=houses)
        emails = [f"student{number}@example.edu" for number in range(students)]
        roster = [ParticipantChange(str(number), email=email) for number, email in enumerate(emails)]
        save_participants(actor=OPERATOR, round_id=round_.pk, participants=roster)
        open_round(actor=OPERATOR, round_id=round_.pk)
        round_.notices.update(status=Notice.Status.SENT)
        sessions = []
        for email in emails:
            user, session = User.objects.create_user(email), SessionStore()
            session.update({SESSION_KEY: str(user.pk), HASH_SESSION_KEY: user.get_session_auth_hash()})
            session[BACKEND_SESSION_KEY] = settings.AUTHENTICATION_BACKENDS[0]
            session.create()
            sessions.append(session.session_key)
    return {"round": round_.pk, "houses": [house.pk for house in saved.items], "sessions": sessions}


def inspect(round_id: int) -> object:
    """Wait for the receipts to go out. Then count the rankings that are stored just as they were sent."""
    from allocation.models import Round
    from allocation.services.common.audit import first_break
    from allocation.services.mail import outbox_of
    from allocation.services.setup.answers import answers_of, current_rankings
    from benchmarks.stack.processes import wait_until

    round_ = Round.objects.get(pk=round_id)
    while waiting := outbox_of(round_).waiting:
        wait_until(lambda: outbox_of(round_).waiting < waiting, "the receipts")
    answers, stored = answers_of(current_rankings(round_)), 0
    for student, ranking in round_.participants.exclude(ranking=None).values_list("student_id", "ranking"):
        choices = choices_of(int(student))
        ties = [sorted(f"House {house}" for house, at in choices if at == rank) for rank in range(1, 9)]
        stored += answers[ranking].ranking == [tie for tie in ties if tie]
    receipts = round_.notices.filter(kind="receipt", status="sent").count()
    return {"stored": stored, "receipts": receipts, "unbroken": first_break(round_) is None}


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "allocation.settings"
    django.setup()
    print(json.dumps({"prepare": prepare, "inspect": inspect}[sys.argv[1]](int(sys.argv[2]))))
