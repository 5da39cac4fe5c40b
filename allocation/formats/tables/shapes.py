"""Which columns hold the preferences, and in which shape: a grid, a column per choice, a list, or a row per house."""

import re
from collections import Counter

from allocation.formats.cells import as_number, as_ordinal, has_ordinal
from allocation.formats.errors import BadInput, quote_some
from allocation.formats.names import Houses
from allocation.formats.options import Options, Role
from allocation.formats.records import Column
from allocation.formats.rooms import Directory
from allocation.formats.tables import leftovers, people
from allocation.formats.tables.clues import holds_ranks, house_in, names_houses, place_of, question_and_subject
from allocation.formats.tables.grid import find_grid, name_grid_columns
from allocation.formats.tables.table import Table, label
from allocation.formats.tables.times import has_time_of_day
from allocation.formats.tables.vocabulary import (
    header_key,
    is_about_a_choice,
    is_about_ranking,
    is_aside,
    is_bookkeeping,
    is_word_for_a_house,
)

SHAPES = (Role.GRID, Role.CHOICE, Role.LIST, Role.RANK)
_ABOUT_THE_ANSWER = (Role.INTENT, Role.ANYTHING_ELSE, Role.TIME, Role.FINISHED)
ROLES = (*people.ROLES, *SHAPES, Role.HOUSE, *_ABOUT_THE_ANSWER)

_HOUSE_NUMBER = re.compile(r"(?:no)?\W*[0-9]+\W*", re.IGNORECASE)


def lay_out(table: Table, options: Options, houses: Houses, rooms: Directory | None) -> int:
    """Give each column its role, and say how much the table looks like one of preferences."""
    table.correct(options.roles, ROLES)
    told = {column.role for column in table.columns if column.role in SHAPES}
    for column in table.open_columns():
        if " - display order" in column.header.casefold():  # How Qualtrics shuffled the houses. It looks like ranks.
            table.give(column, Role.IGNORE)
    if told <= {Role.GRID}:
        for column in table.open_columns():  # A house may be called "Home".
            if column is not table.columns[0] and house_in(column.header, houses) and holds_ranks(table, column):
                table.give(column, Role.GRID)
    _lay_out_details(table, houses, rooms)
    is_named = people.has_identity(table)
    if not is_named:
        people.take_first_column_for_ids(table)
    for role, find in ((Role.RANK, _find_pairs), (Role.CHOICE, _find_choices), (Role.LIST, _find_list)):
        if told == {role} or not (told or table.all(Role.GRID) or any(map(table.one, SHAPES))):
            find(table, houses)
    if not any(map(table.one, SHAPES[1:])):
        find_grid(table, houses)
    _require_one_shape(table, houses)
    name_grid_columns(table, houses)
    _number_choices(table)
    leftovers.ask_about_named_houses(table, houses)
    if not (told or houses.is_listed):
        leftovers.ask_about_a_rival_grid(table)
    table.ignore_the_rest()
    return 1 + is_named


def _lay_out_details(table: Table, houses: Houses, rooms: Directory | None) -> None:
    people.lay_out_identity(table)
    people.lay_out_details(table, houses, rooms)
    for role in (Role.INTENT, Role.TIME, Role.FINISHED):
        table.recognise(role)
    # "Anything else?" is also how a survey asks for remarks.
    table.recognise(
        Role.ANYTHING_ELSE,
        lambda column: (
            table.keys[column.index] != "anythingelse"
            or {text.lower() for text in table.counts(column)} <= {"yes", "no", "true", "false"}
        ),
    )
    spare = {column for role in (*people.ANCHORS, Role.TIME) for _, column in table.named(role)}
    for column in table.open_columns():
        if column in spare or is_bookkeeping(table.keys[column.index]):
            table.give(column, Role.IGNORE)
    # Under any header and in any language, times tell which of two answers is the later. An end follows its start.
    if not table.one(Role.TIME) and (clocks := [one for one in table.open_columns() if _holds_times(table, one)]):
        table.give(clocks[-1], Role.TIME)
        table.reading.warn(f"column {label(clocks[-1])} was taken for the time of each answer")


def _holds_times(table: Table, column: Column) -> bool:
    return has_time_of_day(column.example) and table.share(column, has_time_of_day) > 0.9


def _find_pairs(table: Table, houses: Houses) -> None:
    has_house = table.one(Role.HOUSE) or table.named(Role.HOUSE)
    if has_house and (table.one(Role.RANK) or any(holds_ranks(table, column) for _, column in table.named(Role.RANK))):
        table.recognise(Role.RANK, lambda column: holds_ranks(table, column))
        table.recognise(Role.HOUSE)


def _find_choices(table: Table, houses: Houses) -> None:
    """A number alone makes no choice: "Rank your top 3" heads a list, and "Quay 7" a house."""
    numbered = [column for column in table.open_columns() if place_of(column) and not is_aside(column.header)]
    stems = {column: re.sub(r"[0-9]+| \([^()]*\)$", "", column.header.casefold()) for column in numbered}
    sizes = Counter(stems.values())
    with_ranks = {stems[column] for column in numbered if table.counts(column) and holds_ranks(table, column)}
    with_names = {stems[column] for column in numbered if not holds_ranks(table, column)} - with_ranks
    plain, worded = [], []
    for column in numbered:
        stem, subject = stems[column], question_and_subject(column.header)[1]
        is_counted = sizes[stem] > 1 or has_ordinal(subject)
        # "Hall 1, Hall 2" and "1, 2" head choices if names stand under them, and a grid if numbers do.
        is_series = stem in with_names and (not header_key(stem) or is_word_for_a_house(header_key(stem)))
        if as_ordinal(subject) is not None and not _HOUSE_NUMBER.fullmatch(subject):
            plain.append(column)
        elif is_counted and (is_about_a_choice(subject) or is_series or names_houses(table, column, houses)):
            worded.append(column)
    if plain or len(worded) > 1 or (worded and not _yields_to_a_list(table, worded[0])):
        for column in plain + worded:
            table.give(column, Role.CHOICE)


def _yields_to_a_list(table: Table, choice: Column) -> bool:
    """A list may be headed "Rank the halls, first choice on top". Taken for one choice, it would tie every house."""
    rivals = (one for one in table.open_columns() if is_about_ranking(one.header) and not is_aside(one.header))
    is_list = table.share(choice, re.compile("[;>,\n]").search) > 0
    return is_list or any(table.share(one, re.compile("[;>]").search) for one in rivals)


def _find_list(table: Table, houses: Houses) -> None:
    def starts_with_a_house(text: str) -> bool:
        starts = (re.split(marks, text, maxsplit=1)[0].strip() for marks in (";", "[;>,=|\n]"))
        return as_number(text) is None and any(map(houses.find, starts))

    def is_a_list(column: Column) -> bool:
        if table.keys[column.index] in ("ranking", "preferences", "choices"):
            return True
        if houses.is_listed and not table.share(column, starts_with_a_house):
            return False
        if is_about_ranking(column.header) and not holds_ranks(table, column):
            return houses.is_listed or len(columns) == 1 or table.share(column, re.compile("[;>]").search) > 0
        return table.share(column, lambda text: ";" in text and (houses.is_listed or text.endswith(";"))) >= 0.5

    columns = [] if table.one(Role.LIST) else [one for one in table.open_columns() if not is_aside(one.header)]
    lists = list(filter(is_a_list, columns))
    lists = [column for column in lists if is_about_ranking(column.header)] or lists
    for column in lists[:1]:
        table.give(column, Role.LIST)
        if not is_about_ranking(column.header) or has_ordinal(column.header):
            table.reading.warn(f"column {label(column)} was read as a ranking, best first")
    for column in lists[1:]:
        table.ask(column, f"and column {label(lists[0])} could each be the ranking", Role.LIST, Role.CHOICE)


def _require_one_shape(table: Table, houses: Houses) -> None:
    shapes = [role for role in SHAPES if table.one(role)]
    if len(shapes) > 1:
        raise BadInput(f"the columns can be {shapes[0]} or {shapes[1]}, but not some of each")
    if not shapes:
        unknown = [column.header for column in table.open_columns() if column.header]
        hint = f" Not recognised: {quote_some(unknown)}{houses.suggestion(unknown[0]) or '.'}" if unknown else ""
        hint += f" The room types are {quote_some(list(houses.names))}." if unknown and houses.names else ""
        raise BadInput(
            f'no column holds preferences.{hint} Head a column with each room type\'s name, or with "Choice 1", '
            '"Choice 2" and so on, or say what the columns hold (--column)'
        )
    if (shapes == [Role.RANK]) != (table.one(Role.HOUSE) is not None):
        raise BadInput("a table with a row for each ranked room type needs one column of room types and one of ranks")


def _number_choices(table: Table) -> None:
    columns = table.all(Role.CHOICE)
    places = [place_of(column) for column in columns]
    if None in places:  # The user has said that they are choices, so they count from left to right.
        places = list(range(1, len(columns) + 1))
    seen: dict[int, Column] = {}
    for column, place in zip(columns, places, strict=True):
        column.place = place or 0
        if (first := seen.setdefault(column.place, column)) is not column:
            message = f"columns {label(first)} and {label(column)} are both choice {place}. Ignore or rename one"
            table.reading.fault(table.reading.header_row, message)
