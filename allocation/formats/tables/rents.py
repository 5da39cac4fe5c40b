"""A column of prices, with what its header, its neighbours and the options say about them."""

import re
from contextlib import suppress

from allocation.formats.cells import Memo, is_nothing
from allocation.formats.errors import BadInput, quote, quote_some
from allocation.formats.options import Options, Role
from allocation.formats.records import Column
from allocation.formats.rooms import Rent
from allocation.formats.sheets.sheet import Row
from allocation.formats.tables.prices import Price, narrow_currency, parse_currency, parse_period, parse_price, units_in
from allocation.formats.tables.table import Table, label, row_list

ROLES = (Role.RENT, Role.CURRENCY, Role.PERIOD)

_OTHER_MONEY = re.compile("deposit|application|booking|cleaning|late|paid|due|owed|code|band|level|total|utilit")
_NOT_FOR_A_BED = re.compile(r"(?:per|/|whole) ?(?:room|flat|unit|apartment|suite|house|quarter|fortnight)", re.I)
# A price for a year may be fifty times one for a week. A misread separator makes it a thousand times.
_WIDEST_SPREAD = 100
_NO_POINT_IN_THOUSANDS = ("$", "USD", "CAD", "AUD", "NZD", "GBP")
_THREE_DECIMALS = ("BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND")


def lay_out(table: Table) -> None:
    table.recognise(Role.RENT, lambda column: _holds_rents(table, column))
    if table.one(Role.RENT):
        table.recognise(Role.CURRENCY)
        table.recognise(Role.PERIOD)


def _holds_rents(table: Table, column: Column) -> bool:
    if _NOT_FOR_A_BED.search(column.header):
        table.reading.warn(
            f"column {label(column)} was not taken for the rent, which is for one bed and for a night, week, month, "
            "term, semester or year"
        )
        return False
    return not _OTHER_MONEY.search(table.keys[column.index])


class Rents:
    """Reads each row's rent. A price that cannot be read is a fault if `is_strict`, and otherwise a warning."""

    def __init__(self, table: Table, options: Options, *, is_strict: bool) -> None:
        self.table, self.is_strict = table, is_strict
        self.column, self.currencies, self.periods = map(table.one, ROLES)
        period, currency = units_in(self.column.header) if self.column else ("", "")
        self.period = period or (parse_period(options.rent_period) if options.rent_period else "")
        self.currency = narrow_currency(currency, parse_currency(options.currency) if options.currency else "")
        self._prices = Memo(parse_price)
        for text in table.counts(self.column) if self.column else ():
            with suppress(BadInput):
                self._prices[text]
        sure = [price for price in self._prices.values() if price and not price.doubt]
        self._points = {price.point for price in sure}
        self._highest = max((price.amount for price in sure), default=0)
        self._not_numbers: dict[int, str] = {}
        self._unreadable: dict[int, str] = {}

    def read(self, row: Row) -> Rent | None:
        if self.column is None or is_nothing(text := row.cells[self.column.index]):
            return None
        try:
            if price := self._prices[text]:
                return self._rent(text, price, row)
            self._not_numbers[row.number] = text
        except BadInput as error:
            self._unreadable[row.number] = f"column {label(self.column)}: {error}"
        return None

    def finish(self) -> None:
        reading = self.table.reading
        if self._not_numbers:
            texts = quote_some(list(dict.fromkeys(self._not_numbers.values())))
            reading.warn(f"{row_list(self._not_numbers)}: no rent was read, because {texts} is not a number")
        if self.is_strict:
            for number, message in self._unreadable.items():
                reading.fault(number, message)
        elif self._unreadable:
            reading.warn(f"{row_list(self._unreadable)}: no rent was read. In {next(iter(self._unreadable.values()))}")

    def _rent(self, text: str, price: Price, row: Row) -> Rent:
        period = parse_period(cell) if (cell := _cell(row, self.periods)) else price.period
        currency = narrow_currency(
            parse_currency(cell) if (cell := _cell(row, self.currencies)) else "", price.currency
        )
        if price.period not in ("", period) or narrow_currency(price.currency, currency) != currency:
            raise BadInput(f"{quote(text)} contradicts the period or currency beside it. Correct one of them")
        currency = narrow_currency(currency, self.currency)
        if price.doubt and not self._is_thousands(price, currency):
            remedy = "" if currency or self._highest else ", or state the currency (--currency)"
            raise BadInput(
                f"{quote(text)} could be thousands or a decimal. Write it without a thousands separator and with at "
                f"most two decimals{remedy}"
            )
        return Rent(price.amount, period or self.period, currency)

    def _is_thousands(self, price: Price, currency: str) -> bool:
        """Judged by the column's other prices, or else by how the currency is written."""
        if price.doubt in self._points or currency in _THREE_DECIMALS:
            return False
        if self._highest:
            return price.amount <= self._highest * _WIDEST_SPREAD
        return bool(currency) and not (price.doubt == "." and currency in _NO_POINT_IN_THOUSANDS)


def _cell(row: Row, column: Column | None) -> str:
    return "" if column is None or is_nothing(row.cells[column.index]) else row.cells[column.index]
