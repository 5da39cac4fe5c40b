"""Commands that are run before anything else has set up the data folder."""

import pytest

from tests.allocation.formats.files import FORMS


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["officer", "first@example.edu"], 0, "is an officer"),
        (["token", "list"], 0, "There are no tokens."),
        (["export", 1, "roster"], 2, "There is no such round."),
        (["import", 1, "houses", FORMS / "houses.csv"], 2, "There is no such round."),
        (["createsuperuser"], 2, "`roomdraw officer EMAIL`"),
    ],
    ids=["officer", "token", "export", "import", "createsuperuser"],
)
def test_a_command_answers_as_it_would_on_an_empty_database(processes, words, status, message):
    done = processes.run(*words, check=False)
    assert done.returncode == status
    assert message in done.stdout + done.stderr
