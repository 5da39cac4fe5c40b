"""Fills the columns of 0004 from what version 0.1.0 kept only in its audit trails, snapshots and outbox."""

import json
from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.apps.registry import Apps
from django.db import migrations


def fill(apps: Apps, editor: object) -> None:
    rounds = apps.get_model("allocation", "Round").objects
    for round_ in rounds.order_by("pk"):
        _times_and_chain(round_, rounds)
        _who_was_out(round_, apps.get_model("allocation", "Snapshot").objects)
        _who_cannot_stay(round_)
        _offers_whose_mail_was_late(round_, apps.get_model("allocation", "Offer").objects)
    rankings = apps.get_model("allocation", "Ranking").objects
    rankings.filter(intent="move", anything_else=False, classes=None).update(is_empty=True)


def _times_and_chain(round_: Any, rounds: Any) -> None:
    columns = {"round.opened": "opened_at", "reminders.queued": "reminded_at", "round.closed": "closed_at"}
    for action, time in (
        round_.audit_entries.filter(action__in=columns).order_by("number").values_list("action", "time")
    ):
        setattr(round_, columns[action], time)
    if round_.follows_id:
        source = rounds.get(pk=round_.follows_id)
        round_.first_round_id = source.first_round_id or source.pk
        started = source.audit_entries.filter(action="round.followed").values_list("details", flat=True)
        round_.includes_placed = any(one["include_placed"] for one in started if one["round"] == round_.key)
    round_.save()


def _who_was_out(round_: Any, snapshots: Any) -> None:
    for content in snapshots.filter(round=round_).values_list("content", flat=True):
        for person in json.loads(content)["people"]:
            if person["out"]:
                round_.participants.filter(pseudonym=person["id"]).update(out=person["out"])


def _who_cannot_stay(round_: Any) -> None:
    """Those who were recorded as no tenant of their home at a time when it could be retained."""
    retainable: dict[int, bool] = {}
    marked: dict[str, int] = {}
    entries = round_.audit_entries.filter(action__in=("houses.saved", "participants.saved")).order_by("number")
    for details in entries.values_list("details", flat=True).iterator():
        retainable |= {house["id"]: house["retainable"] for house in details.get("houses", ())}
        for person in details.get("participants", ()):
            if person["tenant"] or marked.get(person["id"]) != person["home"]:
                marked.pop(person["id"], None)
            if person["home"] and retainable[person["home"]] and not person["tenant"]:
                marked[person["id"]] = person["home"]
    for pseudonym in marked:
        round_.participants.filter(pseudonym=pseudonym).update(cannot_stay=True)


def _offers_whose_mail_was_late(round_: Any, offers: Any) -> None:
    for offer in offers.filter(participant__round=round_, status="pending"):
        mails = round_.notices.filter(participant=offer.participant_id).exclude(status="dropped").order_by("pk")
        if correction := offer.participant.corrections.order_by("pk").last():
            mail = mails.filter(occasion=correction.entry.digest).last()
        else:
            mail = mails.filter(kind="result").last()
        if mail and mail.sent_at:
            due = mail.sent_at.astimezone(ZoneInfo(round_.time_zone)) + timedelta(days=round_.offer_days)
            offer.due_at = max(offer.due_at, due)
        elif mail:
            offer.notice = mail
        offer.save()


class Migration(migrations.Migration):
    dependencies = [("allocation", "0004_state_in_columns")]
    operations = [migrations.RunPython(fill)]
