"""numba compilation whose disk cache may be missing, read-only or damaged without harm."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from numba import njit
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A damaged file can fail to unpickle in any way: compile again.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def compiled(function: F) -> F:
    """As `njit(cache=True, nogil=True)`, with sums free to be reordered."""
    kernel: Any = njit(nogil=True, fastmath={"reassoc", "contract"})(function)
    # numba tries the source's folder, then the user's cache, and raises if it can write to neither.
    with suppress(RuntimeError):
        kernel._cache = _ForgivingCache(function)
    return kernel
