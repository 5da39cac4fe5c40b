import pytest

from allocation.models import User


@pytest.fixture
def officer(db):
    return User.objects.create_user("officer@example.edu", name="Olive Officer", role=User.Role.OFFICER)


@pytest.fixture
def colleague(db):
    return User.objects.create_user("colleague@example.edu", name="Colin Colleague", role=User.Role.OFFICER)


@pytest.fixture
def auditor(db):
    return User.objects.create_user("auditor@example.edu", name="Audrey Auditor", role=User.Role.AUDITOR)


@pytest.fixture
def outsider(db):
    """A student who is on no roster."""
    return User.objects.create_user("outsider@example.edu")
