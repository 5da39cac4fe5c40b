"""The sizes beyond which input is refused. docs/file-formats.md states them, and a test holds the two together."""

from allocation.formats.errors import BadInput

MEGABYTE = 1_000_000

FILE_BYTES = 256 * MEGABYTE
ASSIGNMENT_BYTES = 2_000 * MEGABYTE
UNPACKED_BYTES = 1_000 * MEGABYTE
PEOPLE = 250_000
HOUSES = 50_000
BEDS_A_ROOM = 100
RANKED_ENTRIES = 10_000_000
ROWS = 1_100_000
COLUMNS = 51_000
CELLS = 50_000_000
WORKBOOK_CELLS = 20_000_000
NESTING = 32
NUMBER_DIGITS = 100


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise BadInput(f"there are more than {limit:,} {what}, which is the limit")


def require_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        stated = f"{limit // MEGABYTE:,} MB" if limit % MEGABYTE == 0 else f"{limit:,} bytes"
        raise BadInput(f"{what} is larger than the limit of {stated}")
