"""Loads the shared fixtures: every module in tests/support is a plugin."""

import pkgutil

from tests import support

pytest_plugins = [f"tests.support.{module.name}" for module in pkgutil.iter_modules(support.__path__)]
