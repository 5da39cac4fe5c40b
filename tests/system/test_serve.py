"""`roomdraw serve`, `demo`, `worker` and `backup`, as an operator starts them."""

import re
import signal
import socket
import sqlite3
import stat
from contextlib import closing

import psutil
import pytest

from benchmarks.stack.processes import ROOT, free_port, wait_until
from tests.system.holding import await_end
from tests.system.manual import commands_under
from tests.system.people import Browser, LiveRound

FIRST_OFFICER = {"email": "olive@example.edu", "name": "Olive"} | dict.fromkeys(
    ["password", "repeated"], "seven quiet lanterns"
)


def test_serve_on_an_empty_folder_leads_to_the_first_officer(processes):
    server = processes.serve(port=free_port())
    listening = [
        link.laddr.ip for link in psutil.Process(server.popen.pid).net_connections() if link.status == "LISTEN"
    ]
    assert listening == ["127.0.0.1"]
    link, browser = re.search(rf"{server.url}/set-up/\S+", server.log)[0], Browser(server.url)
    browser.get(link)
    assert "/office/" in browser.send_form(link, FIRST_OFFICER).url
    wait_until(lambda: browser.get("/readyz").ok, "readiness")

    second = processes.run("serve", "--port", server.url.rpartition(":")[2], check=False)
    assert (second.returncode, second.stderr.count("\n")) == (2, 1)
    assert "is in use" in second.stderr

    assert server.stop(signal.SIGINT) == 0
    assert "Traceback" not in server.log
    server.start()
    server.await_log("Ctrl-C")
    assert "/set-up/" not in server.log
    assert browser.get("/office/").url.endswith("/office/")  # Still signed in, so the key has been kept.
    assert server.stop(signal.SIGTERM) == 0


def test_job_resumes_when_serve_is_stopped_or_killed_with_its_worker(single):
    round_ = LiveRound(single.site)
    single.gate.close()
    job = round_.start_solving()
    for number, status in [(signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)]:
        computation = single.gate.next_arrival()
        assert single.stop(number) == status
        await_end(computation)
        single.start()
        single.await_log("Ctrl-C")
    single.gate.open()
    round_.finish()
    assert round_.get(f"jobs/{job}")["status"] == "done"


def test_backup_of_a_running_server_restores_whole(single, processes):
    round_ = LiveRound(single.site)
    round_.start_solving()
    round_.finish()
    processes.call(["sh", "-ec", "\n".join(commands_under("Back up SQLite"))])
    (backup,) = processes.folder.glob("*.sqlite3")
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    again = processes.run("backup", backup, check=False)
    assert (again.returncode, "exists already" in again.stderr) == (2, True)
    bundle, lost = round_.bundle(), LiveRound(single.site)
    single.stop()

    report = processes.call(["sh", "-ec", "\n".join(commands_under("Restore SQLite"))]).stdout
    assert f"{round_.name}: the trail is unbroken and the bundle verifies" in report
    assert lost.name not in report
    restored = processes.folder / "roomdraw-restored"
    single.options["env"]["ROOMDRAW_DATA_DIR"] = str(restored)
    single.start()
    single.await_log("Ctrl-C")
    assert round_.bundle() == bundle
    with closing(sqlite3.connect(restored / "roomdraw.sqlite3")) as copy, pytest.raises(sqlite3.IntegrityError):
        copy.execute("DELETE FROM allocation_auditentry")


def test_backup_of_no_database_is_refused(processes):
    refused = processes.run("backup", "copy.sqlite3", check=False)
    assert (refused.returncode, "There is no database" in refused.stderr) == (2, True)
    assert not (processes.folder / "copy.sqlite3").exists()


def test_demo_touches_nothing_that_the_environment_names(processes):
    with socket.create_server(("127.0.0.1", 0)) as real:
        address = f"127.0.0.1:{real.getsockname()[1]}"
        demo = processes.serve(
            "demo",
            DATABASE_URL=f"postgres://{address}/rooms",
            REDIS_URL=f"redis://{address}",
            CELERY_BROKER_URL=f"redis://{address}",
            EMAIL_URL=f"smtp://{address}",
            ROOMDRAW_BASE_URL=f"https://{address}",
            ROOMDRAW_PRODUCTION="true",
        )
        browser = Browser(demo.url)
        wait_until(lambda: browser.get("/readyz").ok, "readiness")
        student = re.search(r"student .*\((\S+@\S+)\)", demo.log)[1]
        buttons = re.findall(r'action="(/sign-in/demo/\d+/)', browser.get("/sign-in/").text)
        browser.send_form("/sign-in/", {"email": student})
        demo.await_log("Your code to sign in")
        assert "/office/" in browser.send_form(buttons[0], {}).url
        assert demo.stop() == 0
        real.setblocking(False)
        with pytest.raises(BlockingIOError):
            real.accept()
    assert not (processes.folder / "data").exists()
    assert list((processes.folder / "tmp").iterdir()) == []


@pytest.mark.redis
def test_serve_on_redis_is_ready_only_with_a_worker_and_run_uses_that_worker(processes):
    port = free_port()
    redis = processes.start("redis", ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""])
    redis.await_log("Ready to accept")
    shared = {"REDIS_URL": f"redis://127.0.0.1:{port}", "ROOMDRAW_SWEEP_SECONDS": "0.4"}
    browser = Browser(processes.serve(**shared).url)
    unready = browser.get("/readyz")
    assert (unready.status_code, unready.json()["checks"]["compute_worker"]) == (503, "down")
    assert processes.run("ready", check=False, **shared).returncode == 1
    worker = processes.start("worker", ["roomdraw", "worker"], shared)
    wait_until(lambda: browser.get("/readyz").ok, "readiness")
    problem = ROOT / "tests/fixtures/forms/problem.json"
    assert "Commitment:" in processes.run("run", problem, "--seed", "1", "--out", "out", **shared).stdout
    assert worker.stop() == 0
