"""Real processes on loopback, ended when the test is over (see benchmarks/stack/processes.py).

def test_x(processes):
    server = processes.serve("serve", ROOMDRAW_SWEEP_SECONDS="0.2")    # or "demo"; .url, .log, .stop(), .kill()
    processes.run("officer", "a@example.edu").stdout                   # on the same data folder
"""

import pytest

from benchmarks.stack.processes import Processes


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as group:
        yield group
        print(group.logs(tail=3000))  # pytest shows this if the test has failed.
