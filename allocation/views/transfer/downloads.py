"""The page of exports, and the files themselves."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from allocation.services.common.access import get_round
from allocation.services.exports import FORMATS, blank_template, export, is_ready
from allocation.web.access import actor, officer, staff
from allocation.web.downloads import attachment

_PUBLISHED = "Ready once the results are published."
_SUBJECTS = {
    "results": ("Results", "What each person drew, beside their offer and any correction.", "Ready after the draw."),
    "billing": (
        "Billing",
        "Each person's room, bed, rent and dates, across this round and its follow-ups.",
        _PUBLISHED,
    ),
    "doors": ("Door list", "Every bed by building and floor, with who is in it.", _PUBLISHED),
    "odds": ("Odds", "Each person's chance of each room type.", "Ready once the odds are computed."),
    "rankings": ("Rankings", "Each person's latest answer. It can be imported again.", ""),
    "roster": ("Roster", "Everyone in the round, with their rooms and tiers. It can be imported again.", ""),
    "houses": ("Room types", "Beds and rules. It can be imported again.", ""),
    "rooms": ("List of beds", "A row for each named bed. It can be imported again.", ""),
    "audit": ("Audit trail", "Every change, with who made it and when.", ""),
    "problem": ("Problem", "What the odds are computed from, for other programs.", ""),
}
_FORMAT_NAMES = {"csv": "CSV", "xlsx": "Excel", "json": "JSON", "preflib": "PrefLib"}


@staff
@require_safe
def exports(request: HttpRequest, round_id: int) -> HttpResponse:
    round_ = get_round(actor=actor(request), round_id=round_id)
    subjects = [
        {
            "key": subject,
            "title": title,
            "about": about,
            "waiting": "" if is_ready(round_, subject) else waiting,
            "formats": [(format, _FORMAT_NAMES[format]) for format in FORMATS[subject]],
        }
        for subject, (title, about, waiting) in _SUBJECTS.items()
    ]
    context = {"round": round_, "subjects": subjects, "is_drawn": is_ready(round_, "results")}
    return render(request, "transfer/exports.html", context)


@staff
@require_safe
def download(request: HttpRequest, round_id: int, subject: str, format: str) -> HttpResponse:
    return attachment(export(actor=actor(request), round_id=round_id, subject=subject, format=format))


@officer
@require_safe
def template(request: HttpRequest, round_id: int, kind: str, format: str) -> HttpResponse:
    return attachment(blank_template(actor=actor(request), round_id=round_id, kind=kind, format=format))
