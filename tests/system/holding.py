"""The test's side of gate/sitecustomize.py."""

from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.stack.processes import wait_until


class Gate:
    def __init__(self, folder):
        self.folder, self.seen = folder, set()
        folder.mkdir()
        self.environment = {"PYTHONPATH": str(Path(__file__).with_name("gate")), "TEST_GATE": str(folder)}

    def close(self):
        (self.folder / "closed").touch()

    def open(self):
        (self.folder / "closed").unlink(missing_ok=True)

    def next_arrival(self):
        """The next computing process to be held."""
        mark = wait_until(lambda: next(iter(set(self.folder.glob("[0-9]*")) - self.seen), None), "a computation")
        self.seen.add(mark)
        return psutil.Process(int(mark.name))


def await_end(process):
    def has_ended():
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(has_ended, "the computation to end")
