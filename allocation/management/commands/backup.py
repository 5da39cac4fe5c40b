"""`roomdraw backup`: a copy of an SQLite database in use. Copying its file would miss the newest changes."""

import os
import sqlite3
import tempfile
from argparse import ArgumentParser
from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.db import connection

from allocation.formats.errors import BadInput


class Command(BaseCommand):
    help = "Copy the SQLite database to a new file. The server can keep running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *arguments: Any, file: Path, **options: Any) -> None:
        if connection.vendor != "sqlite":
            raise BadInput("This installation is on PostgreSQL. Back it up with pg_dump (docs/backup.md).")
        source = Path(connection.settings_dict["NAME"])
        if not (source.is_file() and source.stat().st_size):
            raise BadInput(f"There is no database at {source}. Is ROOMDRAW_DATA_DIR set as it is for the server?")
        if os.path.lexists(file):
            raise BadInput(f"{file} exists already. A backup never replaces a file, so choose another name.")
        try:
            _copy(source, file)
        except (OSError, sqlite3.Error) as error:
            raise BadInput(f"No backup was written to {file}: {getattr(error, 'strerror', error)}") from None
        self.stderr.write(f"Backed up to {file}. It holds personal data: keep it as safe as the database.", str)


def _copy(source: Path, target: Path) -> None:
    """The target appears only once it is complete and sound, and only its owner can read it."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".roomdraw-backup-") as folder:
        draft = Path(folder) / "draft"
        draft.touch(mode=0o600)
        with closing(sqlite3.connect(source, timeout=120)) as live, closing(sqlite3.connect(draft)) as copy:
            live.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")  # One file, which can be read from read-only storage.
            if (verdict := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(f"the database is damaged ({verdict})")
        draft.rename(target)
