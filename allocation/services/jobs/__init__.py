"""Background work: job leases, the worker, the schedule and health checks."""
