"""The columns left over once the preferences are found. Ignoring one that matters would misread the table."""

from itertools import chain, islice

from allocation.formats.names import Houses
from allocation.formats.options import Role
from allocation.formats.records import Column
from allocation.formats.tables.clues import as_value, holds_ranks, names_houses
from allocation.formats.tables.table import Table, label
from allocation.formats.tables.vocabulary import is_about_a_choice, is_another_question, is_aside

_SAMPLE = 100


def ask_about_a_rival_grid(table: Table) -> None:
    """Without a table of houses, one question about meals or clubs can pass for the ranking, beside the real grid."""
    chosen = table.all(Role.CHOICE) + table.all(Role.LIST)
    if len(chosen) != 1:
        return
    columns = [one for one in table.open_columns() if not is_aside(one.header) and not is_another_question(one.header)]
    columns = [one for one in columns if table.counts(one) and holds_ranks(table, one)]
    rows = ({as_value(row.cells[one.index]) for one in columns} - {None} for row in table.rows[:_SAMPLE])
    has_a_best = [1 in values for values in rows if values]
    if len(columns) > 1 and sum(has_a_best) > 0.9 * len(has_a_best):
        finding = f"could hold the preferences, but so could the ranks from column {label(columns[0])} on"
        table.ask(chosen[0], finding, chosen[0].role)


def ask_about_named_houses(table: Table, houses: Houses) -> None:
    choices = table.all(Role.CHOICE)
    if not houses.is_listed:
        houses = Houses(None, found=chain.from_iterable(islice(table.counts(one), _SAMPLE) for one in choices))
    has_names = bool(choices or table.one(Role.LIST))
    for column in table.open_columns():
        if has_names and _is_like_a_choice(table, column, houses):
            table.ask(column, "may be a choice, but its header does not say which", Role.CHOICE)
        elif _is_like_a_home(table, column, houses):
            table.ask(column, "names rooms", Role.HOME, *[Role.CHOICE] * bool(choices))


def _is_like_a_choice(table: Table, column: Column, houses: Houses) -> bool:
    if is_aside(column.header) or not table.counts(column):
        return False
    if houses.is_listed:
        return is_about_a_choice(column.header) and names_houses(table, column, houses)
    return "choice" in column.header.casefold()


def _is_like_a_home(table: Table, column: Column, houses: Houses) -> bool:
    is_headed_so = table.keys[column.index] in ("room", "house", "hall") and bool(table.counts(column))
    return is_headed_so or (not is_aside(column.header) and names_houses(table, column, houses))
