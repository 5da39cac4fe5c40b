"""Every change of state, grouped by stage (docs/architecture.md).

A service authorises, locks, rechecks, writes and records.

The round's lock is taken before any row is written, so no two changes can deadlock.
"""
