"""One bounded in-process store for intermediate results, shared by all threads."""

import threading
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache, cached

T = TypeVar("T")
MAX_BYTES = 400 * 2**20
_ENTRY_BYTES = 4096
"""A generous allowance for an entry's key and Python objects."""

_SMALL = (int, float, str, range, dict)
_QUICK_BYTES = 40 * 2**20


def memo(key: Hashable, compute: Callable[[], T], *, quick: bool = False) -> T:
    """The stored result for the key, or `compute()`, run once however many threads ask.

    What is `quick` to redo, and is made anew with every lag change, has a small shelf of its own,
    so that it neither piles up nor pushes out the factors.
    """
    return (_quick if quick else _slow)(key, compute)


def clear() -> None:
    _slow.cache_clear()
    _quick.cache_clear()


def _shelf(most_bytes: int) -> Any:
    entries = LRUCache[Hashable, Any](most_bytes, lambda one: _ENTRY_BYTES + _array_bytes(one))

    @cached(entries, key=lambda key, _compute: key, condition=threading.Condition())
    def stored(key: Hashable, compute: Callable[[], T]) -> T:
        return compute()

    return stored


def _array_bytes(value: Any, depth: int = 3) -> int:
    """Of the arrays and data frames in nested tuples and dataclasses."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, tuple):
        parts: Iterable[Any] = value[:16]
    elif hasattr(type(value), "__dataclass_fields__"):
        parts = vars(value).values()
    else:
        return 8 * value.size if hasattr(type(value), "iloc") else 0
    total = 0
    for part in parts if depth else ():
        if not isinstance(part, _SMALL):
            total += _array_bytes(part, depth - 1)
    return total


_slow, _quick = _shelf(MAX_BYTES - _QUICK_BYTES), _shelf(_QUICK_BYTES)
