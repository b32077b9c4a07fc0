"""Compiling kernels with Numba, and caching them wherever that is possible."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from rsched.solvers.optimize.numba_internals import enable_cache, private_options

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorise. No proof depends on the order of a sum.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}, **private_options()}

U = numba.uint64  # an unsigned index spares the test for a negative one, which lets a loop vectorise
KERNELS: list[Any] = []
_HELPERS: list[Callable[..., Any]] = []


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and its caller allocates all that it needs."""
    # Numba notices a change only in the kernel's own file, and may be left with an old kernel if a write fails. So the
    # cache's name stands for all that goes into one: these options, the kernel and the helpers that it imports.
    used = (function, *(one for one in _HELPERS if function.__globals__.get(one.__name__) is one))
    sources = [Path(file).read_bytes() for file in (__file__, *sorted({one.__code__.co_filename for one in used}))]
    compiler = f"{numba.__version__} {sorted(_OPTIONS)}".encode()
    function.__qualname__ += "_" + hashlib.sha256(b"".join([*sources, compiler])).hexdigest()[:8]
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    _cache(dispatcher, function)
    KERNELS.append(dispatcher)
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    _HELPERS.append(function)
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def _cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    with suppress(RuntimeError):  # neither the package's folder nor the home folder can be written
        enable_cache(dispatcher, function)
        return
    if (folder := _private_folder()) is None:
        return
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        with suppress(RuntimeError):  # the disk is full
            enable_cache(dispatcher, function)
    finally:
        numba.config.CACHE_DIR = previous


def _private_folder() -> Path | None:
    """A cache under the temporary folder. It holds code, so it is used only if nobody else can write it."""
    if sys.platform == "win32":  # there is no owner to check
        return None
    try:
        folder = Path(tempfile.gettempdir(), f"rsched-cache-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_private = status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if is_private and os.access(folder, os.W_OK) else None
