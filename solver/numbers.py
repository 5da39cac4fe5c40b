"""Exact numbers of any length, to and from text.

Python refuses to convert integers beyond 4,300 decimal digits, and real odds get longer than that. GMP has no such
limit, so the interpreter's global setting can stay as it is.
"""

import re
import reprlib

from gmpy2 import mpq, mpz

_FRACTION = re.compile(r"([0-9]+)(?:/([0-9]+))?")
_HEX = re.compile(r"[1-9a-f][0-9a-f]*")


def fraction_text(numerator: int, denominator: int) -> str:
    """Write a fraction in lowest terms.

    >>> fraction_text(6, 10), fraction_text(4, 4)
    ('3/5', '1')
    """
    return str(mpq(numerator, denominator))


def parse_fraction(text: object) -> tuple[int, int] | None:
    """Read "3/5" or "1" as a numerator and a denominator in lowest terms; None for anything else."""
    match = _FRACTION.fullmatch(text) if isinstance(text, str) else None
    if match is None or not (denominator := mpz(match[2] or "1", 10)):
        return None
    value = mpq(mpz(match[1], 10), denominator)
    return int(value.numerator), int(value.denominator)


def parse_hex(text: object) -> int | None:
    """Read a positive number in lower-case hexadecimal with no prefix or leading zero; None for anything else."""
    return int(text, 16) if isinstance(text, str) and _HEX.fullmatch(text) else None


class _ShortRepr(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        return repr(x) if x.bit_length() <= 128 else "a very long number"


def quoted(value: object) -> str:
    """Show a piece of input in an error message, cut short if it is long."""
    short = _ShortRepr()
    short.maxstring, short.maxlevel = 200, 2
    return short.repr(value)
