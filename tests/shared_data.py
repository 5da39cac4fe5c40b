"""Public data sets that belong to others, and so live beside the repository instead of in it."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"the outside data set {name} is not beside the repository")
    return path
