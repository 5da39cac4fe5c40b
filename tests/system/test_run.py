"""`roomdraw run`, as a process with a worker of its own or beside one."""

import csv
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from benchmarks.stack.processes import free_port
from benchmarks.workloads import workload
from solver.numbers import parse_fraction
from tests.shared_data import shared_file


def write(processes, problem):
    (processes.folder / "problem.json").write_text(json.dumps(problem))
    return "problem.json"


def table(processes, name):
    with (processes.folder / "out" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def run_like_draw(processes, *words, **environment):
    """Run a round, hold it to `draw` and to `verify`, and return what it printed."""
    done = processes.run("run", *words, "--seed", "2026", "--out", "out", **environment)
    assert done.stderr == ""
    drawn = json.loads(processes.run("draw", *words, "--seed", "2026", "--json", **environment).stdout)["outcome"]
    assert [(row["id"], row["house"] or None) for row in table(processes, "results.csv")] == list(drawn.items())
    assert "operator chose the seed" in processes.run("verify", "out/bundle.json", **environment).stdout
    return done.stdout


def stored_states(processes):
    with closing(sqlite3.connect(processes.folder / "data" / "roomdraw.sqlite3")) as database:
        return [state for (state,) in database.execute("SELECT state FROM allocation_round ORDER BY id")]


def wpi():
    preferences, houses = (
        shared_file(f"data/wpi/2017-2018_{name}.csv") for name in ("student_preference", "project_capacity")
    )
    return preferences, "--houses", houses, "--values", "scores"


def start_redis(processes):
    port = free_port()
    processes.start("redis", ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]).await_log("Ready")
    return f"redis://127.0.0.1:{port}/0"


@pytest.fixture
def separate_worker(processes, database_url):
    environment = {"DATABASE_URL": database_url, "REDIS_URL": start_redis(processes)}
    processes.start("worker", ["celery", "-A", "allocation", "worker", "--concurrency", 1], environment)
    return environment


def test_the_wpi_round_runs_on_the_embedded_defaults(processes):
    printed = run_like_draw(processes, *wpi())
    assert "883.552764 expected" in printed
    assert "33.683025 expected" in printed


@pytest.mark.postgres
@pytest.mark.redis
def test_rounds_run_on_postgresql_with_redis_and_a_separate_worker(processes, separate_worker):
    assert "People: 200. Tenants: 80." in run_like_draw(
        processes, write(processes, workload("college")), **separate_worker
    )
    assert not (processes.folder / "data" / "roomdraw.sqlite3").exists()
    assert "883.552764 expected" in run_like_draw(processes, *wpi(), **separate_worker)


def test_whatever_draw_takes_run_takes_and_draws_alike_each_time(processes):
    houses = [{"id": "a"}, {"id": "A", "capacity": 2}, {"id": " a", "capacity": 0}, {"id": 'Ł,"\n', "capacity": 3}]
    agents = [
        {"id": "007", "ranking": [[" a"], [], ["A", "a"]], "tier": 7},
        {"id": "7", "ranking": []},
        {"id": "Zoë", "home": "a", "ranking": [["A"], ["a"], ['Ł,"\n']]},
        *({"id": f"s{number}", "ranking": [["A"], ['Ł,"\n']]} for number in range(9, 0, -1)),
    ]
    for problem in ({"houses": [], "agents": []}, {"houses": houses, "agents": agents}):
        run_like_draw(processes, write(processes, problem))
    assert "Zoë" not in (processes.folder / "out" / "bundle.json").read_text(encoding="utf-8")
    assert stored_states(processes) == ["published"] * 2


def test_groups_and_shared_rooms_run_as_they_draw(processes):
    script = shared_file("bench/shared_rooms.py")
    problem = json.loads(
        subprocess.run([sys.executable, script, "small-college"], capture_output=True, check=True).stdout
    )
    run_like_draw(processes, write(processes, problem))
    snapshot = json.loads((processes.folder / "out" / "bundle.json").read_text(encoding="utf-8"))["snapshot"]
    assert sorted(len(group["members"]) for group in snapshot["groups"]) == sorted(
        agent["size"] for agent in problem["agents"] if "size" in agent
    )


def test_numbers_beyond_the_interpreters_limit_reach_every_file(processes):
    # Nine move through the houses together, and meet one more in each: the kth runs out at 1 - (9/10)^k.
    # Lowering Python's limit from 4,300 digits to 640 keeps the round small.
    names = [f"h{number}" for number in range(700)]
    agents = [{"id": f"all{number}", "ranking": [[name] for name in names]} for number in range(9)]
    agents += [{"id": name, "ranking": [[name]]} for name in names]
    problem = write(processes, {"houses": [{"id": name} for name in names], "agents": agents})
    run_like_draw(processes, problem, PYTHONINTMAXSTRDIGITS="640")
    assert parse_fraction(table(processes, "odds.csv")[-1]["exact"]) == (10**700 - 9**700, 10**700)


def test_bad_input_stores_nothing_and_a_failed_solve_leaves_no_files(processes):
    def refused(*words, **environment):
        done = processes.run("run", *words, "--seed", "1", check=False, **environment)
        assert (done.stdout, done.stderr.count("\n")) == ("", 1)
        return done.returncode, done.stderr

    problem = {"houses": [{"id": "a"}], "agents": [{"id": "ann", "ranking": [["a"]]}, {"id": "x" * 300, "ranking": []}]}
    status, message = refused(write(processes, problem), "--out", "out")
    assert (status, "person number 2 cannot be stored" in message) == (2, True)
    problem["agents"].pop()
    status, message = refused(write(processes, problem), "--out", "problem.json/out")
    assert (status, "cannot be written to" in message) == (2, True)
    assert stored_states(processes) == []
    status, message = refused("problem.json", "--out", "out", ROOMDRAW_SOLVE_MEGABYTES="1")
    assert (status, "memory limit" in message) == (1, True)
    assert stored_states(processes) == ["cancelled"]
    assert not (processes.folder / "out").exists()


@pytest.mark.redis
def test_with_no_worker_it_says_so_instead_of_waiting_for_ever(processes):
    environment = {
        "REDIS_URL": start_redis(processes),
        "ROOMDRAW_SWEEP_SECONDS": "0.1",
        "ROOMDRAW_JOB_LEASE_SECONDS": "0.5",
    }
    problem = write(processes, {"houses": [], "agents": []})
    done = processes.run("run", problem, "--seed", "1", "--out", "out", check=False, **environment)
    assert (done.returncode, "Gave up: no worker has taken the job" in done.stderr) == (1, True)


def test_results_list_everyone_in_the_file_and_match_draw(processes, tmp_path):
    (tmp_path / "houses.csv").write_text("House,Capacity\nNorth,2\nSouth,1\nTower,1\n")
    (tmp_path / "answers.csv").write_text(
        "Student ID,Current room,Pre-placed in,Withdrawn,Intent,Accepts any other house,Choice 1\n"
        "ann,,Tower,,,,\nbo,,,yes,,,North\ncy,South,,,leave,,\ndi,,,,,,\n"
        "ed,,,,,yes,North\nfay,,,,,yes,North\ngus,,,,,yes,North\n"
    )
    given = (tmp_path / "answers.csv", "--houses", tmp_path / "houses.csv", "--seed", "1")
    processes.run("run", *given, "--out", tmp_path / "out")
    rows = {row["id"]: row for row in csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines())}
    outside = {"ann": ("Tower", "preplaced"), "bo": ("", "withdrawn"), "cy": ("", "leaving"), "di": ("", "unassigned")}
    assert {name: (rows[name]["house"], rows[name]["outcome"]) for name in outside} == outside
    assert sorted((row["house"], row["rank"]) for row in rows.values() if row["outcome"] == "placed") == [
        ("North", "1"),
        ("North", "1"),
        ("South", "2"),
    ]
    drawn = json.loads(processes.run("draw", *given, "--json").stdout)["outcome"]
    assert drawn == {name: rows[name]["house"] or None for name in ("di", "ed", "fay", "gus")}
