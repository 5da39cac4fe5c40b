"""The one search, behind every list of the portal and the API."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from django.db.models import Exists, Model, OuterRef, Q, QuerySet, Value
from django.db.models.lookups import Contains

from allocation.models import Folded, JsonValues, Ranking
from allocation.services.common.access import Actor, is_officer

Row = TypeVar("Row", bound=Model)
Place = str | Callable[[str], Q]  # A text field, or a test for one word.

_MOST_WORDS = 12  # Each word deepens the query, and SQLite limits its depth.
_CODE = re.compile("[0-9a-f]{6,64}")  # Shorter words, such as "ada", would match codes by chance.


def search(rows: QuerySet[Row], query: str, places: Sequence[Place], *, as_phrase: bool = False) -> QuerySet[Row]:
    """The rows in which every word occurs in one of the places, in any order, letter case and accents aside."""
    for word in [query] * bool(query) if as_phrase else query.replace(", ", " ").split()[:_MOST_WORDS]:
        tests = (_holds(place, word) if isinstance(place, str) else place(word) for place in places)
        rows = rows.filter(Q(*tests, _connector=Q.OR))
    return rows


def person_places(actor: Actor, path: str = "") -> list[Place]:
    """What a participant can be found by. Only officers may read attributes, so only they can search them."""

    def by_code(word: str) -> Q:
        if not _CODE.fullmatch(code := word.lower().rstrip("….")):
            return Q()
        receipts = Ranking.objects.filter(participant=OuterRef(f"{path}pk"), receipt__startswith=code)
        return Q(Exists(receipts)) | Q(**{f"{path}pseudonym__startswith": code})

    places: list[Place] = [f"{path}name", f"{path}student_id", f"{path}email", by_code]
    if is_officer(actor):
        places.append(lambda word: _holds(JsonValues(f"{path}attributes"), word))
    return places


def _holds(text: str | JsonValues, word: str) -> Q:
    return Q(Contains(Folded(text), Folded(Value(word))))
