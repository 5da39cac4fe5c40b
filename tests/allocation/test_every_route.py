"""Every route of the portal and the API, opened in every role."""

import re

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, reverse

from allocation.formats.records import BedRecord
from allocation.models import Upload
from allocation.services.accounts import members
from allocation.services.accounts.tokens import create_token
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.listings import Subject, add_picture
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rooms import RoomChange, save_rooms
from allocation.services.setup.rounds import update_round
from allocation.views.accounts.urls import staff_routes
from allocation.web.access import public
from tests.allocation.route_table import ROLES, RULE_OF, TOKENS, expected
from tests.support.pictures import picture_file

FOR_OFFICERS = {"hold": "Kept for the warden", "placement": "Recovering from surgery", "attribute": "wheelchair"}
# Any change, apart from the bookkeeping of requests themselves.
WRITE = re.compile(r'(INSERT.*? INTO|UPDATE|DELETE FROM) "allocation_(?!requestcount|apitoken" SET "last_used_at")')


def routes(patterns=None, namespace="", parameters=()):
    """The name, the parameters and the view of each."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        found = (*parameters, *entry.pattern.regex.groupindex)
        if hasattr(entry, "url_patterns"):
            yield from routes(entry.url_patterns, f"{entry.namespace}:" if entry.namespace else namespace, found)
        else:
            yield f"{namespace}{entry.name}", found, entry.callback


def methods(name, view):
    if RULE_OF[name] != "tokens":
        return ["GET", "POST"]
    served = getattr(view, "actions", None) or dir(view.cls)
    return [method for method in ("GET", "POST", "PUT", "PATCH", "DELETE") if method.lower() in served]


def outcome(response):
    if response.status_code in (401, 403, 404) or response.status_code >= 500:
        return response.status_code
    if response.get("Location", "").startswith("/sign-in/?next="):
        return "sent to sign in"
    return "sent to set up a second factor" if response.get("Location") == reverse("mfa_activate_totp") else "admitted"


class Site:
    """A round with something of every kind in it. Addresses that name a participant name bo."""

    def __init__(self, campus, state, auditor, outsider):
        campus.save_houses(HouseChange("West Wing", capacity=2, held_beds=1, hold_reason=FOR_OFFICERS["hold"]))
        held = RoomChange("Elm", "101", [BedRecord("A"), BedRecord("B", "held")], hold_reason=FOR_OFFICERS["hold"])
        [room] = save_rooms(**campus.as_officer, rooms=[held]).items
        # Addresses that no example on a page or in the schema could happen to use.
        ids = campus.round.participants.values_list("student_id", flat=True)
        campus.save_people(*(ParticipantChange(id_, email=f"{id_}@roster.example") for id_ in ids))
        campus.save_people(
            ParticipantChange("bo", attributes={"needs": FOR_OFFICERS["attribute"]}),
            ParticipantChange("ed", preplaced_in="West Wing", preplacement_reason=FOR_OFFICERS["placement"]),
        )
        update_round(**campus.as_officer, bundle_is_open=True)
        campus.save_people(
            *(ParticipantChange(id_, f"{id_} Friend", f"{id_}@roster.example") for id_ in ("pia", "quy"))
        )
        [group] = form_groups(**campus.as_officer, groups=[NewGroup(["pia", "quy"])]).items
        photo = add_picture(**campus.as_officer, subject=Subject("Elm"), data=picture_file(), kind="photo", alt="Elm")
        self.round = campus.reach(state).round
        self.users = {"outsider": outsider, "participant": campus.user("bo"), "another participant": campus.user("cy")}
        self.users |= {"auditor": auditor, "auditor's token": auditor}
        self.officer = campus.officer
        houses = {"kind": "houses", "name": "houses.csv", "content": b"name,capacity\nAttic,1\n"}
        self.values = {
            "round_id": campus.id,
            "key": self.round.key,
            "house_id": campus.house("West Wing").pk,
            "room_id": room.pk,
            "file_key": photo.file_id,
            "group_id": group.pk,
            "code": group.link_code,
            "bed_id": room.beds.first().pk,
            "participant_id": campus.person("bo").pk,
            "job_id": self.round.jobs.values_list("pk", flat=True).first() or 0,
            "upload_id": Upload.objects.create(round=self.round, user=campus.officer, **houses).pk,
            "token_id": create_token(actor=auditor, user=auditor, name="Spare")[0].pk,
            "user_id": campus.colleague.pk,
            "secret": members.password_link(campus.colleague).split("/")[-2],
            "number": 2,
            "kind": "houses",
            "subject": "roster",
            "format": "csv",
            "provider_id": "campus",
            "rest": "nowhere/",
        }

    def credentials(self, role):
        user = self.users.get(role, self.officer)
        if role in TOKENS:
            _, secret = create_token(actor=user, user=user, name="Walk", read_only=role == "read-only token")
            return {"Authorization": f"Bearer {secret}"}
        if role == "anonymous":
            return {}
        client = Client()
        client.force_login(user)
        return {"Cookie": f"{settings.SESSION_COOKIE_NAME}={client.session.session_key}"}

    def hidden_from(self, role):
        if role in ("officer", "officer's token", "read-only token"):
            return []
        if role.startswith("auditor"):
            return list(FOR_OFFICERS.values())
        others = self.round.participants.exclude(email=self.users.get(role, self.officer).email)
        theirs = [text for other in others for text in (other.name, other.email)]
        return [*FOR_OFFICERS.values(), *theirs, *filter(None, others.values_list("ranking__receipt", flat=True))]

    def walk(self, headers):
        """Each request meets the site as it was at the start."""
        client = Client(raise_request_exception=False)
        for name, parameters, view in (route for route in routes() if route[0] in RULE_OF):
            address = reverse(name, kwargs={parameter: self.values[parameter] for parameter in parameters})
            for method in methods(name, view):
                client.cookies.clear()
                connection.queries_log.clear()
                with transaction.atomic():
                    with CaptureQueriesContext(connection) as queries:
                        response = client.generic(method, address, headers=headers)
                    transaction.set_rollback(True)
                yield name, method, response, [query["sql"] for query in queries]


def test_every_route_has_an_expectation_and_every_expectation_a_route():
    assert {name for name, _, _ in routes()} == set(RULE_OF), "Bring route_table.py up to date."


def faults(site, role, headers):
    hidden = site.hidden_from(role)
    for name, method, response, queries in site.walk(headers):
        wanted, got = expected(name, role, method), outcome(response)
        has_no_such_method = wanted == 404 and response.status_code == 405
        has_no_worker = name == "readyz" and got == 503
        if got != wanted and not has_no_such_method and not has_no_worker:
            yield f"{method} {name}: {got}, not {wanted}"
        if (wanted != "admitted" or method == "GET") and any(WRITE.match(sql) for sql in queries):
            yield f"{method} {name} changed something"
        if name != "student:bundle":  # The round has opened it to participants, and it holds every receipt.
            yield from (f"{method} {name} shows {text!r}" for text in hidden if text.encode() in response.getvalue())


@pytest.mark.parametrize("role", ROLES)
def test_every_route_admits_and_shows_only_what_the_role_may_have(campus, auditor, outsider, settings, role):
    site = Site(campus, "published", auditor, outsider)
    headers = site.credentials(role)
    settings.ROOMDRAW_STAFF_SECOND_FACTOR = "without second factor" in role
    assert list(faults(site, role, headers)) == []


def test_walk_notices_an_open_door_a_leak_and_a_change(campus, auditor, outsider, monkeypatch):
    def careless(request):
        campus.round.participants.update(tier=2)
        return HttpResponse(campus.person("ann").email)

    site = Site(campus, "published", auditor, outsider)
    monkeypatch.setattr(staff_routes[0], "callback", public(careless))
    assert [fault for fault in faults(site, "anonymous", {}) if fault.startswith("GET")] == [
        "GET staff:list: admitted, not sent to sign in",
        "GET staff:list changed something",
        "GET staff:list shows 'ann@roster.example'",
    ]


@pytest.mark.parametrize(("state", "is_read"), [("drawn", False), ("published", True)])
def test_no_route_even_reads_a_result_for_a_student_before_publication(campus, auditor, outsider, state, is_read):
    site = Site(campus, state, auditor, outsider)
    walk = site.walk(site.credentials("participant"))
    readers = {name for name, _, _, queries in walk if any('"allocation_placement"' in sql for sql in queries)}
    assert bool(readers) == is_read, readers
