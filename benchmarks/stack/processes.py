"""Processes that each have a log file, and that are ended together with their children."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

Value = TypeVar("Value")
Environment = Mapping[str, str]

ROOT = Path(__file__).resolve().parents[2]
_NO_MORE: Environment = {}
PATIENCE = 180  # Seconds. Only what has gone wrong takes this long.


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_until(condition: Callable[[], Value | None], what: str) -> Value:
    """Return the first true value of `condition()`."""
    deadline, pause = time.monotonic() + PATIENCE, 0.02
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}.")
        time.sleep(pause)
        pause = min(pause * 1.3, 0.25)
    return value


class Process:
    """It can be started again after it has ended."""

    url = ""
    kill_signal = signal.SIGKILL

    def __init__(self, command: Sequence[object], log_file: Path, **options: Any) -> None:
        self.command, self.log_file, self.options = [str(word) for word in command], log_file, options
        self.start()

    def start(self) -> None:
        with self.log_file.open("ab") as log:
            self._log_start = log.tell()
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0, **self.options
            )

    @property
    def log(self) -> str:
        """What it has written since it was last started."""
        return self.log_file.read_bytes()[self._log_start :].decode(errors="replace")

    @property
    def is_running(self) -> bool:
        return self.popen.poll() is None

    def await_that(self, condition: Callable[[], Value | None], what: str) -> Value:
        def holds() -> Value | None:
            was_running = self.is_running
            if not (value := condition()) and not was_running:
                raise RuntimeError(f"{self.command} ended before {what}:\n{self.log}")
            return value

        return wait_until(holds, what)

    def await_log(self, pattern: str) -> re.Match[str]:
        return self.await_that(lambda: re.search(pattern, self.log), f"{pattern!r} in the log")

    def stop(self, number: int = signal.SIGTERM) -> int:
        """Signal this process alone, and return its exit status."""
        self.popen.send_signal(number)
        return self.popen.wait(PATIENCE)

    def kill(self) -> None:
        """As a crash would: with no warning, and its children too."""
        children = psutil.Process(self.popen.pid).children(recursive=True) if self.is_running else []
        self.stop(self.kill_signal)
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()


class Processes:
    """A group with a folder of its own. Nothing in its environment names a real installation or a proxy."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.started: list[Process] = []
        (folder / "tmp").mkdir()
        self.environment = {name: os.environ[name] for name in ("LANG", "LD_LIBRARY_PATH") if name in os.environ} | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(folder),
            "TMPDIR": str(folder / "tmp"),
            "ROOMDRAW_DATA_DIR": str(folder / "data"),
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self.started):
            process.kill()

    def start(
        self, name: str, command: Sequence[object], environment: Environment = _NO_MORE, **options: Any
    ) -> Process:
        options = {"env": {**self.environment, **environment}, "cwd": self.folder} | options
        self.started.append(Process(command, self.folder / f"{len(self.started)}-{name}.log", **options))
        return self.started[-1]

    def serve(self, command: str = "serve", port: int = 0, **environment: str) -> Process:
        """`roomdraw serve` or `roomdraw demo`, once it answers."""
        server = self.start(command, ["roomdraw", command, "--port", port], environment)
        server.url = server.await_log(r"(?s) is at (http\S+)/\n.*Ctrl-C")[1]
        return server

    def call(
        self, command: Sequence[object], environment: Environment = _NO_MORE, *, check: bool = True, **options: Any
    ) -> subprocess.CompletedProcess[str]:
        options = {"env": {**self.environment, **environment}, "cwd": self.folder, **options}
        words = [str(word) for word in command]
        done = subprocess.run(words, input="", capture_output=True, text=True, timeout=3 * PATIENCE, **options)
        if check and done.returncode:
            raise RuntimeError(f"{command} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
        return done

    def run(self, *words: object, check: bool = True, **environment: str) -> subprocess.CompletedProcess[str]:
        return self.call(["roomdraw", *words], environment, check=check)

    def logs(self, tail: int = 0) -> str:
        files = [process.log_file for process in self.started]
        return "\n".join(f"--- {file.name}\n{file.read_text(errors='replace')[-tail:]}" for file in files)
