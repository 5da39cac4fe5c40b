"""What `serve`, `demo` and `worker` share: a port, a web server, and ending when asked."""

import errno
import os
import signal
import socket
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from allocation import embedded
from allocation.formats.errors import BadInput

LOOPBACK = "127.0.0.1"


def add_port_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=_port, default=8000, metavar="N", help="8000 by default; 0 takes any free one")


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C and SIGTERM both end the block, and are no failure."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        embedded.stop()


def listen(host: str, port: int) -> socket.socket:
    """Take the port before any slow work. Unless an address is configured, links lead to this one."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise BadInput(f"Port {port} is in use. Stop what is using it, or choose another with --port.") from None
        raise BadInput(f"Port {port} of {host} cannot be used: {error.strerror}") from None
    if not os.environ.get("ROOMDRAW_BASE_URL"):
        name = (
            LOOPBACK if host in ("", "0.0.0.0") else "[::1]" if host == "::" else f"[{host}]" if ":" in host else host
        )
        settings.ROOMDRAW_BASE_URL = f"http://{name}:{listener.getsockname()[1]}"
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
    return listener


def serve(listener: socket.socket, greeting: list[str]) -> None:
    server = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=8,
        connection_limit=500,
        asyncore_use_poll=True,
        ident="",
        clear_untrusted_proxy_headers=False,  # The settings decide which of them to believe.
    )
    if not settings.ROOMDRAW_REDIS_URL:
        embedded.start_worker()
    embedded.start_clock()
    print(*greeting, "", "Press Ctrl-C to stop.", sep="\n", flush=True)
    server.run()


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65535):
        raise ArgumentTypeError(f"a port is a number from 0 to 65535, not {text!r}")
    return int(text)
