"""Exact odds as people read them."""

from fractions import Fraction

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


def chance(probability: Fraction | float | str) -> str:
    """A percentage that reads 0% only if it cannot happen, and 100% only if it must."""
    exact = Fraction(probability)
    if exact <= 0 or exact >= 1:
        return "0%" if exact <= 0 else "100%"
    if exact < Fraction(1, 1000):
        return "under 0.1%"
    if exact > Fraction(999, 1000):
        return "over 99.9%"
    if Fraction(1, 100) <= exact <= Fraction(99, 100):
        return f"{round(exact * 100)}%"
    return f"{round(exact * 1000) / 10:g}%"
