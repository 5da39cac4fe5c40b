"""Using the officers' pages without a browser: a form goes back with whatever its page put in it."""

import html
import re
from html.parser import HTMLParser

import pytest
from django.test import Client
from django.urls import reverse

from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange


class FormValues(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.values, self.menu, self.box = {}, None, None
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        if tag == "input" and attrs.get("type") in ("checkbox", "radio"):
            if "checked" in attrs:
                self.values[name] = attrs.get("value", "on")
        elif tag == "input" and name:
            self.values[name] = attrs.get("value") or ""
        elif tag == "select":
            self.menu = name
        elif tag == "option" and self.menu and ("selected" in attrs or self.menu not in self.values):
            self.values[self.menu] = attrs["value"]
        elif tag == "textarea":
            self.box, self.values[name] = name, ""

    def handle_data(self, data):
        if self.box:
            self.values[self.box] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        self.box = None
        self.menu = None if tag == "select" else self.menu


class Page:
    def __init__(self, client, response):
        self.client, self.response, self.context = client, response, response.context
        self.name = response.resolver_match.url_name
        self.main = re.search(r"<main.*</main>", response.content.decode(), re.S)[0]
        self.text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.main)).split())
        self.links = [html.unescape(link) for link in re.findall(r'<a [^>]*href="([^"]*)"', self.main)]
        self.values = FormValues(self.main).values

    @property
    def rows(self):
        return [str(row) for row in self.context["rows"]]

    def submit(self, **typed):
        """None unticks a box."""
        request = self.response.wsgi_request
        action = re.search(r'<form [^>]*method="post"(?: action="([^"]*)")?', self.main)[1]
        data = {name: value for name, value in (self.values | typed).items() if value is not None}
        return Page(self.client, self.client.post(action or request.get_full_path(), data, follow=True))


class Desk:
    """One signed-in member of staff, and the round that the test is about."""

    def __init__(self, user, campus):
        self.client, self.campus = Client(), campus
        self.client.force_login(user)

    def url(self, name, *ids):
        ids = [getattr(id_, "pk", id_) for id_ in ids]
        return reverse(f"office:{name}", args=[] if name in ("rounds", "create") else [self.campus.id, *ids])

    def open(self, name, *ids, **query):
        return self.visit(self.url(name, *ids), query)

    def visit(self, url, query=None):
        return Page(self.client, self.client.get(url, query, follow=True))


@pytest.fixture
def desk(officer, empty_campus):
    return Desk(officer, empty_campus)


@pytest.fixture
def other_desk(colleague, empty_campus):
    return Desk(colleague, empty_campus)


@pytest.fixture
def auditor_desk(auditor, empty_campus):
    return Desk(auditor, empty_campus)


@pytest.fixture
def ruled_campus(campus):
    """Every rule in use. Whatever only officers may read contains "SECRET"."""
    campus.save_houses(
        HouseChange("Garden Flat", "Garden", "Step-free.", 3, 1, "SECRET warden", requires={"access": ["yes"]}),
        HouseChange("Old Annex", "Annex", capacity=2, is_retainable=False),
        HouseChange("West Wing", "West", capacity=4, is_closed=True),
    )
    campus.save_people(
        ParticipantChange("ed", tier=2, attributes={"note": "SECRET asthma"}),
        ParticipantChange(
            "flo",
            "Flo Student",
            "flo@example.edu",
            attributes={"access": "yes"},
            preplaced_in="Garden Flat",
            preplacement_reason="SECRET wheelchair",
        ),
        ParticipantChange("gus", "Gus Student", home="Old Annex"),
        ParticipantChange("hal", "Hal Student", "hal@example.edu", is_withdrawn=True),
        ParticipantChange("cy", tier=2),
        reason="SECRET letter from the dean",
    )
    return campus
