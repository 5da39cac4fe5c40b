"""One person's ranking from their rows, for each shape of table."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from allocation.formats.errors import BadInput, quote
from allocation.formats.names import Houses
from allocation.formats.options import Role, Values
from allocation.formats.records import Column, Ranking, Tie
from allocation.formats.sheets.sheet import Row
from allocation.formats.tables.lists import HouseLists
from allocation.formats.tables.table import Table, label
from allocation.formats.tables.values import UNWANTED, NotRanks, Scale
from allocation.formats.tables.vocabulary import is_about_scores

RankingReader = Callable[[Sequence[Row]], Ranking]


def ranking_reader(table: Table, houses: Houses, values: Values | None) -> RankingReader:
    if columns := table.all(Role.GRID):
        return _grid(table, columns, values)
    if rank := table.one(Role.RANK):
        return _pairs(table, rank, houses, values)
    if values == "scores":
        table.reading.warn("the table names rooms and holds no scores, so --values scores changes nothing")
    if column := table.one(Role.LIST):
        return _list(table, column, houses)
    return _choices(table, houses)


def _scale(table: Table, columns: list[Column], values: Values | None, houses: int) -> Scale:
    scale = Scale(set().union(*map(table.texts, columns)), values)
    telling = {text for text, error in scale.faults.items() if isinstance(error, NotRanks)}
    if telling:  # One message serves better than the same for every row.
        row, column = next((row, one) for row in table.rows for one in columns if row.cells[one.index] in telling)
        raise BadInput(f"row {row.number}: column {label(column)}: {scale.faults[row.cells[column.index]]}")
    questions = (column.header.removesuffix("]").removesuffix(column.subject) for column in columns)
    if values is None and all(map(is_about_scores, questions)):
        raise BadInput(
            f"column {label(columns[0])} speaks of scores. Say whether more is better (--values scores) or 1 is best "
            "(--values ranks)"
        )
    if values is None and scale.largest > houses:
        table.reading.warn(
            f"the numbers go up to {scale.largest:f} for {houses:,} room types. They were read as ranks, with the "
            "lowest best. If more is better, say so (--values scores)"
        )
    return scale


class _Classes:
    """Groups houses by level. Equal classes share one tuple, which saves much memory."""

    def __init__(self) -> None:
        self._ties: dict[Tie, Tie] = {}

    def group(self, levels: Iterable[int], houses: Iterable[str]) -> Ranking:
        by_level = defaultdict(list)
        for level, house in zip(levels, houses, strict=True):
            if level != UNWANTED:
                by_level[level].append(house)
        ties = (tuple(by_level[level]) for level in sorted(by_level))
        return [self._ties.setdefault(tie, tie) for tie in ties]


def _grid(table: Table, columns: list[Column], values: Values | None) -> RankingReader:
    scale, classes = _scale(table, columns, values, len(columns)), _Classes()
    table.reading.form = "a grid of scores" if scale.is_scores else "a grid of ranks"
    indices, houses = [column.index for column in columns], [column.subject for column in columns]

    def read(rows: Sequence[Row]) -> Ranking:
        [row] = rows
        try:
            levels = list(map(scale.levels.__getitem__, map(row.cells.__getitem__, indices)))
        except KeyError:
            parsed = (table.parse(row, column, scale.level) for column in columns)
            levels = [UNWANTED if level is None else level for level in parsed]
        return classes.group(levels, houses)

    return read


def _pairs(table: Table, rank: Column, houses: Houses, values: Values | None) -> RankingReader:
    [house_column] = table.all(Role.HOUSE)
    scale = _scale(table, [rank], values, max(len(houses.names), len(table.counts(house_column))))
    table.reading.form = f"a row for each room type and its {'score' if scale.is_scores else 'rank'}"
    lists, classes = HouseLists(houses), _Classes()

    def read(rows: Sequence[Row]) -> Ranking:
        levels: dict[str, int] = {}
        for row in rows:
            level, tie = table.parse(row, rank, scale.level), table.parse(row, house_column, lists.tie)
            if tie == () and level not in (None, UNWANTED):
                table.reading.fault(row.number, "there is a rank but no room")
            for house in tie or ():
                if house in levels:
                    table.reading.fault(row.number, f"{quote(house)} is ranked twice")
                levels[house] = UNWANTED if level is None else level
        return classes.group(levels.values(), levels)

    return read


def _choices(table: Table, houses: Houses) -> RankingReader:
    table.reading.form = "a column for each choice"
    columns, lists = sorted(table.all(Role.CHOICE), key=lambda column: column.place), HouseLists(houses)
    indices = [column.index for column in columns]

    def read(rows: Sequence[Row]) -> Ranking:
        [row] = rows
        try:
            ranking = list(filter(None, map(lists.tie, map(row.cells.__getitem__, indices))))
        except BadInput:
            ranking = [tie for column in columns if (tie := table.parse(row, column, lists.tie))]
        return _without_repeats(table, row, ranking)

    return read


def _list(table: Table, column: Column, houses: Houses) -> RankingReader:
    table.reading.form = "a list of rooms in one column, best first"
    lists, texts = HouseLists(houses), table.counts(column)
    separators = ";>\n"
    if not any(mark in text for text in texts for mark in separators) and any("," in text for text in texts):
        if not houses.is_listed:
            raise BadInput(
                f"the commas in column {label(column)} could separate rooms or be part of their names. Separate "
                "them with semicolons, or give the table of room types (--houses)"
            )
        separators = ","

    def read(rows: Sequence[Row]) -> Ranking:
        [row] = rows
        return _without_repeats(
            table, row, table.parse(row, column, lambda text: lists.ranking(text, separators)) or []
        )

    return read


def _without_repeats(table: Table, row: Row, ranking: Ranking) -> Ranking:
    if len(set(chain.from_iterable(ranking))) == sum(map(len, ranking)):
        return ranking
    [(repeated, _)] = Counter(chain.from_iterable(ranking)).most_common(1)
    table.reading.fault(row.number, f"{quote(repeated)} is ranked twice")
    return []
