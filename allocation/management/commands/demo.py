"""`roomdraw demo`: the portal with a made-up campus. `allocation.cli.sandbox` has set it apart by now."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.urls import reverse

from allocation.management import serving
from allocation.management.preparation import prepare_database
from allocation.services.demo import ACCOUNTS, ensure_demo_data


class Command(BaseCommand):
    help = "Serve a made-up campus on loopback, from a temporary folder. It never touches your own data."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        serving.add_port_argument(parser)

    def handle(self, *arguments: Any, port: int, **options: Any) -> None:
        if not settings.ROOMDRAW_DEMO:
            raise CommandError("Start the demo as `roomdraw demo`, which keeps it apart from real data.", returncode=2)
        with serving.until_stopped(), serving.listen(serving.LOOPBACK, port) as listener:
            print("Making up a campus...", flush=True)
            prepare_database()
            ensure_demo_data()
            serving.serve(listener, _greeting())


def _greeting() -> list[str]:
    site = settings.ROOMDRAW_BASE_URL
    return [
        f"\nThe Roomdraw demo is at {site}/",
        "Every person and building in it is made up, and nothing is kept when it stops.\n",
        f"To sign in, open {site}{reverse('account_login')} and click a name. No password is needed.",
        *(f"  {role:<8} {name} ({email})\n{'':11}{about}" for email, name, role, about in ACCOUNTS),
        f"\nNo mail is sent. What students would receive is written to {settings.ROOMDRAW_DATA_DIR / 'mail'}",
    ]
