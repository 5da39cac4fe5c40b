"""Exact odds as people read them."""

from solver.numbers import fraction_text

_LONGEST_FRACTION = 15


def decimal_text(numerator: int, denominator: int, places: int) -> str:
    """Round half up, with no float on the way.

    >>> decimal_text(2, 3, 4)
    '0.6667'
    """
    whole, rest = divmod((2 * numerator * 10**places + denominator) // (2 * denominator), 10**places)
    return f"{whole}.{rest:0{places}}"


def percent_text(numerator: int, denominator: int) -> str:
    """Only a certainty reads 100%, and only an impossibility 0%.

    >>> percent_text(1, 8), percent_text(1, 10**6), percent_text(10**6 - 1, 10**6)
    ('12.50%', '<0.01%', '>99.99%')
    """
    text = decimal_text(100 * numerator, denominator, 2)
    if 0 < numerator < denominator:
        text = {"0.00": "<0.01", "100.00": ">99.99"}.get(text, text)
    return f"{text}%"


def short_fraction(numerator: int, denominator: int) -> str:
    """The fraction in lowest terms, or nothing if it is too long to take in."""
    text = fraction_text(numerator, denominator)
    return text if len(text) <= _LONGEST_FRACTION else ""
