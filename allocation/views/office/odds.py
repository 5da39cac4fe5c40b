"""A solved round's odds, and the comparison with other methods."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from allocation.formats.canonical import Document
from allocation.models import Comparison, Job, Natural, Odds, Round
from allocation.services.common.bulk import having
from allocation.services.draw.solving import request_comparison
from allocation.text.english import about
from allocation.views.charts import Bar
from allocation.views.lists import Listing, listing
from allocation.views.office.common import moved_on, round_of
from allocation.views.office.figures import expected_bars
from allocation.views.office.overview import watch_job
from allocation.web.access import actor, staff
from solver.compare.gains import table_of

MEASURES = {
    "first_class": "Get their first choice",
    "unassigned": "Get no room",
    "tenants_better_off": "Tenants better off",
    "tenants_worse_off": "Tenants worse off",
}


@staff
def odds(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if (stored := _odds_of(round_)) is None:
        return render(request, "office/odds_none.html", {"round": round_})
    rows = listing(
        request,
        stored.houses.filter(house__is_closed=False).select_related("house"),
        search=["house__name", "house__building"],
        sorts={"name": Natural("house__name"), "beds": "beds", "wanted": "wanted_by", "filled": "expected_filled"},
        default="-wanted",
        per_page=25,
    )
    context = {
        "round": round_,
        "odds": stored,
        "expected": expected_bars(stored),
        "unassigned": about(stored.summary["unassigned"]),
        "moving_up": about(stored.summary["tenants_moving_up"]),
        "rows": rows,
    }
    return render(request, "office/odds.html", context)


@staff
def uses(request: HttpRequest, round_id: int) -> HttpResponse:
    """Which rooms went to which use, and how each kind of entry fares. Only officers see what a value is."""
    round_ = round_of(request, round_id)
    if (stored := _odds_of(round_)) is None or "uses" not in stored.summary:
        return redirect("office:odds", round_id)
    examples = {row["example"] for row in stored.summary["fares"] + stored.summary["uses"] if row["example"]}
    people = {one.pseudonym: one for one in having(round_.participants.all(), "pseudonym", examples)}

    def in_words(row: Document) -> Document:
        who = "Individuals" if row["size"] == 1 else f"Groups of {row['size']}"
        if row.get("is_private"):
            who = "Its tenants only"
        elif row["example"] and actor(request).is_officer and not round_.erased_at:
            person = people[row["example"]]
            value = person.attributes.get(round_.share_by)
            if person.shares_with_anyone:
                who += ", opting for anyone"
            else:
                who += f", {round_.share_by} {value}" if value else f": {person} alone"
        elif row["example"]:
            who += f", label {row['sharing']}"
        return row | {"who": who}

    page = Paginator(stored.summary["uses"], 100).get_page(request.GET.get("page"))
    context = {
        "round": round_,
        "fares": list(map(in_words, stored.summary["fares"][:50])),
        "uses": list(map(in_words, page)),
        "rows": Listing(page, "", ""),
    }
    return render(request, "office/uses.html", context)


@staff
def comparison(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if (stored := _odds_of(round_)) is None:
        if request.method == "POST":
            return moved_on(request, round_)
        return render(request, "office/odds_none.html", {"round": round_})
    if request.method == "POST":
        request_comparison(actor=actor(request), round_id=round_id)
        return redirect("office:comparison", round_id)
    if (made := Comparison.objects.filter(odds=stored).first()) is None:
        job = round_.jobs.filter(kind=Job.Kind.COMPARE, created_at__gte=stored.created_at).last()
        return render(request, "office/comparison_none.html", {"round": round_, "job": job, "watch": watch_job(job)})
    report = made.report
    measures = {key: label for key, label in MEASURES.items() if report["tenants"] or not key.startswith("tenants")}
    methods = [
        method | {"name": "Roomdraw (GPS)" if method["key"] == "gps" else method["name"]}
        for method in report["methods"]
    ]
    charts = {
        label: [
            Bar(method["name"], method[key]["mean"], method[key]["text"], tone="accent" if method["exact"] else "muted")
            for method in methods
        ]
        for key, label in measures.items()
    }
    context = {"round": round_, "report": report, "methods": methods, "charts": charts}
    if misreporting := report.get("misreporting"):  # Earlier versions stored none.
        kinds, gains = table_of(misreporting, with_tenants=report["tenants"] > 0)
        context |= {
            "kinds": kinds,
            "gains": [(label, list(zip(kinds, figures, strict=True))) for label, *figures in gains],
            "incentives": list(zip(methods, misreporting["methods"], strict=True)),
        }
    return render(request, "office/comparison.html", context)


def _odds_of(round_: Round) -> Odds | None:
    return Odds.objects.filter(round=round_).defer("denominator").first()
