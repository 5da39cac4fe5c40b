"""Runs Roomdraw as real processes on loopback, for the deadline rush and for the system tests."""
