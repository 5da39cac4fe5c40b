"""The demo's own environment. It must be in place before Django reads its settings."""

import atexit
import os
import shutil
import tempfile


def enter_demo_sandbox() -> None:
    """Forget whatever names a real installation, and use a fresh folder that goes when the process ends."""
    for name in list(os.environ):
        if name.startswith("ROOMDRAW_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
            del os.environ[name]
    folder = tempfile.mkdtemp(prefix="roomdraw-demo-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ.update(DJANGO_SETTINGS_MODULE="allocation.settings", ROOMDRAW_DEMO="true", ROOMDRAW_DATA_DIR=folder)
