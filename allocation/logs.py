"""Keeps secrets and personal data out of the log, whichever library wrote the line."""

import logging
import re
import time

_HIDDEN = [
    # One-time links. A mistyped one is logged as "Not Found", and is still most of a secret.
    re.compile(r"(/set-up/|/account/password/\d+/)[^\s\"']+"),
    # Query strings hold searches for names, and the campus provider's sign-in codes.
    re.compile(r"(/[^\s?]{0,200}\?)[^\s\"']+"),
    re.compile(r"(://)[^\s/@]*:[^\s/]*(?=@)"),
    re.compile(r"(\bBearer |\brd_)[\w.~+/=-]{16,}"),
    # PostgreSQL quotes the row or the statement that it refused.
    re.compile(r"^((?:DETAIL|CONTEXT|LINE \d+): ).*", re.MULTILINE),
    re.compile(r"()(?<![\w.+-])[\w.+-]+(?=@[\w-]+\.[A-Za-z])"),
]


class DiscreetFormatter(logging.Formatter):
    """Works on the finished text, so tracebacks are covered too."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s", "%Y-%m-%dT%H:%M:%SZ")
        self.converter = time.gmtime

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for pattern in _HIDDEN:
            text = pattern.sub(r"\1[hidden]", text)
        return text
