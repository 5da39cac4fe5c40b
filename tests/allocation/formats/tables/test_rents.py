from decimal import Decimal

import pytest

from allocation.formats.options import Options
from allocation.formats.reading import read_houses
from allocation.formats.rooms import Rent
from tests.allocation.formats.files import as_csv, complaint


def read(*prices, header="Price", **options):
    rows = [["Room", "Beds", *header.split(";")], *([at, 1, *text.split(";")] for at, text in enumerate(prices, 1))]
    return read_houses(as_csv(rows), Options(rank_by="rooms", **options))


def rents(*prices, **options):
    reading = read(*prices, **options)
    assert reading.faults == []
    return [room.rent and f"{room.rent.amount} {room.rent.currency}/{room.rent.period}" for room in reading.rooms]


@pytest.mark.parametrize(
    ("text", "rent"),
    [
        ("$10,800", "10800 $/"),
        ("£152.50 pw", "152.50 GBP/week"),
        ("£650 p.c.m.", "650 GBP/month"),
        ("£99 p/w", "99 GBP/week"),
        ("1.250,00 €", "1250.00 EUR/"),
        ("1.250 €", "1250 EUR/"),
        ("10\u00a0800 kr", "10800 kr/"),
        ("kr. 3.400,-", "3400 kr/"),
        ("USD 4200/semester", "4200 USD/semester"),
        ("$4,200.00 CAD per academic year", "4200.00 CAD/year"),
        ("CHF 1'200", "1200 CHF/"),
        ("₹1,20,000", "120000 INR/"),
        ("0", "0 /"),
    ],
)
def test_prices_are_read_as_typed(text, rent):
    assert rents(text) == [rent]


@pytest.mark.parametrize(
    "text", ["100-120", "-5", "from 90", "10k", "£90 per room", "1,25,0", "1.250", "$1.250", "152.3333", ".50", "£9 €"]
)
def test_a_doubtful_price_is_a_fault(text):
    assert complaint(read(text)).startswith('row 2: column "Price"')


def test_a_separator_is_judged_by_the_column():
    assert rents("1,250", "980.50") == ["1250 /", "980.50 /"]
    assert rents("1.250", "980") == ["1250 /", "980 /"]
    assert "thousands or a decimal" in complaint(read("152.125", "150", currency="EUR"))
    assert "thousands or a decimal" in complaint(read("1,250", "980,50"))


def test_the_header_other_columns_and_options_fill_in():
    assert rents("150", "€600 pcm", header="Rent (£ per week)") == ["150 GBP/week", "600 EUR/month"]
    assert rents("$5;usd;Weekly", header="Rent;Currency;Period") == ["5 USD/week"]
    assert rents("$5", "£5 pw", "5 kr", currency="cad", rent_period="term") == ["5 CAD/term", "5 GBP/week", "5 kr/term"]
    assert "contradicts" in complaint(read("£5;USD", header="Rent;Currency"))


def test_text_is_no_rent_and_gives_one_warning():
    assert rents("TBC", "TBC", "5") == [None, None, "5 /"]
    assert read("TBC", "TBC").warnings == ['rows 2, 3: no rent was read, because "TBC" is not a number']


def test_a_table_of_houses_is_not_refused_for_a_price():
    content = b"House,Capacity,Rent,Currency,Rent period,Features\nElm,40,152.50,GBP,week,Quiet | Sink\nOak,9,1-2,,,"
    reading = read_houses(content, Options())
    elm, oak = reading.houses
    assert (elm.rent, elm.features) == (Rent(Decimal("152.50"), "week", "GBP"), ["Quiet", "Sink"])
    assert (oak.rent, oak.features, reading.faults) == (None, [], [])
    assert "row 3: no rent was read" in reading.warnings[0]
