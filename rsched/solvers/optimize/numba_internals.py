"""Every use of a name that Numba does not promise to keep. Without them the kernels work the same, but slower."""

import functools
import logging
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

try:
    from numba.core.caching import FunctionCache
except ImportError:
    FunctionCache = None  # type: ignore[assignment,misc,unused-ignore]
try:
    from numba.core.cpu import CPUTargetOptions
except ImportError:
    CPUTargetOptions = None  # type: ignore[assignment,misc,unused-ignore]

log = logging.getLogger(__name__)

# With no runtime, a call of a helper counts no references to its arrays. With no C wrapper, compiling is quicker.
_WANTED_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


def private_options() -> dict[str, bool]:
    """Those of the compiler's that this Numba has."""
    return {name: value for name, value in _WANTED_OPTIONS.items() if hasattr(CPUTargetOptions, name)}


def enable_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Cache a kernel in Numba's `CACHE_DIR`, or its usual places. A RuntimeError says that none can be written."""
    if FunctionCache is None or not hasattr(dispatcher, "_cache"):
        with suppress(AttributeError):
            dispatcher.enable_caching()  # what `cache=True` does
        return
    dispatcher._cache = _forgiving_cache()(function)


def on_compile(callback: Callable[[], None]) -> Any:
    """A context in which each compilation first calls back. A kernel that is found in the cache does not."""
    try:
        from numba.core import event
    except ImportError:
        return nullcontext()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            callback()

        def on_end(self, _: Any) -> None:
            """Numba requires this method, but the end needs no note."""

    return event.install_listener("numba:compile", Listener())


@functools.cache
def _forgiving_cache() -> Any:
    class Cache(FunctionCache):  # type: ignore[misc]
        """A cache that is damaged or cannot be written costs time, and nothing else."""

        def load_overload(self, *key: Any) -> Any:
            try:
                return super().load_overload(*key)
            except Exception:  # a damaged file can raise anything
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *entry: Any) -> None:
            try:
                super().save_overload(*entry)
            except Exception as error:  # as can a damaged index that could not be replaced
                _note_unsaved(getattr(error, "strerror", None) or "it is damaged")

    return Cache


@functools.cache
def _note_unsaved(cause: str) -> None:
    log.warning("The solver's cache cannot be written (%s), so the next run will compile again.", cause)
