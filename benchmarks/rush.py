"""The deadline rush: every student sends a ranking at once, to servers that this starts on loopback.

    python -m benchmarks.rush [--students 5000] [--only production|sqlite]

It prints a table for docs/deployment.md, and ends with status 1 if a ranking met an error or was lost, or if the
production stack took rankings at less than a fifth of the rate at which it served its simplest signed-in page.
"""

import argparse
import json
import os
import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlencode

from benchmarks.rush_round import choices_of
from benchmarks.stack.compose import Stack
from benchmarks.stack.processes import ROOT, Environment, Processes, free_port

CLIENTS = {"production": 50, "sqlite": 10}
SIMPLE_PAGES = ["/account/", "/my/"]  # The faster one is the yardstick.
LONGEST_SECONDS = 600
_SINK = "aiosmtpd.handlers.Sink"
_CSRF = "r" * 32  # Django asks only that the cookie and the form agree.
_AS_THE_PROXY = {"Host": "rooms.test", "Origin": "https://rooms.test", "X-Forwarded-Proto": "https"}

Request = tuple[str, str, str]  # A session, a path, and the form to post, if any.


@dataclass(frozen=True)
class Timing:
    rate: float
    p95: float
    errors: int


@dataclass(frozen=True)
class Server:
    processes: Processes
    port: int
    environment: Environment
    headers: Environment

    def script(self, step: str, number: int) -> Any:
        command = [sys.executable, "-m", "benchmarks.rush_round", step, number]
        return json.loads(self.processes.call(command, self.environment, cwd=ROOT).stdout)

    def load(self, requests: Sequence[Request], clients: int) -> Timing:
        """Each client sends its next request as soon as it has an answer. What is unsent in time is an error."""
        waiting, waits, start = iter(requests), [], time.perf_counter()

        def client(_: int) -> None:
            for request in waiting:
                if (sent := time.perf_counter()) > start + LONGEST_SECONDS:
                    return
                if self._succeeds(*request):
                    waits.append(time.perf_counter() - sent)

        with ThreadPoolExecutor(clients) as pool:
            list(pool.map(client, range(clients)))
        rate = len(waits) / (time.perf_counter() - start)
        return Timing(rate, statistics.quantiles(waits, n=20)[-1] if waits[1:] else 0, len(requests) - len(waits))

    def _succeeds(self, session: str, path: str, form: str) -> bool:
        headers = {**self.headers, "Cookie": f"roomdraw_session={session}; roomdraw_csrf={_CSRF}"}
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        try:
            with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
                connection.request("POST" if form else "GET", path, form or None, headers)
                response = connection.getresponse()
                response.read()
        except (OSError, HTTPException):
            return False
        return response.getheader("Location", "").endswith("?saved=1") if form else response.status == 200


@contextmanager
def _server(kind: str) -> Iterator[Server]:
    mail_address = f"127.0.0.1:{free_port()}"
    mail = {"EMAIL_URL": f"smtp://{mail_address}"}
    with TemporaryDirectory(prefix="roomdraw-rush-") as name:
        site = {"ROOMDRAW_BASE_URL": _AS_THE_PROXY["Origin"]}
        with Stack(Path(name), **site, **mail) if kind == "production" else Processes(Path(name)) as group:
            group.start("mail", [sys.executable, "-m", "aiosmtpd", "-n", "-l", mail_address, "-c", _SINK])
            if isinstance(group, Stack):
                group.up()
                group.await_health("web")
                yield Server(group, group.web_port, group.environment_of("web"), _AS_THE_PROXY)
            else:
                group.serve("serve", port := free_port(), **mail)
                yield Server(group, port, {}, {})


def measure(kind: str, students: int) -> tuple[str, bool]:
    """A row of the table, and whether it meets the mark."""
    with _server(kind) as server:
        clients, round_ = CLIENTS[kind], server.script("prepare", students)
        sessions = round_["sessions"]

        def visit_pages() -> list[Timing]:
            visitors = sessions[: max(students // 5, clients)]
            return [server.load([(session, path, "") for session in visitors], clients) for path in SIMPLE_PAGES]

        def form(student: int) -> str:
            ranks = {f"rank-{round_['houses'][house]}": rank for house, rank in choices_of(student)}
            return urlencode({"csrfmiddlewaretoken": _CSRF, "based_on": "", "anything_else": "off", **ranks})

        pages = visit_pages()
        path = f"/my/{round_['round']}/rank/"
        rush = server.load([(session, path, form(number)) for number, session in enumerate(sessions)], clients)
        found = server.script("inspect", round_["round"])
        pages += visit_pages()
        locked = server.processes.logs().count("database is locked")
    page, errors = max(pages, key=lambda timing: timing.rate), sum(timing.errors for timing in [rush, *pages]) + locked
    cells = [
        f"{kind}, {clients} clients",
        *(f"{timing.rate:.0f}/s, {timing.p95 * 1000:.0f} ms" for timing in (rush, page)),
        f"{rush.rate / page.rate:.2f}" if page.rate else "none",
        str(errors),
        f"{found['stored']:,} of {students:,}",
        f"{found['receipts']:,}",
        "unbroken" if found["unbroken"] else "BROKEN",
    ]
    is_whole = not errors and found == {"stored": students, "receipts": students, "unbroken": True}
    return f"| {' | '.join(cells)} |", is_whole and (kind != "production" or 5 * rush.rate >= page.rate)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--students", type=int, default=5000)
    parser.add_argument("--only", choices=list(CLIENTS))
    arguments = parser.parse_args()
    if not 1 <= arguments.students <= 50_000:
        parser.error("--students must be from 1 to 50,000")
    print(
        f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start. Rates come with their 95th percentile.\n"
    )
    print("| Server | Rankings | Simplest page | Ratio | Errors | Stored as sent | Receipts mailed | Trail |")
    print("|---" * 8 + "|", flush=True)
    verdicts = []
    for kind in [arguments.only] if arguments.only else CLIENTS:
        row, is_good = measure(kind, arguments.students)
        print(row, flush=True)
        verdicts.append(is_good)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
