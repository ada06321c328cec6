"""One bounded in-process store for intermediate results, shared by all threads."""

import threading
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

T = TypeVar("T")
MAX_BYTES = 400 * 2**20
_ENTRY_BYTES = 4096
"""A generous allowance for an entry's key and Python objects."""

_SMALL = (int, float, str, range, dict)
_QUICK_BYTES = 40 * 2**20

Shelf = LRUCache[Hashable, tuple[Any, int]]
_slow: Shelf = LRUCache(MAX_BYTES - _QUICK_BYTES, lambda entry: entry[1])
_quick: Shelf = LRUCache(_QUICK_BYTES, lambda entry: entry[1])
_running: dict[Hashable, threading.Event] = {}
_lock = threading.Lock()


def memo(key: Hashable, compute: Callable[[], T], *, quick: bool = False) -> T:
    """The stored result for the key, or `compute()`, run once however many threads ask.

    What is `quick` to redo, and is made anew with every lag change, has a small shelf of its own,
    so that it neither piles up nor pushes out the factors.
    """
    entries = _quick if quick else _slow
    while True:
        with _lock:
            if key in entries:
                return entries[key][0]
            other = _running.get(key)
            if other is None:
                done = _running[key] = threading.Event()
                break
        other.wait()
    try:
        result = compute()
        size = _ENTRY_BYTES + _array_bytes(result, depth=3)
        if size <= entries.maxsize:
            with _lock:
                entries[key] = (result, size)
        return result
    finally:
        with _lock:
            del _running[key]
        done.set()


def clear() -> None:
    with _lock:
        _slow.clear()
        _quick.clear()


def _array_bytes(value: Any, depth: int) -> int:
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
