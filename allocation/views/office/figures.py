"""The officers' charts. Their numbers are for display, and decide nothing."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Count

from allocation.models import Odds, Placement, Round, natural_order
from allocation.services.draw.odds import PersonalOdds
from allocation.services.setup.demand import Demand, demand
from allocation.text.chances import chance
from allocation.text.english import about, choice_label, counted, listed
from allocation.views.charts import Bar
from allocation.views.house_names import counted_houses

NAMED_CHOICES = 6  # Later ones share a bar.
MANY_HOUSES = 40  # With more houses than this, the chart groups them by building.
MOST_NAMES = 6


@dataclass(frozen=True)
class Wanted:
    """The demand for one house, or for a whole building."""

    name: str
    building: str
    beds: int
    first_choice: float
    note: str

    @property
    def excess(self) -> float:
        return self.first_choice - self.beds

    @property
    def bar(self) -> Bar:
        text = f"{about(self.first_choice)} for {counted(self.beds, 'bed')}"
        return Bar(self.name, self.first_choice, text, self.beds, "warn" if self.excess > 1e-9 else "accent", self.note)


def open_demand(round_: Round) -> list[Demand]:
    return [item for item in demand(round_) if not item.house.is_closed]


def by_house(demands: Iterable[Demand]) -> list[Wanted]:
    return [
        Wanted(
            item.house.name,
            item.house.building,
            item.beds,
            item.first_choice,
            f"On {counted(item.listed_by, 'list')} in all",
        )
        for item in demands
    ]


def by_building(round_: Round, demands: Iterable[Demand]) -> list[Wanted]:
    buildings = defaultdict(list)
    for item in demands:
        buildings[item.house.building or "No building"].append(item)
    return [
        Wanted(
            name,
            name,
            sum(item.beds for item in items),
            sum(item.first_choice for item in items),
            counted_houses([item.house for item in items], round_),
        )
        for name, items in buildings.items()
    ]


def most_wanted(round_: Round, most: int) -> dict[str, object]:
    demands = open_demand(round_)
    buildings = by_building(round_, demands)
    is_grouped = len(demands) > MANY_HOUSES and 1 < len(buildings) < len(demands)
    wanted = sorted(buildings if is_grouped else by_house(demands), key=lambda item: -item.first_choice)
    return {"bars": [item.bar for item in wanted[:most]], "total": len(wanted), "is_grouped": is_grouped}


def expected_bars(odds: Odds) -> list[Bar]:
    people = odds.summary["people"] or 1
    return [
        Bar(label, value, f"{about(value)} ({chance(value / people)})", tone="warn" if label == "No room" else "accent")
        for label, value in _expected(odds).items()
    ]


def drawn_bars(odds: Odds) -> list[Bar]:
    """What the draw gave, with a mark at what the odds led one to expect."""
    placements = Placement.objects.filter(draw__round=odds.round_id)
    drawn: defaultdict[str, int] = defaultdict(int)
    for rank, people, housed in placements.values_list("rank").annotate(Count("pk"), Count("house")):
        drawn[_choice(rank)] += housed
        drawn["No room"] += people - housed
    return [
        Bar(
            label,
            drawn[label],
            f"{drawn[label]:,} (expected {about(value)})",
            value,
            "warn" if label == "No room" else "accent",
        )
        for label, value in _expected(odds).items()
    ]


def personal_bars(odds: PersonalOdds) -> list[Bar]:
    """The choices that someone has a chance of. A list can run to hundreds that they have none of."""
    bars = [
        Bar(
            choice_label(group.rank) if group.rank else "Anything else",
            group.chance,
            chance(group.chance),
            note=listed(sorted((item.house.name for item in group.houses), key=natural_order), "or", MOST_NAMES),
        )
        for group in odds.classes
        if group.chance or group.rank == 1
    ]
    if odds.fallback:
        bars.append(Bar("Their own bed, if the group gets nothing", odds.fallback, chance(odds.fallback)))
    return [*bars, Bar("No room", odds.unassigned, chance(odds.unassigned), tone="warn")]


def _expected(odds: Odds) -> dict[str, float]:
    expected: defaultdict[str, float] = defaultdict(float)
    for rank, people in enumerate(odds.summary["by_class"], 1):
        expected[_choice(rank)] += people
    if odds.summary["anything_else"]:
        expected[_choice(None)] = odds.summary["anything_else"]
    if odds.summary.get("falling_back"):
        expected[_choice(None)] += odds.summary["falling_back"]
    return {**expected, "No room": odds.summary["unassigned"]}


def _choice(rank: int | None) -> str:
    if rank is None:
        return "A room they did not list"
    return choice_label(rank) if rank <= NAMED_CHOICES else f"{choice_label(NAMED_CHOICES + 1)} or lower"
