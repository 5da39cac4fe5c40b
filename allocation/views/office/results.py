"""What the draw gave, where everyone stands now, and the audit bundle."""

from django.db.models import Count, F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import slugify

from allocation.models import Draw, Natural, Offer, Round
from allocation.services.common.chains import follow_up_of
from allocation.services.common.search import person_places
from allocation.services.draw.bundles import export_bundle
from allocation.services.exports import Download
from allocation.services.results.offers import open_offers
from allocation.services.results.outcomes import PLACE, Result, results_of
from allocation.views.lists import Listing, by_person, listing
from allocation.views.office.common import filtered, round_of
from allocation.web.access import actor, staff
from allocation.web.downloads import attachment

_HAS_GONE = Q(is_withdrawn=True) | Q(outcome="leaving")
DRAWN = {
    "placed": ("Drew a room", Q(outcome="placed")),
    "unassigned": ("Drew no room", Q(outcome="unassigned")),
    "moved": ("Tenants who move", Q(is_tenant=True, outcome="placed") & ~Q(placement__house=F("home"))),
    "outside": ("Not in the draw", ~Q(out="")),
}
OFFERED = {
    "housed": ("Have a room", Q(offer_status__in=(Offer.Status.ACCEPTED, Offer.Status.BINDING))),
    "pending": ("Waiting for an answer", Q(offer_status=Offer.Status.PENDING)),
    "declined": ("Declined", Q(offer_status=Offer.Status.DECLINED)),
    "expired": ("Expired", Q(offer_status=Offer.Status.EXPIRED)),
    "no_room": ("No room", Q(offer_status=Offer.Status.UNASSIGNED) & ~_HAS_GONE),
    "gone": ("Left or withdrew", Q(offer_status=Offer.Status.UNASSIGNED) & _HAS_GONE),
    "moved": DRAWN["moved"],
    "corrected": ("Corrected", Q(is_corrected=True)),
}


@staff
def results(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = round_of(request, round_id)
    if not Draw.objects.filter(round=round_).exists():
        return render(request, "office/results_none.html", {"round": round_})
    is_published = round_.state == Round.State.PUBLISHED
    found, chips = filtered(request, results_of(round_), OFFERED if is_published else DRAWN)
    context = {"round": round_, "rows": result_rows(request, found), "chips": chips, "is_published": is_published}
    later = {"follow_up": follow_up_of(round_)}
    context["has_open_offers"] = open_offers(round_).exists()
    return render(request, "office/results.html", context | later)


@staff
def bundle(request: HttpRequest, round_id: int) -> HttpResponse:
    name = f"{slugify(round_of(request, round_id).name)[:60] or 'round'}-bundle.json"
    content = export_bundle(actor=actor(request), round_id=round_id)
    return attachment(Download(name, "application/json", content))


def result_rows(request: HttpRequest, people: QuerySet[Result], per_page: int = 50) -> Listing[Result]:
    return listing(
        request,
        people.select_related("home", "preplaced_in", *PLACE),
        search=[*person_places(actor(request)), "drawn_house", "offer__house__name", "offer__bed__room__number"],
        sorts={
            "name": by_person(),
            "drawn": Natural("placement__house__name"),
            "choice": "placement__rank",
            "now": Natural("offer__house__name"),
            "status": "offer__status",
        },
        default="name",
        per_page=per_page,
    )


def tally(round_: Round) -> dict[str, int]:
    """How many each filter of the results finds."""
    counts = {f"n_{key}": Count("pk", filter=test) for key, (_, test) in (DRAWN | OFFERED).items()}
    return {key.removeprefix("n_"): count for key, count in results_of(round_).aggregate(**counts).items()}


def can_correct(round_: Round) -> bool:
    return round_.state == Round.State.PUBLISHED and not round_.erased_at
