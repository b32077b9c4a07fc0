"""What a run ran on."""

import functools
import json
import os
import platform
import re
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from rsched.solvers.cores import usable_cores
from rsched.version import __version__


@functools.cache
def environment() -> str:
    """Package versions and hardware, as JSON."""
    packages = {"rsched": __version__, "python": platform.python_version()}
    for name in ("numpy", "numba"):
        with suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    hardware = {
        "system": platform.system(),
        "architecture": platform.machine(),
        "processor": _processor(),
        "cores": usable_cores(),
        "memory_gb": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
    }
    return json.dumps({"packages": packages, "hardware": hardware})


def _processor() -> str:
    name = None
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            name = subprocess.check_output(["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        elif found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            name = found[1]
    return name or platform.machine()
