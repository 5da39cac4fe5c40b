"""Text as a search compares it, alike on both databases: without letter case or accents."""

import json
import re
from typing import Any
from unicodedata import normalize

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models import Func, TextField
from django.dispatch import receiver

_ACCENTS = r"[\u0300-\u036f]"
_MARKED, _PLAIN = "øłđðħıŧ’‘ʼ–", "olddhit'''-"  # Marks that Unicode does not take apart.
_WITHOUT_MARKS = str.maketrans(_MARKED, _PLAIN)


def folded(text: str) -> str:
    return re.sub(_ACCENTS, "", normalize("NFKD", text)).lower().translate(_WITHOUT_MARKS)


class Folded(Func):
    """`folded` in a query."""

    arity = 1
    function = "folded"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = f"LOWER(REGEXP_REPLACE(NORMALIZE(%(expressions)s, NFKD), '{_ACCENTS}', '', 'g'))"
        template = f"TRANSLATE({template}, '{_MARKED}', $${_PLAIN}$$)"
        return self.as_sql(compiler, connection, template=template, **context)


class JsonValues(Func):
    """The values of a JSON object of texts, as one text."""

    arity = 1
    function = "json_values"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "ARRAY_TO_STRING(ARRAY(SELECT value FROM JSONB_EACH_TEXT(%(expressions)s)), ' ')"
        return self.as_sql(compiler, connection, template=template, **context)


@receiver(connection_created)
def _teach_sqlite(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if connection.vendor == "sqlite":
        teach = connection.connection.create_function
        teach(Folded.function, 1, lambda text: text and folded(text), deterministic=True)
        teach(JsonValues.function, 1, lambda text: " ".join(json.loads(text or "{}").values()), deterministic=True)
