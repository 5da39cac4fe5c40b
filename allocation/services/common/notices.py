"""Puts notices in the outbox, in the transaction of the change that they tell of. `mail` sends them."""

from collections.abc import Iterable, Mapping, Sequence

from django.db.models import QuerySet

from allocation.models import Notice, Participant, Round
from allocation.services.common.bulk import having


def notify(round_: Round, kind: str, people: QuerySet[Participant], *, occasion: str = "", text: str = "") -> None:
    """One notice to each who has an address. Nobody gets two of one kind for one occasion."""
    ids = people.exclude(email="").values_list("pk", flat=True)
    queue(Notice(round=round_, participant_id=id_, kind=kind, occasion=occasion, text=text) for id_ in ids)


def tell_of_changes(round_: Round, sentences: Mapping[int, Sequence[str]], *, occasion: str) -> None:
    """Mail each participant their sentences. A draft mails nobody, since the invitation will say how things stand."""
    if round_.state != Round.State.DRAFT:
        addressed = having(round_.participants.exclude(email="").values_list("pk", flat=True), "pk", sentences.keys())
        kind = Notice.Kind.CHANGE
        queue(
            Notice(round=round_, participant_id=id_, kind=kind, occasion=occasion, text="\n".join(sentences[id_]))
            for id_ in addressed
        )


def queue(notices: Iterable[Notice]) -> None:
    Notice.objects.bulk_create(notices, batch_size=1000, ignore_conflicts=True)
