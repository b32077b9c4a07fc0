"""Compiling kernels with Numba, and caching them wherever that is possible."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorise. No proof depends on the order of a sum.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}, "no_cfunc_wrapper": True}

U = numba.uint64  # an unsigned index spares the test for a negative one, which lets a loop vectorise
KERNELS: list[Any] = []
_HELPERS: list[Callable[..., Any]] = []


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and its caller allocates all that it needs."""
    # Numba notices a change only in the kernel's own file, so the cache's name stands for the helpers that it imports.
    helpers = (one for one in _HELPERS if function.__globals__.get(one.__name__) is one)
    if files := sorted({one.__code__.co_filename for one in helpers} - {function.__code__.co_filename}):
        function.__qualname__ += "_" + hashlib.sha256(b"".join(Path(f).read_bytes() for f in files)).hexdigest()[:8]
    KERNELS.append(_compiled(function))
    return cast(F, KERNELS[-1])


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    _HELPERS.append(function)
    return cast(F, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


def discard_unloaded() -> None:
    """Empty the cache of each kernel that has not been loaded, so that its next call compiles it."""
    for compiled in KERNELS:
        if not compiled.signatures:
            compiled.recompile()


def _compiled(function: Callable[..., Any]) -> Any:
    def compile_it(*, cache: bool) -> Any:
        return numba.njit(cache=cache, nogil=True, _nrt=False, **_OPTIONS)(function)

    try:
        return compile_it(cache=True)
    except RuntimeError:  # neither the package's folder nor the home folder can be written
        folder = _private_folder()
    if folder is None:
        return compile_it(cache=False)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return compile_it(cache=True)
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
