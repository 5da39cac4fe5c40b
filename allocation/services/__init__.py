"""Every change of state, one topic a file. A service authorises, locks, rechecks, writes and records.

The round's lock is taken before any row is written, so no two changes can deadlock.
"""
