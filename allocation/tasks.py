"""Celery tasks. Each may be delivered late, twice or not at all."""

from allocation.celery import app
from allocation.services import jobs, relays, schedule, working


@app.task(name="roomdraw.run_job")
def run_job(job_id: int) -> None:
    working.run_job(job_id)


@app.task(name="roomdraw.pulse")
def pulse() -> None:
    jobs.note_pulse("compute")


@app.task(name="roomdraw.sweep")
def sweep() -> None:
    schedule.sweep()


@app.task(name="roomdraw.fetch_beacons")
def fetch_beacons() -> None:
    relays.fetch_due_beacons()
