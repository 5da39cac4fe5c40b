"""Every change of state, one topic a file. A service authorises, locks, rechecks, writes and records.

The one lock is the round's row, and it is taken before any other row is written, so no two changes can deadlock.
"""
