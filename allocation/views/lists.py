"""Search, order and pages for a list, read from `?q=`, `?sort=` and `?page=`. It costs two queries at any size."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import F, Model, QuerySet, Value
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, NullIf
from django.http import HttpRequest

from allocation.models import Natural
from allocation.services.common.search import Place
from allocation.services.common.search import search as search_rows

Row = TypeVar("Row", bound=Model)


@dataclass(frozen=True)
class Listing(Generic[Row]):
    page: Page[Row]
    query: str
    sort: str

    def __iter__(self) -> Iterator[Row]:
        return iter(self.page)

    def __len__(self) -> int:
        return len(self.page)

    @property
    def total(self) -> int:
        return self.page.paginator.count

    @property
    def page_numbers(self) -> list[int | str]:
        return list(self.page.paginator.get_elided_page_range(self.page.number, on_each_side=1, on_ends=1))


def listing(
    request: HttpRequest,
    rows: QuerySet[Row],
    *,
    search: Sequence[Place] = (),
    sorts: Mapping[str, str | Combinable] | None = None,
    default: str = "",
    per_page: int = 50,
) -> Listing[Row]:
    """One page of `rows`.

    Every word searched for must occur in one of the `search` fields. `sorts` maps each allowed `?sort=` to a field
    or an expression; a leading minus reverses it. An unknown order or page falls back instead of failing.
    """
    query = request.GET.get("q", "").strip()[:200] if search else ""
    rows = search_rows(rows, query, search)
    sorts = sorts or {}
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") not in sorts:
        sort = default
    if sort:
        column = sorts[sort.removeprefix("-")]
        key: Any = F(column) if isinstance(column, str) else column
        # The primary key breaks ties, or a row could show on two pages and another on none.
        rows = rows.order_by(key.desc(nulls_last=True) if sort.startswith("-") else key.asc(nulls_last=True), "pk")
    elif not rows.ordered:
        rows = rows.order_by("pk")
    return Listing(Paginator(rows, per_page).get_page(request.GET.get("page")), query, sort)


def by_person(path: str = "") -> Natural:
    """Sorts participants by what a page calls them: the name, or failing that the student id."""
    return Natural(Coalesce(NullIf(f"{path}name", Value("")), f"{path}student_id"))
