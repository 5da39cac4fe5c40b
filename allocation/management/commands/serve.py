"""`roomdraw serve`: the whole product in one process."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import connection

from allocation.management import serving
from allocation.management.preparation import prepare_database
from allocation.services.accounts.members import first_officer_link


class Command(BaseCommand):
    help = "Serve the portal and the API. An empty data folder is set up first."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        serving.add_port_argument(parser)
        parser.add_argument("--host", default=serving.LOOPBACK, help="the address to listen on; loopback by default")

    def handle(self, *arguments: Any, host: str, port: int, **options: Any) -> None:
        with serving.until_stopped(), serving.listen(host, port) as listener:
            prepare_database()
            serving.serve(listener, _greeting())


def _greeting() -> list[str]:
    database = connection.settings_dict["NAME"]
    lines = [
        f"Roomdraw is at {settings.ROOMDRAW_BASE_URL}/",
        f"Its data is in {database if connection.vendor == 'sqlite' else f'the PostgreSQL database {database}'}",
    ]
    if settings.ROOMDRAW_REDIS_URL:
        lines.append("REDIS_URL is set, so solves and draws wait for `roomdraw worker`.")
    if "console" in settings.EMAIL_BACKEND:
        lines.append("EMAIL_URL is not set, so mails and sign-in codes are printed here and reach nobody.")
    if link := first_officer_link():
        # In production this output is a log, which others may read.
        step = "run `roomdraw officer EMAIL`." if settings.ROOMDRAW_PRODUCTION else f"open this link:\n  {link}"
        lines += ["", f"To create the first officer, {step}"]
    return lines
