"""`roomdraw ready`: /readyz for a container that has no web server."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from allocation.services.jobs import health


class Command(BaseCommand):
    help = "Check the database, the broker and the workers. The exit status is 1 if one is down."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--only", choices=list(health.PARTS), help="check this part alone")

    def handle(self, *arguments: Any, only: str | None, **options: Any) -> None:
        parts = {only: health.is_working(only)} if only else health.working_parts()
        for part, works in parts.items():
            self.stdout.write(f"{part}: {'ok' if works else 'down'}")
        if not all(parts.values()):
            raise CommandError("Not ready.")
