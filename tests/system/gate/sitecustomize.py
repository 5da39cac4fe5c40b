"""Lets a test hold a computation in mid-air. Python loads this file in every process that has it on PYTHONPATH.

While TEST_GATE/closed exists, a computing process that is about to hand in its result leaves a file named for its
process id there, and waits.
"""

import os
import sys
import time
from pathlib import Path


def wait_at_the_gate(event, arguments):
    if event == "open" and str(arguments[0]).endswith(f"{os.sep}result"):
        gate = Path(os.environ["TEST_GATE"])
        closed, mark = gate / "closed", gate / str(os.getpid())
        if closed.exists():
            mark.touch()
        while closed.exists():
            time.sleep(0.02)


if "allocation.compute.child" in sys.orig_argv:
    sys.addaudithook(wait_at_the_gate)
