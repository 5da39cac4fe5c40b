"""The computing process. It reads its request from a folder, and leaves its progress and its result there."""

import gc
import os
import pickle
import shutil
import sys
import threading
from pathlib import Path

from allocation.compute.steps import Failure


def main(folder: Path) -> None:
    threading.Thread(target=_end_with_the_worker, args=[folder], daemon=True).start()
    gc.disable()  # Collection would take much of the time, and the process ends with its one computation.
    step, arguments = pickle.loads((folder / "request").read_bytes())
    with (folder / "progress").open("ab", buffering=0) as marks:

        def progress(share: float) -> None:
            marks.write(b"." * (int(share * 100) - marks.tell()))  # The file's size is the percentage.

        try:
            result = step(progress, *arguments)
        except Failure as failure:
            result = failure
        except MemoryError:
            result = Failure("The machine ran out of memory. Give the worker more, then try again.")
    (folder / "result").write_bytes(pickle.dumps(result))
    os._exit(0)  # Freeing millions of objects one by one would only delay the worker.


def _end_with_the_worker(folder: Path) -> None:
    """The worker holds standard input open and never writes to it, so this read returns when the worker dies."""
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
