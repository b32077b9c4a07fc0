"""A plugin for the fault tests. Each algorithm notes its process, and misbehaves while the file `armed` exists."""

import os
import re
import signal
import time
from pathlib import Path

import rsched

FOLDER = Path(os.environ["FAULT_FOLDER"])


def add(name, fault):
    @rsched.register(name)
    def algorithm(instance, settings):
        with (FOLDER / "log").open("a") as log:
            log.write(f"{name} {os.getpid()} {os.getppid()} {os.environ['OMP_NUM_THREADS']}\n")
        if (FOLDER / "armed").exists():
            fault()
        return rsched.solve(instance, "pm").schedule


def wait_while_armed():
    while (FOLDER / "armed").exists():
        time.sleep(0.02)


add("raises", lambda: 1 / 0)
add("exits", lambda: os._exit(7))
add("crashes", lambda: os.kill(os.getpid(), signal.SIGKILL))
add("hangs", wait_while_armed)
add("spins", lambda: re.match("(a*)*b", "a" * 99))  # never lets go of the GIL
add("dawdles", lambda: time.sleep(0.01))
