"""Compares one agent with all rivals at once, for odds in which most rivals look enviable at first sight.

A house's column is one long integer with a field for each rival, so one addition adds up everybody's odds. A field's
top bit is worth more than certainty, so no sum of feasible odds spills into the next field.
"""

from collections.abc import Iterable
from functools import lru_cache

_BYTES_KEPT = 100_000_000


class Columns:
    def __init__(self, rows: list[dict[int, int]], denominator: int) -> None:
        self._rows = rows
        self._width = denominator.bit_length() // 8 + 1  # Of a field, in bytes.
        self._size = self._width * len(rows)
        self._column = lru_cache(_BYTES_KEPT // max(self._size, 1))(self._read_column)

    def exceeding(self, levels: Iterable[tuple[tuple[int, ...], int]]) -> list[int]:
        """The numbers of the rows whose chance of the first few classes is, at some class, above the given level.

        >>> Columns([{0: 1, 1: 1}, {1: 3}, {0: 2}], 4).exceeding([((0,), 1), ((1,), 2)])
        [1, 2]
        """
        width = self._width
        top_bit = 1 << 8 * width - 1
        totals = flags = 0
        for tie, level in levels:
            totals += sum(map(self._column, tie))
            headroom = (top_bit - 1 - level).to_bytes(width, "little")  # Any total above the level sets the top bit.
            flags |= totals + int.from_bytes(headroom * len(self._rows), "little")
        top_bytes = flags.to_bytes(self._size, "little")[width - 1 :: width]
        return [number for number, byte in enumerate(top_bytes) if byte & 0x80]

    def _read_column(self, house: int) -> int:
        fields = (row.get(house, 0).to_bytes(self._width, "little") for row in self._rows)
        return int.from_bytes(b"".join(fields), "little")
