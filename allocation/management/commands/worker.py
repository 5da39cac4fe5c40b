"""`roomdraw worker`: all the background work in one process."""

from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from allocation import embedded
from allocation.management import serving
from allocation.management.preparation import prepare_database


class Command(BaseCommand):
    help = "Solve, draw, keep deadlines and send mail, for a web server in another process. Several may run at once."
    requires_system_checks = []

    def handle(self, *arguments: Any, **options: Any) -> None:
        with serving.until_stopped():
            prepare_database()
            worker = embedded.start_worker()
            embedded.start_clock()
            source = "from Redis" if settings.ROOMDRAW_REDIS_URL else "from the database, since REDIS_URL is not set"
            print(f"The worker takes jobs {source}. Press Ctrl-C to stop.", flush=True)
            worker.join()
            raise CommandError("The worker stopped unexpectedly. The log above has the cause.")
