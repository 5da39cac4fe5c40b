"""The environment and the data folder, which every other settings file draws on."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured


class _Environment(environ.Env):  # type: ignore[misc]
    """An empty variable counts as unset, text is taken as it stands, and a bad value is refused by name.

    The library would take a mistyped "true" for false, and a secret that starts with "$" for another variable's name.
    """

    def get_value(self, var: str, cast: Any = None, default: Any = None, **_: Any) -> Any:
        if not (text := os.environ.get(var, "")):
            return default
        if cast is bool and text.lower() not in ("true", "on", "yes", "1", "false", "off", "no", "0"):
            raise ImproperlyConfigured(f"{var} must be true or false, not {text!r}.")
        if cast is int and not (text.isascii() and text.isdigit() and len(text) < 7):
            raise ImproperlyConfigured(f"{var} must be a whole number below a million, not {text!r}.")
        return self.parse_value(text, cast)


env = _Environment()

DEMO: bool = env.bool("ROOMDRAW_DEMO", default=False)
PRODUCTION: bool = env.bool("ROOMDRAW_PRODUCTION", default=False)
DATA_DIR = Path(env.str("ROOMDRAW_DATA_DIR", default="~/.roomdraw")).expanduser().resolve()
# The address that people open. Mails link to it.
BASE_URL: str = env.str("ROOMDRAW_BASE_URL", default="http://127.0.0.1:8000").rstrip("/")


def data_file(name: str) -> Path:
    """A path in the data folder, which is made on first use and readable by its owner alone."""
    try:
        DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"The data folder {DATA_DIR} cannot be made: {error.strerror}.") from error
    return DATA_DIR / name


def stored_secret_key() -> str:
    """The data folder's own key. Processes that start together agree, since only one link can succeed."""
    path = data_file("secret-key")
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
