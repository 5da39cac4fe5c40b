"""`roomdraw officer`: the way in for whoever runs the server."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from allocation.errors import Refusal
from allocation.management.preparation import prepare_database
from allocation.services.accounts import members


class Command(BaseCommand):
    help = "Create an officer, or restore one who is locked out, and print a one-time link to choose a password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--name", default="", help="the name that colleagues see")
        parser.add_argument(
            "--reset", action="store_true", help="also remove their password, second factor, sessions and API tokens"
        )

    def handle(self, *args: Any, email: str, name: str, reset: bool, **options: Any) -> None:
        prepare_database()
        try:
            officer = members.restore_officer(email=email, name=name, reset=reset)
        except Refusal as refusal:
            raise CommandError(str(refusal), returncode=2) from refusal
        self.stderr.write(f"{officer.email} is an officer. This link sets their password, once, within a day:", str)
        self.stdout.write(members.password_link(officer))
