"""The command's signal handlers. `rsched --help` imports this module, so it imports nothing slow."""

import math
import os
import signal
import threading
import time

# `timeout` and make pass on a SIGTERM that the whole process group gets too. That is one request, and not a second.
_ECHO_SECONDS = 5

_forking = threading.local()  # the signal mask of a thread that is in the middle of a fork


def take_signals() -> None:
    """Make SIGTERM do whatever Ctrl-C does at that moment, in this process and in no child that a plugin forks."""
    last = -math.inf

    def terminate(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + _ECHO_SECONDS:
            last = time.monotonic()
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a script's background job inherits it as ignored
    signal.signal(signal.SIGTERM, terminate)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_hold_signals, after_in_parent=_release_signals, after_in_child=_start_afresh)


def _hold_signals() -> None:
    """A signal that reached the child while it still had our handlers would be lost."""
    _forking.mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})


def _release_signals() -> None:
    signal.pthread_sigmask(signal.SIG_SETMASK, _forking.mask)


def _start_afresh() -> None:
    """Give the child Python's own handlers in place of ours. One that the plugin has set stays."""
    for number, default in ((signal.SIGINT, signal.default_int_handler), (signal.SIGTERM, signal.SIG_DFL)):
        if getattr(signal.getsignal(number), "__module__", "").startswith("rsched.cli."):
            signal.signal(number, default)
    _release_signals()
