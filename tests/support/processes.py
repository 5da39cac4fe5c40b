"""Real processes on loopback, ended when the test is over (see benchmarks/stack/processes.py).

def test_x(processes):
    server = processes.serve("serve", ROOMDRAW_SWEEP_SECONDS="0.2")    # or "demo"; .url, .log, .stop(), .kill()
    processes.run("officer", "a@example.edu").stdout                   # on the same data folder
"""

import pytest

from benchmarks.stack.postgres import Cluster
from benchmarks.stack.processes import Processes


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as group:
        yield group
        print(group.logs(tail=3000))  # pytest shows this if the test has failed.


@pytest.fixture
def database_url(processes):
    """An empty database on a PostgreSQL server of its own."""
    cluster = Cluster(processes)
    server = cluster.start(["postgres"], {"POSTGRES_USER": "rd", "POSTGRES_DB": "rd", "POSTGRES_PASSWORD": "secret"})
    yield f"postgres://rd:secret@127.0.0.1:{cluster.port}/rd"
    server.kill()
    cluster.remove()
