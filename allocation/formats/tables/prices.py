"""One price as people type it: "$10,800", "£152.50 pw", "1.250,00 €" or "USD 4200/semester"."""

import re
from dataclasses import dataclass
from decimal import Decimal

from allocation.formats.cells import comparable, parse_text
from allocation.formats.errors import BadInput, quote
from allocation.formats.rooms import RENT_PERIODS

_LONGEST = 100
_MOST = 10**9
_PERIODS = {
    "night": "nights? nightly days? daily p?p?pn nacht",
    "week": "weeks? weekly wk w p?p?pw woche semaine uge",
    "month": "months? monthly mo mth mon p?p?pc?m monat monatlich mois mes maand md mdr mnd mån",
    "term": "terms? termly",
    "semester": "semesters? semesterly sem semestre",
    "year": "years? yearly yr annum annual annually pa jahr år",
}
_PERIOD_WORDS = {period: re.compile(words.replace(" ", "|")) for period, words in _PERIODS.items()}
_FILLERS = re.compile("per|an?|each|pro|par|pr|pp|person|student|bed|academic|calendar|inc|incl|including|bills")
_CERTAIN = {
    "£": "GBP",
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "₹": "INR",
    "₩": "KRW",
    "₪": "ILS",
    "₺": "TRY",
    "₦": "NGN",
    "₱": "PHP",
    "zł": "PLN",
    "kč": "CZK",
    "ft": "HUF",
    "rm": "MYR",
    "r$": "BRL",
    "us$": "USD",
    "c$": "CAD",
    "ca$": "CAD",
    "a$": "AUD",
    "au$": "AUD",
    "nz$": "NZD",
    "hk$": "HKD",
    "s$": "SGD",
}
# Signs that several currencies share.
_SHARED = {
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP", "BRL"),
    "kr": ("DKK", "NOK", "SEK", "ISK"),
    "¥": ("JPY", "CNY"),
    "Rs": ("INR", "PKR", "LKR", "NPR"),
    "R": ("ZAR",),
    "Fr": ("CHF",),
}
_CODES = {
    *_CERTAIN.values(),
    *(code for codes in _SHARED.values() for code in codes),
    *("AED", "BDT", "BGN", "EGP", "GHS", "IDR", "KES", "QAR", "RON", "RSD", "RUB", "SAR", "THB", "UAH", "VND"),
}
_CURRENCIES = _CERTAIN | {name.lower(): name for name in (*_CODES, *_SHARED)}
_WORD = re.compile(r"[a-z]{0,2}\$|[^\W\d_]+|[^\w\s/.,:()\[\]*]")
_DIGITS = re.compile(r"([0-9](?:[0-9.,' ]*[0-9])?)(?:[.,:]-)?")
_AMOUNT = re.compile(
    r"(?P<whole>[0-9]+|[1-9][0-9]{0,2}(?P<group>[.,' ])(?:[0-9]{2,3}(?P=group))*[0-9]{3})"
    r"(?:(?!(?P=group))(?P<point>[.,])(?P<cents>[0-9]+))?"
)
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


@dataclass(frozen=True)
class Price:
    """`point` is the decimal mark that it shows. If it has a `doubt`, that mark was taken to separate thousands."""

    amount: Decimal
    period: str = ""
    currency: str = ""
    point: str = ""
    doubt: str = ""


def parse_price(text: str) -> Price | None:
    """None for text with no digits, such as "TBC"."""
    plain = comparable(parse_text(text))
    if not any(map(str.isdigit, plain)):
        return None
    unclear = BadInput(f'{quote(text)} is not one price. Write it as in "152.50" or "£152.50 per week"')
    before, digits, *after = *_DIGITS.split(plain[:_LONGEST]), ""
    if len(plain) > _LONGEST or len(after) != 2 or before in (".", ",") or re.search(r"[$£€ ][.,]$", before):
        raise unclear
    words = [word for word in _words(f"{before} {after[0]}") if not _FILLERS.fullmatch(word)]
    periods, currencies = _periods(words), _currencies(words)
    if len(periods) > 1 or len(currencies) > 1 or not all(_period(word) or word in _CURRENCIES for word in words):
        raise unclear
    period, currency = "".join(periods), "".join(currencies)
    if mark := _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        return Price(Decimal(digits.replace(mark[1], "")), period, currency, doubt=mark[1])
    if not (parts := _AMOUNT.fullmatch(digits)):
        raise unclear
    whole, cents = re.sub("[^0-9]", "", parts["whole"]), parts["cents"] or ""
    if cents[2:].strip("0"):
        raise BadInput(f"{quote(text)} has more than two decimals. Round it")
    if int(whole) >= _MOST:
        raise BadInput(f"{quote(text)} is too large")
    return Price(Decimal(f"{whole}.{cents[:2]}"), period, currency, point=parts["point"] or "")


def parse_period(text: str) -> str:
    words = [word for word in _words(comparable(text)) if not _FILLERS.fullmatch(word)]
    if len(words) != 1 or not _period(words[0]) or any(map(str.isdigit, text)):
        raise BadInput(f"{quote(text)} is not one of the periods {', '.join(RENT_PERIODS)}")
    return _period(words[0])


def parse_currency(text: str) -> str:
    plain = comparable(text).rstrip(".")
    if plain not in _CURRENCIES and not re.fullmatch("[a-z]{3}", plain):
        raise BadInput(f'{quote(text)} is not a currency. Write its code, such as "USD"')
    return _CURRENCIES.get(plain, plain.upper())


def units_in(header: str) -> tuple[str, str]:
    """The period and the currency in a header such as "Rent (£ per week)", each empty if it names none."""
    words = _words(comparable(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", header[:_LONGEST])))
    periods, currencies = _periods(words), _currencies(words)
    return periods[0] if len(periods) == 1 else "", currencies[0] if len(currencies) == 1 else ""


def narrow_currency(stated: str, other: str) -> str:
    """What is stated, unless the other fills it in or says which "$" it is."""
    return other if not stated or other in _SHARED.get(stated, ()) else stated


def _words(text: str) -> list[str]:
    return _WORD.findall(re.sub(r"\bp[./](c?)\.?([wman])\b", r"p\1\2", text))


def _period(word: str) -> str:
    return next((period for period, words in _PERIOD_WORDS.items() if words.fullmatch(word)), "")


def _periods(words: list[str]) -> list[str]:
    return sorted(set(map(_period, words)) - {""})


def _currencies(words: list[str]) -> list[str]:
    found = {_CURRENCIES[word] for word in words if word in _CURRENCIES}
    return sorted(one for one in found if found.isdisjoint(_SHARED.get(one, ())))
