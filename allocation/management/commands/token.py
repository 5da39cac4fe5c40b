"""`roomdraw token`: the API's tokens, for whoever runs the server."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from allocation.errors import NotFound, Refusal
from allocation.management.preparation import prepare_database
from allocation.models import ApiToken, User
from allocation.services.accounts import tokens
from allocation.services.common.access import OPERATOR
from allocation.services.common.validation import is_storable
from allocation.text.times import day


class Command(BaseCommand):
    help = "Create, list or revoke tokens for the REST API."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        create = actions.add_parser("create", help="print a new token, and nothing else, on standard output")
        create.add_argument("email", help="of the officer or auditor whom it acts as")
        create.add_argument("--name", required=True, help="what it is for")
        create.add_argument("--read-only", action="store_true", help="an auditor's always is")
        life = create.add_mutually_exclusive_group()
        life.add_argument("--days", type=int, default=tokens.DEFAULT_DAYS, help="until it expires (%(default)s)")
        life.add_argument("--never-expires", action="store_true")
        actions.add_parser("list", help="show every token's id, owner and status")
        actions.add_parser("revoke", help="stop a token for good").add_argument("id", type=int, help="as in the list")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        prepare_database()
        try:
            if action == "create":
                self._create(**options)
            elif action == "revoke":
                tokens.revoke_token(actor=OPERATOR, token_id=options["id"])
                self.stdout.write(_line(tokens.get_token(actor=OPERATOR, token_id=options["id"])))
            else:
                self.stdout.write("\n".join(map(_line, tokens.tokens_for(OPERATOR))) or "There are no tokens.")
        except Refusal as refusal:
            raise CommandError(str(refusal), returncode=2) from refusal

    def _create(self, *, email: str, name: str, read_only: bool, days: int, never_expires: bool, **_: Any) -> None:
        user = User.objects.filter(email=email.strip().lower()).first() if is_storable(email) else None
        if user is None:
            raise NotFound(f"Nobody has the address {email!r}. `roomdraw officer EMAIL` creates an officer.")
        token, secret = tokens.create_token(
            actor=OPERATOR, user=user, name=name, read_only=read_only, days=None if never_expires else days
        )
        self.stderr.write(f"{_line(token)}\nKeep the token now. It cannot be shown again.", str)
        self.stdout.write(secret)


def _line(token: ApiToken) -> str:
    access = "read-only" if token.read_only else "read and write"
    dates = f"expires: {day(token.expires_at) or 'never'}, last used: {day(token.last_used_at) or 'never'}"
    about = f'"{token.name}" of {token.user.email}, {access}, {dates}'
    return f"{token.pk}  {token.prefix}…  {tokens.status_of(token)}  {about}"
