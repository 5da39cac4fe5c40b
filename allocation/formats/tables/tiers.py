"""A column of tiers: numbers, or words such as "Senior" that the officer puts in order."""

import re
from collections.abc import Sequence

from allocation.formats.cells import as_number, comparable, is_nothing, parse_name, parse_whole_number
from allocation.formats.errors import printable, quote_some
from allocation.formats.records import Reading

_WORDS_TO_NAME = 20


class Tiers:
    def __init__(self, order: Sequence[str]) -> None:
        self._order = {word: tier for tier, word in enumerate(dict.fromkeys(map(comparable, order)), 1)}
        self._found: dict[str, str] = {}

    def parse(self, text: str) -> int | None:
        """None for a word that has no place in the order yet."""
        if is_nothing(text) and comparable(text) not in self._order:
            return 1
        if as_number(number := re.sub(r"(?i)^tier\s*", "", text)) is not None:
            return parse_whole_number(number, least=1)
        word = parse_name(text)
        self._found.setdefault(comparable(word), word)
        return self._order.get(comparable(word))

    def finish(self, reading: Reading) -> None:
        reading.tier_words = list(self._found.values())
        if unplaced := [word for key, word in self._found.items() if key not in self._order]:
            example = ",".join(printable(word[:60]) for word in reading.tier_words[:_WORDS_TO_NAME])
            reading.fault(
                None,
                f"the order of the tiers lacks {quote_some(unplaced, _WORDS_TO_NAME)}. List them all, starting with "
                f'the one served first (--tiers "{example}")',
            )
