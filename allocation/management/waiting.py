"""Waits for a job on the command line."""

import time

from django.conf import settings
from django.core.management import CommandError

from allocation.cli.output import progress_bar, warn
from allocation.models import Job
from allocation.services.jobs import leases

_POLL_SECONDS = 0.02
_NO_WORKER = "no worker has taken the job. With REDIS_URL set, Redis must be up and `roomdraw worker` running"


def wait_for(job: Job, label: str) -> None:
    """Wake a worker now and then, since no sweep may be running. Give up only if no worker is alive at all."""
    unattended_since = last_ring = time.monotonic()
    has_warned = False
    with progress_bar(label) as progress:
        while job.is_active:
            time.sleep(_POLL_SECONDS)
            job.refresh_from_db(fields=["status", "progress", "error"])
            progress(job.progress / 100)
            if (now := time.monotonic()) - last_ring < settings.ROOMDRAW_SWEEP_SECONDS:
                continue
            last_ring = now
            if not leases.waiting_jobs().filter(pk=job.pk).exists():
                unattended_since = now
            elif leases.wake_worker(job.pk) and leases.has_live_worker("compute"):
                unattended_since = now  # It is busy with another round.
            elif now - unattended_since > 2 * settings.ROOMDRAW_JOB_LEASE_SECONDS:
                raise CommandError(f"Gave up: {_NO_WORKER}.")
            elif not has_warned:
                has_warned = True
                warn(_NO_WORKER)
    if job.status != Job.Status.DONE:
        raise CommandError(job.error or "Someone has reopened or cancelled the round.")
