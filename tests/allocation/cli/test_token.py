import pytest
from django.core.management import CommandError, call_command

from allocation.errors import NotAllowed
from allocation.models import ApiToken
from allocation.services.accounts.tokens import create_token
from tests.support.api import ROOT, Api


def test_create_list_and_revoke(officer, capsys):
    call_command("token", "create", "Officer@example.edu", "--name", "Nightly", "--read-only", "--never-expires")
    client = Api(capsys.readouterr().out.removesuffix("\n"))
    assert client.read(ROOT)["token"] == {"name": "Nightly", "read_only": True, "expires_at": None}
    call_command("token", "list")
    listed = capsys.readouterr().out
    assert 'active  "Nightly" of officer@example.edu' in listed
    assert client.secret not in listed
    call_command("token", "revoke", listed.split()[0])
    assert client.get(ROOT).status_code == 401
    call_command("token", "create", officer.email, "--name", "Nightly")  # The name is free again.
    assert ApiToken.objects.latest("pk").expires_at is not None


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["create", "nobody@example.edu", "--name", "a"], "Nobody has the address"),
        (["create", "outsider@example.edu", "--name", "a"], "not an active officer or auditor"),
        (["create", "officer@example.edu", "--name", " "], "name is missing"),
        (["create", "officer@example.edu", "--name", "a\x1b[2J"], "plain text"),
        (["create", "officer@example.edu", "--name", "a", "--days", "0"], "from 1 to"),
        (["create", "officer@example.edu", "--name", "a", "--days", "9" * 30], "from 1 to"),
        (["revoke", "9" * 30], "no such token"),
    ],
)
def test_refusal_names_its_cause(officer, outsider, words, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("token", *words)
    assert not ApiToken.objects.exists()


def test_only_the_operator_makes_tokens_for_others(officer, colleague):
    with pytest.raises(NotAllowed):
        create_token(actor=officer, user=colleague, name="Both halves of a ceremony")
