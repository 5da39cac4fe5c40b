import pytest
from django.test import Client

from allocation.services.setup.answers import answer_of
from tests.allocation.views.student.pages import url


@pytest.fixture
def as_student(empty_campus):
    def as_student(student_id, **options):
        client = Client(**options)
        client.force_login(empty_campus.user(student_id))
        return client

    return as_student


@pytest.fixture
def saved(empty_campus):
    """Someone's current answer, or None."""

    def saved(student_id):
        ranking = empty_campus.person(student_id).ranking
        return ranking and answer_of(ranking)

    return saved


@pytest.fixture
def editor(transactional_db, campus, open_page):
    def editor(student_id, answer=None, **options):
        campus.reach("open")
        if answer:
            campus.submit(student_id, answer)
        page = open_page(campus.user(student_id), **options)
        page.goto(url("rank", campus))
        return page

    return editor
