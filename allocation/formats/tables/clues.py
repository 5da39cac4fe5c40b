"""What a column's header and cells suggest about its part in a table of preferences."""

import re
from decimal import Decimal
from itertools import islice

from allocation.formats.cells import as_number, as_ordinal, number_within
from allocation.formats.names import Houses
from allocation.formats.records import Column
from allocation.formats.tables.table import Table
from allocation.formats.tables.vocabulary import is_about_ranking

_NUMBERED_CHOICE = re.compile(r"(?:choice|preference|pick)\W*[0-9]+\W*", re.IGNORECASE)
_BEFORE_A_HOUSE = re.compile(r" [-–—] |[:?] |[._]|^rank(?:ing)? (?:for |of )?", re.IGNORECASE)
_BESIDE_RANK = re.compile(r"rank(?:ing)? ?\((.+)\)|(.+?)[ _(-]+rank(?:ing)?\)?", re.IGNORECASE)


def as_value(text: str) -> Decimal | int | None:
    number = as_number(text.removesuffix("%"))
    return as_ordinal(text) if number is None else number


def holds_ranks(table: Table, column: Column) -> bool:
    """An empty column may be that of a house that nobody wants. Slips among ranks must surface as faults."""
    return not table.counts(column) or table.share(column, lambda text: as_value(text) is not None) >= 0.25


def names_houses(table: Table, column: Column, houses: Houses) -> bool:
    """Numbers do not count: they are more likely to be ranks, even where houses are numbered."""
    return table.share(column, lambda text: as_number(text) is None and houses.find(text)) >= 0.5


def house_in(header: str, houses: Houses) -> str | None:
    """The listed house in "North Hall", "Rank the halls [North Hall]" or "Rank the halls - North Hall"."""
    if (house := houses.find(header)) is not None or _NUMBERED_CHOICE.fullmatch(header):
        return house
    endings = [header.partition("[")[2][:-1], _in_brackets(header)[1]] if header.endswith("]") else []
    if (beside := _BESIDE_RANK.fullmatch(header[:300])) and as_number(name := beside[1] or beside[2]) is None:
        endings.append(name)
    for mark in islice(_BEFORE_A_HOUSE.finditer(header), 20):
        # "Rank 1" and "Q1_2" are not about houses 1 and 2.
        if (mark.start() and len(mark[0]) > 1) or as_number(header[mark.end() :]) is None:
            endings.append(header[mark.end() :])
    return next(filter(None, (houses.find(ending.strip()) for ending in endings)), None)


def question_and_subject(header: str) -> tuple[str, str]:
    """The two parts of a survey's header. Any other has no question."""
    if _NUMBERED_CHOICE.fullmatch(header):
        return "", header
    question, subject = _in_brackets(header)
    if subject:
        return question or " ", subject
    question, dash, subject = header.partition(" - ")
    return (question, subject) if dash and (is_about_ranking(question) or question.endswith("?")) else ("", header)


def _in_brackets(header: str) -> tuple[str, str]:
    """Split at the bracket that the last one closes: the question and the house may have brackets of their own."""
    depth = 0
    for at in reversed(range(len(header))) if header.endswith("]") else ():
        depth += (header[at] == "]") - (header[at] == "[")
        if not depth:
            return header[:at], header[at + 1 : -1].strip()
    return header, ""


def place_of(column: Column) -> int | None:
    """Which choice the header would be about. A remark in brackets counts only if nothing else says."""
    subject = question_and_subject(column.header)[1][:300]
    return as_ordinal(subject) or number_within(re.sub(r"\(.*\)", "", subject)) or number_within(subject)
