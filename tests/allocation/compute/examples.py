"""Steps for the supervisor's tests, in a module that its child can import."""

import os
import threading


def power(progress, base, exponent):
    return base**exponent, os.getppid()


def stall_at(progress, share):
    progress(share)
    threading.Event().wait()


def throw(progress, error):
    raise error


def die(progress, signal):
    os.kill(os.getpid(), signal)
