"""Rents as people read them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Protocol

_SIGNS = {"GBP": "£", "EUR": "€", "$": "$"}


class Price(Protocol):
    @property
    def amount(self) -> Decimal: ...
    @property
    def period(self) -> str: ...
    @property
    def currency(self) -> str: ...


def rent_text(rent: Price | None) -> str:
    """Such as "£152.50 a week" or "10,800 USD"."""
    if rent is None:
        return ""
    amount = f"{rent.amount:,.2f}".removesuffix(".00")
    money = _SIGNS[rent.currency] + amount if rent.currency in _SIGNS else f"{amount} {rent.currency}".strip()
    return f"{money} a {rent.period}" if rent.period else money


def rent_unit(rent: Price) -> str:
    """Such as "£ a week". Only rents of one unit can be compared."""
    return f"{_SIGNS.get(rent.currency, rent.currency)}{f' a {rent.period}' if rent.period else ''}".strip()


def rent_range(rents: Iterable[Price | None]) -> str:
    """The one rent of several rooms, or the lowest and the highest."""
    stated = sorted(filter(None, rents), key=lambda rent: rent.amount)
    return " to ".join(dict.fromkeys(map(rent_text, stated[:1] + stated[-1:])))
