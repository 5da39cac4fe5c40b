"""Writing and finding many rows at once."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, Generic, TypeVar

from django.db import connection, models

from allocation.formats.canonical import canonical

Item = TypeVar("Item")
Stored = TypeVar("Stored", bound=models.Model)

_PARAMETERS = 999  # What any build of SQLite takes in one statement.


@dataclass
class Saved(Generic[Item]):
    """What a bulk change did. `items` holds one result for each item of the request, in its order."""

    items: list[Item] = field(default_factory=list)
    created: list[Item] = field(default_factory=list)
    updated: list[Item] = field(default_factory=list)

    @property
    def unchanged(self) -> int:
        return len(self.items) - len(self.created) - len(self.updated)


def batches(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def having(rows: models.QuerySet[Stored, Item], column: str, values: Collection[object]) -> Iterator[Item]:
    """The rows whose column has one of the values, however many those are."""
    storable = (value for value in values if not isinstance(value, int) or abs(value) < 2**63)
    for batch in batches(storable, _PARAMETERS // 2):
        yield from rows.filter(**{f"{column}__in": batch})


def update_having(rows: models.QuerySet[Any], column: str, values: Iterable[object], **changes: Any) -> None:
    for batch in batches(values, _PARAMETERS // 2):
        rows.filter(**{f"{column}__in": batch}).update(**changes)


def insert_rows(
    model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]], **same: Any
) -> list[int]:
    """Insert plain tuples and return their keys, in order. Other columns take a value from `same`, or their default.

    A large round has millions of ranked houses. `bulk_create` builds and compiles an object for each, which takes
    several times as long as the database does.
    """
    fields = {field.attname: field for field in model._meta.concrete_fields if not field.primary_key}
    others = [name for name in fields if name not in columns]
    constants = [
        fields[name].get_db_prep_save(same[name] if name in same else fields[name].get_default(), connection)
        for name in others
    ]
    as_json = [place for place, name in enumerate(columns) if isinstance(fields[name], models.JSONField)]
    quote = connection.ops.quote_name
    start = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, [*columns, *others]))}) VALUES "
    placeholders = f"({', '.join(['%s'] * len(fields))})"
    keys: list[int] = []
    with connection.cursor() as cursor:
        for batch in batches(rows, _PARAMETERS // len(fields)):
            values = list(chain.from_iterable((*row, *constants) for row in batch) if constants else chain(*batch))
            for place in as_json:
                values[place :: len(fields)] = map(canonical, values[place :: len(fields)])
            cursor.execute(f"{start}{', '.join([placeholders] * len(batch))} RETURNING id", values)
            keys += sorted(key for (key,) in cursor.fetchall())  # Keys rise in the order of insertion.
    return keys
