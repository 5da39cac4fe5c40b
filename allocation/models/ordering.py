"""The order in which people expect names: Room 9 before Room 10, whatever the letter case."""

import re
from typing import Any
from unicodedata import normalize

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models import Func, TextField
from django.dispatch import receiver

_WIDTH = 20
_NUMBER = re.compile("[0-9]+")


def natural_order(name: str) -> str:
    """A sort key. Every number is padded to one width, and an accent comes apart from its letter."""
    return _NUMBER.sub(lambda number: number[0].zfill(_WIDTH), normalize("NFKD", name.casefold()))


class Natural(Func):
    """`natural_order` in a query. PostgreSQL pads the numbers itself, and leaves accents to its collation."""

    arity = 1
    function = "natural_order"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        padded = rf"REGEXP_REPLACE(LOWER(%(expressions)s), '([0-9]+)', '{'0' * _WIDTH}\1', 'g')"
        template = rf"REGEXP_REPLACE({padded}, '0*([0-9]{{{_WIDTH},}})', '\1', 'g')"
        return self.as_sql(compiler, connection, template=template, **context)


@receiver(connection_created)
def _teach_sqlite(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(
            Natural.function, 1, lambda name: name and natural_order(name), deterministic=True
        )
