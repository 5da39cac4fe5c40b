"""The product's settings, with a throw-away data folder and nothing taken from the developer's own installation.

The suite runs on PostgreSQL when TEST_DATABASE_URL names a server, and on SQLite otherwise.
"""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("ROOMDRAW_") or name in ("REDIS_URL", "EMAIL_URL")]:
    del os.environ[name]
folder = tempfile.mkdtemp(prefix="roomdraw-tests-")
atexit.register(shutil.rmtree, folder, ignore_errors=True)
os.environ.update(ROOMDRAW_DATA_DIR=folder, DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""))

from allocation.settings import *  # noqa: E402, F403
from allocation.settings import DATABASES  # noqa: E402

# A file, not memory, so that threads contend for SQLite as they do in use.
test_name = f"roomdraw_test_{os.getpid()}" if os.environ.pop("DATABASE_URL") else f"{folder}/test.sqlite3"
DATABASES["default"].update(TEST={"NAME": test_name}, CONN_MAX_AGE=0)
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # PostgreSQL promises no order unless it is asked for one. This makes code that forgets to ask fail every time.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA reverse_unordered_selects=ON"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
