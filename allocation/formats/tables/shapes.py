"""Which columns hold the preferences, and in which shape: a grid, a column per choice, a list, or a row per house."""

import re
from collections import Counter
from decimal import Decimal

from allocation.formats.cells import as_number, as_ordinal, number_within
from allocation.formats.errors import BadInput, quote, quote_some
from allocation.formats.names import Houses
from allocation.formats.options import Options, Role
from allocation.formats.records import Column
from allocation.formats.tables import people
from allocation.formats.tables.table import Table, label
from allocation.formats.tables.vocabulary import is_about_a_choice, is_about_ranking, is_aside, is_bookkeeping

SHAPES = (Role.GRID, Role.CHOICE, Role.LIST, Role.RANK)
_ABOUT_THE_ANSWER = (Role.INTENT, Role.ANYTHING_ELSE, Role.TIME, Role.FINISHED)
ROLES = (*people.ROLES, *SHAPES, Role.HOUSE, *_ABOUT_THE_ANSWER)

_BRACKETED = re.compile(r"(.*?) ?\[(.+)\]")
_NUMBERED_CHOICE = re.compile(r"(?:choice|preference|pick)\W*[0-9]+\W*", re.IGNORECASE)
_BEFORE_A_HOUSE = re.compile(r" [-–—] |[:?] |[._]")


def lay_out(table: Table, options: Options, houses: Houses) -> int:
    """Give each column its role, and say how much the table looks like one of preferences."""
    table.correct(options.roles, ROLES)
    told = {column.role for column in table.columns if column.role in SHAPES}
    if told <= {Role.GRID}:
        for column in table.open_columns():  # A house may be called "Home" or "Priory Email Hall".
            if column is not table.columns[0] and _house_in(column.header, houses) and _holds_ranks(table, column):
                table.give(column, Role.GRID)
    _lay_out_details(table)
    is_named = people.has_identity(table)
    if not is_named:
        people.take_first_column_for_ids(table)
    for role, find in ((Role.RANK, _find_pairs), (Role.CHOICE, _find_choices), (Role.LIST, _find_list)):
        if told == {role} or not (told or table.all(Role.GRID) or any(map(table.one, SHAPES))):
            find(table, houses)
    if not any(map(table.one, SHAPES[1:])):
        _find_grid(table, houses)
    _require_one_shape(table, houses)
    _name_grid_columns(table, houses)
    _number_choices(table)
    for column in table.open_columns():
        if _is_like_a_home(table, column, houses):
            table.ask(column, "names houses", Role.HOME)
    table.ignore_the_rest()
    named = {column.subject for column in table.all(Role.GRID)}
    if named and (missing := [house for house in houses.names if house not in named]):
        table.reading.warn(f"houses that have no column, so that nobody ranks them: {quote_some(missing)}")
    return 1 + is_named


def _lay_out_details(table: Table) -> None:
    people.lay_out_identity(table)
    for role in (Role.HOME, Role.TIER, Role.PREPLACED, Role.WITHDRAWN, Role.INTENT, Role.TIME, Role.FINISHED):
        table.recognise(role)
    if table.one(Role.PREPLACED):
        table.recognise(Role.REASON)
    # "Anything else?" is also how a survey asks for remarks.
    table.recognise(
        Role.ANYTHING_ELSE,
        lambda column: (
            table.keys[column.index] != "anythingelse"
            or {text.lower() for text in table.counts(column)} <= {"yes", "no", "true", "false"}
        ),
    )
    spare = [column for role in (*people.ANCHORS, Role.TIME) for _, column in table.named(role)]
    for column in table.open_columns():
        if column in spare or is_bookkeeping(table.keys[column.index]):
            table.give(column, Role.IGNORE)


def _value(text: str) -> Decimal | int | None:
    number = as_number(text.removesuffix("%"))
    return as_ordinal(text) if number is None else number


def _holds_ranks(table: Table, column: Column) -> bool:
    return not table.counts(column) or table.share(column, lambda text: _value(text) is not None) >= 0.25


def _names_houses(table: Table, column: Column, houses: Houses) -> bool:
    """Numbers do not count: they are more likely to be ranks, even where houses are numbered."""
    return table.share(column, lambda text: as_number(text) is None and houses.find(text)) >= 0.5


def _is_like_a_home(table: Table, column: Column, houses: Houses) -> bool:
    is_headed_so = table.keys[column.index] in ("room", "house", "hall") and bool(table.counts(column))
    return is_headed_so or (not is_aside(column.header) and _names_houses(table, column, houses))


def _house_in(header: str, houses: Houses) -> str | None:
    """The listed house in "North Hall", "Rank the halls [North Hall]" or "Rank the halls - North Hall"."""
    if (house := houses.find(header)) is not None:
        return house
    if _NUMBERED_CHOICE.fullmatch(header):
        return None
    endings = [match[2]] if (match := _BRACKETED.fullmatch(header[:2000])) else []
    for mark in list(_BEFORE_A_HOUSE.finditer(header[:2000]))[:20]:
        # "Choice_1" and "Q1.2" are not about houses 1 and 2.
        if len(mark[0]) > 1 or as_number(header[mark.end() :]) is None:
            endings.append(header[mark.end() :])
    return next(filter(None, (houses.find(ending.strip()) for ending in endings)), None)


def _find_pairs(table: Table, houses: Houses) -> None:
    has_house = table.one(Role.HOUSE) or table.named(Role.HOUSE)
    if has_house and (table.one(Role.RANK) or any(_holds_ranks(table, column) for _, column in table.named(Role.RANK))):
        table.recognise(Role.RANK, lambda column: _holds_ranks(table, column))
        table.recognise(Role.HOUSE)


def _find_choices(table: Table, houses: Houses) -> None:
    numbered = [column for column in table.open_columns() if _place(column) and not is_aside(column.header)]
    stems = {column.index: re.sub("[0-9]+", "", column.header.casefold()) for column in numbered}
    # "Hall 1, Hall 2" and "1, 2" head choices if names stand under them, and a grid if numbers do.
    naming = Counter(stems[column.index] for column in numbered if not _holds_ranks(table, column))
    ranking = {stems[column.index] for column in numbered if table.counts(column) and _holds_ranks(table, column)}
    sizes = Counter(stems.values())
    for column in numbered:
        stem, subject = stems[column.index], _question_and_subject(column.header)[1]
        is_ordinal = as_ordinal(subject) is not None and as_number(subject) is None
        is_series = naming[stem] > 0 and sizes[stem] > 1 and stem not in ranking and houses.find(subject) is None
        if is_ordinal or is_about_a_choice(subject) or is_series or _names_houses(table, column, houses):
            table.give(column, Role.CHOICE)


def _place(column: Column) -> int | None:
    subject = _question_and_subject(column.header)[1]
    return as_ordinal(subject) or number_within(re.sub(r"\(.*\)", "", subject[:300])) or number_within(subject[:300])


def _find_list(table: Table, houses: Houses) -> None:
    def starts_with_a_house(text: str) -> bool:
        return as_number(text) is None and any(
            houses.find(re.split(marks, text)[0].strip()) for marks in (";", "[;>,=|]")
        )

    columns = [] if table.one(Role.LIST) else [column for column in table.open_columns() if not is_aside(column.header)]
    lists = [
        column
        for column in columns
        if is_about_ranking(column.header)
        and not _question_and_subject(column.header)[0]
        and (not _holds_ranks(table, column) or table.keys[column.index] in ("ranking", "preferences", "choices"))
    ] or [
        column
        for column in columns
        if table.share(column, lambda text: ";" in text and (text.endswith(";") or starts_with_a_house(text))) >= 0.5
    ]
    if len(lists) > 1 and houses.is_listed:
        lists = [column for column in lists if table.share(column, starts_with_a_house) > 0]
    for column in lists[:1]:
        table.give(column, Role.LIST)
        if not is_about_ranking(column.header):
            table.reading.warn(f"column {label(column)} was read as a ranking, best first")
    for column in lists[1:]:
        table.ask(column, f"and column {label(lists[0])} could each be the ranking", Role.LIST)


def _question_and_subject(header: str) -> tuple[str, str]:
    if _NUMBERED_CHOICE.fullmatch(header):
        return "", header
    if match := _BRACKETED.fullmatch(header[:2000]):
        return match[1] or " ", match[2].strip()
    question, dash, subject = header.partition(" - ")
    return (question, subject) if dash and (is_about_ranking(question) or question.endswith("?")) else ("", header)


def _find_grid(table: Table, houses: Houses) -> None:
    key = table.one(Role.ID) or table.one(Role.EMAIL) or table.columns[0]
    # An unnamed column before the ids is the row numbering that pandas and R add.
    columns = [column for column in table.open_columns() if column.header or column.index > key.index]
    if houses.is_listed:
        for column in columns:
            if houses.find(column.header) or (_house_in(column.header, houses) and not is_aside(column.header)):
                table.give(column, Role.GRID)
    asked = table.all(Role.GRID) or [column for column in columns if _holds_ranks(table, column)]
    sizes = Counter(_question_and_subject(column.header)[0] for column in asked)
    questions = {text for text, size in sizes.items() if text and (size > 1 or houses.is_listed)}
    is_survey = table.one(Role.TIME) is not None or any(map(is_about_ranking, questions))
    if is_survey and not houses.is_listed:  # A survey may have other grids, about meals say.
        questions = set(filter(is_about_ranking, questions)) or questions
    rest = []
    for column in columns:
        if column.role != Role.GRID and _question_and_subject(column.header)[0] in questions:
            table.give(column, Role.GRID)
        elif column.role != Role.GRID and not is_aside(column.header):
            rest.append(column)
    if not (questions and is_survey):
        _sort_out_unknown_columns(table, houses, rest)


def _sort_out_unknown_columns(table: Table, houses: Houses, columns: list[Column]) -> None:
    """An extra column must not become a house, nor a misspelt house an extra column."""
    extents = {}
    for column in [*columns, *table.all(Role.GRID)]:
        values = [value for value in map(_value, list(table.counts(column))[:300]) if value is not None]
        if values and _holds_ranks(table, column):
            extents[column.index] = (min(values), max(values))
    tops = sorted(top for _, top in extents.values())
    ceiling = max(len(table.columns), len(houses.names), 2 * tops[(len(tops) - 1) // 2] if tops else 0)
    for column in columns:
        is_numeric = column.index in extents
        is_in_range = is_numeric and extents[column.index][0] <= ceiling
        if not column.header:
            if is_in_range:
                table.ask(column, "holds numbers but has no header")
        elif houses.is_listed:
            if is_in_range and table.all(Role.GRID):
                table.ask(column, f"holds ranks but is not one of the houses{houses.suggestion(column.header)}")
        elif is_numeric and not is_in_range:
            table.ask(column, "holds far larger numbers than the others", Role.GRID)
        elif is_numeric or (table.counts(column).total() < 3 and not _is_prose(table, column)):
            table.give(column, Role.GRID)


def _is_prose(table: Table, column: Column) -> bool:
    return column.header.endswith("?") or any(" " in text or len(text) > 8 for text in table.counts(column))


def _require_one_shape(table: Table, houses: Houses) -> None:
    shapes = [role for role in SHAPES if table.one(role)]
    if len(shapes) > 1:
        raise BadInput(f"the columns can be {shapes[0]} or {shapes[1]}, but not some of each")
    if not shapes:
        unknown = [column.header for column in table.open_columns() if column.header]
        hint = f" Not recognised: {quote_some(unknown)}{houses.suggestion(unknown[0]) or '.'}" if unknown else ""
        raise BadInput(
            f'no column holds preferences.{hint} Head a column with each house\'s name, or with "Choice 1", '
            '"Choice 2" and so on, or say what the columns hold (--column)'
        )
    if (shapes == [Role.RANK]) != (table.one(Role.HOUSE) is not None):
        raise BadInput("a table with a row for each ranked house needs one column of houses and one of ranks")


def _name_grid_columns(table: Table, houses: Houses) -> None:
    columns = table.all(Role.GRID)
    split = [_question_and_subject(column.header) for column in columns]
    is_survey = table.one(Role.TIME) is not None or all(is_about_ranking(question) for question, _ in split)
    if columns and table.one(Role.TIME) and len({column.header.partition(" - ")[0] for column in columns}) == 1:
        split = [
            ("", column.header.partition(" - ")[2] or subject)
            for column, (_, subject) in zip(columns, split, strict=True)
        ]
    seen: dict[str, Column] = {}
    for column, (_, subject) in zip(columns, split, strict=True):
        try:
            listed = _house_in(column.header, houses) if houses.is_listed else None
            column.subject = listed or houses.resolve(subject if is_survey or houses.is_listed else column.header)
            if seen.setdefault(column.subject, column) is not column:
                raise BadInput(f"{quote(column.subject)} has another column too")
        except BadInput as error:
            table.reading.fault(table.reading.header_row, f"column {label(column)}: {error}")


def _number_choices(table: Table) -> None:
    columns = table.all(Role.CHOICE)
    places = [_place(column) for column in columns]
    if None in places:  # The user has said that they are choices, so they count from left to right.
        places = list(range(1, len(columns) + 1))
    seen: dict[int, Column] = {}
    for column, place in zip(columns, places, strict=True):
        column.place = place or 0
        if (first := seen.setdefault(column.place, column)) is not column:
            message = f"columns {label(first)} and {label(column)} are both choice {place}. Ignore or rename one"
            table.reading.fault(table.reading.header_row, message)
