"""Compiling kernels with Numba, and caching them wherever that is possible."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL.

    Numba notices a change only in the kernel's own file, so a kernel calls no compiled code in another file.
    """
    compile_cached = numba.njit(cache=True, nogil=True, error_model="numpy")
    try:
        return cast(F, compile_cached(function))
    except RuntimeError:  # neither the package's folder nor the home folder can be written
        folder = _private_folder()
    if folder is None:
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(F, compile_cached(function))
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: F) -> F:
    """Compile a function that only kernels call. It allocates nothing, so it skips reference counting."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(F, numba.njit(error_model="numpy", **options)(function))


def _private_folder() -> Path | None:
    """A cache under the temporary folder. It holds code, so it is used only if nobody else can write it."""
    try:
        folder = Path(tempfile.gettempdir(), f"rsched-cache-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_private = status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if is_private and os.access(folder, os.W_OK) else None
