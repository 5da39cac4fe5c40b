"""`roomdraw erase`: personal data out of finished rounds."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from allocation.cli.output import warn
from allocation.errors import Conflict, Invalid
from allocation.management.preparation import prepare_database
from allocation.services.common.access import OPERATOR, get_round
from allocation.services.results.erasure import erase_round, require_erasable, rounds_past_retention


class Command(BaseCommand):
    help = "Erase the personal data of rounds that ended more than ROOMDRAW_RETENTION_DAYS ago. It cannot be undone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("round", nargs="?", type=int, help="the number of one round")
        parser.add_argument("--due", action="store_true", help="every round whose retention period is over")
        parser.add_argument("--dry-run", action="store_true", help="only say what would be erased")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["due"] == (options["round"] is not None):
            raise Invalid("Give either the number of a round or --due.")
        prepare_database()
        due = options["due"]
        rounds = list(rounds_past_retention()) if due else [get_round(actor=OPERATOR, round_id=options["round"])]
        for round_ in rounds:
            try:
                require_erasable(round_)
            except Conflict as refusal:
                if not due:
                    raise
                warn(f"round {round_.pk} is left as it is: {refusal}")
                continue
            if not options["dry_run"]:
                erase_round(actor=OPERATOR, round_id=round_.pk)
            self.stdout.write(f"{'Would erase' if options['dry_run'] else 'Erased'} round {round_.pk}, {round_.name}.")
        if not rounds:
            self.stdout.write("No round is past its retention period.")
