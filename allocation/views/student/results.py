"""What a student can do once the results are out: answer their offer, and take the audit bundle."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_safe

from allocation.errors import Conflict, Invalid
from allocation.models import Offer
from allocation.services.common.access import own_entry
from allocation.services.draw.bundles import export_bundle
from allocation.services.exports import Download
from allocation.services.results.offers import answer_own_offer
from allocation.views.student.situation import Situation
from allocation.web.access import actor, student
from allocation.web.downloads import attachment


@student
@require_http_methods(["GET", "HEAD", "POST"])
def accept(request: HttpRequest, round_id: int) -> HttpResponse:
    person = own_entry(user=actor(request), round_id=round_id)
    if request.method == "POST":
        return _answer(request, round_id, accept=True)
    # Someone whose sign-in had expired comes back here, and must not think that their click counted.
    if Situation(person).offer_status == Offer.Status.PENDING:
        messages.warning(request, "You have not accepted this offer yet.")
    return redirect("student:round", round_id)


@student
@require_http_methods(["GET", "HEAD", "POST"])
def decline(request: HttpRequest, round_id: int) -> HttpResponse:
    person = own_entry(user=actor(request), round_id=round_id)
    if request.method == "POST":
        return _answer(request, round_id, accept=False)
    situation = Situation(person)
    if situation.offer_status != Offer.Status.PENDING:
        return redirect("student:round", round_id)
    return render(request, "student/decline.html", {"round": person.round, "offer": situation.offer})


@student
@require_safe
@gzip_page
def bundle(request: HttpRequest, round_id: int) -> HttpResponse:
    own_entry(user=actor(request), round_id=round_id)
    content = export_bundle(actor=actor(request), round_id=round_id)
    return attachment(Download("bundle.json", "application/json", content))


def _answer(request: HttpRequest, round_id: int, *, accept: bool) -> HttpResponse:
    house, bed = request.POST.get("house", ""), request.POST.get("bed") or "0"
    if not all(key.isdecimal() and len(key) <= 18 for key in (house, bed)):
        raise Invalid("The form does not say which offer it answers. Open your result and answer there.")
    try:
        answer_own_offer(
            user=actor(request), round_id=round_id, accept=accept, house_id=int(house), bed_id=int(bed) or None
        )
    except Conflict as conflict:
        messages.error(request, str(conflict))
    else:
        messages.success(request, f"You have {'accepted' if accept else 'declined'} the offer.")
    return redirect("student:round", round_id)
