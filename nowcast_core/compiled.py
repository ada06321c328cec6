"""numba compilation whose disk cache may be missing, read-only or damaged without harm.

numba is slow to import, so that waits for the first call of a kernel.
"""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: Any = {"nogil": True, "fastmath": {"reassoc", "contract"}}
_waiting: list[tuple[Callable, Callable]] = []
"""Kernels that numba has yet to learn of, so as to compile them into the kernels that call them."""
_lock = threading.Lock()


def compiled(function: F) -> F:
    """As `njit(cache=True, nogil=True)`, with sums free to be reordered."""
    kernel: Any = None

    @wraps(function)
    def call(*args: object) -> object:
        nonlocal kernel
        import numba.extending

        with _lock:
            while _waiting:
                called, implementation = _waiting.pop()
                numba.extending.overload(called, jit_options=_OPTIONS, strict=False)(implementation)
            if kernel is None:
                try:
                    kernel = numba.njit(cache=True, **_OPTIONS)(function)
                except RuntimeError:  # It can write neither here nor to the user's cache.
                    kernel = numba.njit(**_OPTIONS)(function)
                vars(call)["stats"] = kernel.stats
        try:
            return kernel(*args)
        except OSError:
            kernel = numba.njit(**_OPTIONS)(function)
            return kernel(*args)
        except Exception:
            if tuple(map(numba.typeof, args)) in kernel.signatures:
                raise  # The kernel did run, so the error is its own.
        # A damaged file can fail to unpickle in any way. This empties the cache.
        kernel.recompile()
        return kernel(*args)

    _waiting.append((call, lambda *_types: function))
    return cast(F, call)
