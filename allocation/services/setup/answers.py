"""An answer, and how it is stored and read back."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from django.db import connection
from django.db.models import QuerySet

from allocation.formats.canonical import Document, receipt
from allocation.formats.rules import is_empty
from allocation.models import House, IndifferenceClass, Notice, Participant, RankedHouse, Ranking, Round
from allocation.services.common.access import (
    Actor,
    lock_trail,
)
from allocation.services.common.audit import record_many
from allocation.services.common.bulk import having, insert_rows
from allocation.services.common.notices import queue


@dataclass(frozen=True, slots=True)
class Answer:
    """`ranking` holds classes of house names, best first. With `anything_else`, every other house follows."""

    ranking: Sequence[Sequence[str]] = ()
    intent: str = Ranking.Intent.MOVE.value
    anything_else: bool = False

    def normalised(self) -> "Answer":
        return Answer([sorted(tie) for tie in self.ranking if tie], str(self.intent), bool(self.anything_else))

    @property
    def is_empty(self) -> bool:
        return is_empty(self.intent, self.ranking, self.anything_else)

    def document(self, salt: str) -> Document:
        return {"intent": self.intent, "ranking": self.ranking, "anything_else": self.anything_else, "salt": salt}


def answer_of(ranking: Ranking) -> Answer:
    return answers_of([ranking])[ranking.pk]


def answers_of(rankings: Iterable[Ranking]) -> dict[int, Answer]:
    """The content of stored rankings, by their keys."""
    by_key = {ranking.pk: ranking for ranking in rankings}
    entries = RankedHouse.objects.values_list("ranking", "indifference_class__rank", "house__name")
    classes: defaultdict[int, defaultdict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    names: dict[str, str] = {}  # Shares one string for each name, to save memory.
    for key, rank, name in having(entries, "ranking", by_key.keys()):
        classes[key][rank].append(names.setdefault(name, name))
    return {
        key: Answer([sorted(tie) for _, tie in sorted(classes[key].items())], ranking.intent, ranking.anything_else)
        for key, ranking in by_key.items()
    }


def current_rankings(round_: Round) -> QuerySet[Ranking]:
    return Ranking.objects.filter(current_for__round=round_)


def store_answers(
    round_: Round,
    answers: list[tuple[Participant, Answer]],
    houses: Mapping[str, House] | None = None,
    *,
    actor: Actor | Participant,
    reason: str = "",
    sent_by: Participant | None = None,
) -> list[str]:
    """Store answers that have been checked, and return their receipts."""
    if houses is None:
        houses = {house.name: house for house in round_.houses.all()} if answers else {}
    by_office = not isinstance(actor, Participant)
    rows, receipts = [], []
    for person, answer in answers:
        salt = secrets.token_hex(16)
        receipts.append(receipt(round_.key, person.pseudonym, answer.document(salt)))
        sender = sent_by.pk if sent_by and sent_by != person else None
        rows.append((person.pk, answer.intent, answer.anything_else, answer.is_empty, salt, receipts[-1], sender))
    columns = ("participant_id", "intent", "anything_else", "is_empty", "salt", "receipt", "sent_by_id")
    keys = insert_rows(Ranking, columns, rows, by_office=by_office)
    _store_classes({key: answer for key, (_, answer) in zip(keys, answers, strict=True)}, houses)
    people = [person for person, _ in answers]
    for person, key in zip(people, keys, strict=True):
        person.ranking_id = key
    with connection.cursor() as cursor:
        statement = f"UPDATE {Participant._meta.db_table} SET ranking_id = %s WHERE id = %s"
        cursor.executemany(statement, [(person.ranking_id, person.pk) for person in people])
    issued = list(zip(people, receipts, strict=True))
    if round_.state == Round.State.OPEN:
        send_receipts(round_, ((person.pk, text) for person, text in issued if person.email))
    lock_trail(round_.pk)  # Taken last, because only one submission at a time can hold it.
    items = (({"id": person.pseudonym, "receipt": text}, None) for person, text in issued)
    record_many(round_, "rankings.entered" if by_office else "rankings.submitted", items, actor=actor, reason=reason)
    return receipts


def send_receipts(round_: Round, receipts: Iterable[tuple[int, str]]) -> None:
    kind = Notice.Kind.RECEIPT
    queue(Notice(round=round_, participant_id=id_, kind=kind, occasion=text) for id_, text in receipts)


def _store_classes(answers: Mapping[int, Answer], houses: Mapping[str, House]) -> None:
    classes = ((key, rank) for key, answer in answers.items() for rank in range(1, len(answer.ranking) + 1))
    class_keys = insert_rows(IndifferenceClass, ("ranking_id", "rank"), classes)
    ties = ((key, tie) for key, answer in answers.items() for tie in answer.ranking)
    house_keys = {name: house.pk for name, house in houses.items()}
    entries = (
        (key, class_key, house_keys[name])
        for (key, tie), class_key in zip(ties, class_keys, strict=True)
        for name in tie
    )
    insert_rows(RankedHouse, ("ranking_id", "indifference_class_id", "house_id"), entries)
