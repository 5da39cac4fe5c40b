"""docs/api.md is run, and held against the API that it describes."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from allocation.web.errors import STATUSES
from tests.support.api import ROOT, answer, operations

PAGE = (Path(__file__).parents[3] / "docs/api.md").read_text()
ROUND = f"{ROOT}rounds/{{round_id}}/"


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_walk_through_ends_with_a_bundle_that_verifies(processes):
    server = processes.serve(ROOMDRAW_SWEEP_SECONDS="0.3")
    script = "\n".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL))
    done = processes.call(["sh", "-euc", script], {"API": f"{server.url}/api/v1"})
    assert "'house': 'North Hall', 'chance': '1/3'" in done.stdout
    assert done.stdout.endswith(processes.run("verify", "bundle.json").stdout)
    with (processes.folder / "results.csv").open(encoding="utf-8-sig") as file:
        rooms = {row["Name"]: row["Drawn house"] for row in csv.DictReader(file)}
    assert sorted(rooms.values()) == ["East Lodge", "North Hall", "South Court"]
    assert rooms["Ann Ahern"] != "South Court"


def test_page_lists_exactly_the_routes_of_a_round():
    listed = {
        (method.lower(), ROUND + route)
        for routes, methods in re.findall(r"^\| (`.*/`) \| ([A-Z, ]+) \|", PAGE, re.MULTILINE)
        for route in re.findall("`(.*?)`", routes)
        for method in methods.split(", ")
    }
    assert listed == {(method, path) for method, path, _ in operations() if path.startswith(ROUND) and path != ROUND}


def test_page_shows_the_real_errors(api, campus):
    assert dict(re.findall(r"^\| (\d+) \| `(\w+)`", PAGE, re.MULTILINE)) == {
        str(status): code for status, (code, _) in STATUSES.items()
    }
    shown = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.DOTALL)[1])
    assert answer(api.post("houses/bulk/", {"houses": [{"name": "A"}, {"name": "B", "capacity": "5"}]}), 400) == shown
