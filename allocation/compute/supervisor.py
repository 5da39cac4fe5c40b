"""Runs one step in a child process, within a time and a memory limit."""

import logging
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Concatenate, ParamSpec, TypeVar

import psutil

from allocation.compute.steps import Failure, Progress

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

logger = logging.getLogger(__name__)

_SOURCE_ROOT = Path(__file__).resolve().parents[2]
_POLL_SECONDS = 0.02


class Killed(Exception):
    """Something outside ended the process, so another try may succeed."""


@dataclass(frozen=True)
class Supervisor:
    """`tick` is called often with the percentage done. If it raises, the computation is stopped."""

    seconds: float
    megabytes: int
    tick: Callable[[int], None]

    def run(
        self,
        step: Callable[Concatenate[Progress, Arguments], Result],
        /,
        *arguments: Arguments.args,
        **_: Arguments.kwargs,
    ) -> Result:
        with TemporaryDirectory(prefix="roomdraw-job-") as name:  # Readable by this user alone.
            folder = Path(name)
            (folder / "request").write_bytes(pickle.dumps((step, arguments)))
            (folder / "progress").touch()
            command = [sys.executable, "-m", "allocation.compute.child", name]
            with (
                (folder / "errors").open("wb") as errors,
                # Its own session keeps a terminal's Ctrl-C from it: it ends when the worker does.
                subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stderr=errors,
                    cwd=_SOURCE_ROOT,
                    start_new_session=os.name == "posix",
                ) as child,
            ):
                try:
                    self._watch(child, folder / "progress")
                finally:
                    child.kill()
            if child.returncode < 0:
                raise Killed
            if child.returncode:
                logger.error("A computation crashed:\n%s", (folder / "errors").read_text(errors="replace"))
                raise Failure("The computation crashed. The worker's log has the details.")
            result: Result | Failure = pickle.loads((folder / "result").read_bytes())
        if isinstance(result, Failure):
            raise result
        return result

    def _watch(self, child: "subprocess.Popen[bytes]", progress: Path) -> None:
        deadline = time.monotonic() + self.seconds
        process = psutil.Process(child.pid)
        while child.poll() is None:
            if time.monotonic() > deadline:
                raise Failure(_beyond(f"time limit of {self.seconds:g} seconds", "ROOMDRAW_SOLVE_SECONDS"))
            with suppress(psutil.NoSuchProcess):
                if process.memory_info().rss > self.megabytes * 2**20:
                    raise Failure(_beyond(f"memory limit of {self.megabytes:,} MB", "ROOMDRAW_SOLVE_MEGABYTES"))
            self.tick(progress.stat().st_size)
            time.sleep(_POLL_SECONDS)


def _beyond(limit: str, setting: str) -> str:
    return f"The computation passed the {limit} and was stopped. The round is unchanged. Raise {setting} and try again."
