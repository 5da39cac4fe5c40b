"""Situations that real offices met, each played through the API, the pages and the commands."""

import pytest
from django.test import Client

from allocation.services.setup.answers import Answer

# Nothing is left to chance: bo is offered North Hall and cy a bed in South Court. ann and di stay, and ed is silent.
SURE = {"bo": Answer([["North Hall"]]), "cy": Answer([["South Court"]])}


@pytest.fixture
def published(campus):
    return campus.reach("published", SURE)


@pytest.fixture
def office(officer):
    client = Client()
    client.force_login(officer)
    return client
