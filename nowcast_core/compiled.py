"""numba compilation whose disk cache may be missing, read-only or damaged without harm."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from numba import njit, typeof
from numba.extending import overload

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: Any = {"nogil": True, "fastmath": {"reassoc", "contract"}}


def compiled(function: F) -> F:
    """As `njit(cache=True, nogil=True)`, with sums free to be reordered."""
    try:
        kernel = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # numba can write neither beside the source nor to the user's cache.
        return cast(F, njit(**_OPTIONS)(function))

    @wraps(function)
    def call(*args: object) -> object:
        nonlocal kernel
        try:
            return kernel(*args)
        except OSError:
            kernel = njit(**_OPTIONS)(function)
            return kernel(*args)
        except Exception:
            if tuple(map(typeof, args)) in kernel.signatures:
                raise  # The kernel did run, so the error is its own.
        # A damaged file can fail to unpickle in any way. This empties the cache.
        kernel.recompile()
        return kernel(*args)

    # Called from another kernel, the function is compiled into that one.
    overload(call, jit_options=_OPTIONS, strict=False)(lambda *_types: function)
    vars(call)["stats"] = kernel.stats
    return cast(F, call)
