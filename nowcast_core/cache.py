"""One bounded in-process store for intermediate results, shared by all threads."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

T = TypeVar("T")
MAX_BYTES = 400 * 2**20
_ENTRY_BYTES = 4096
"""A generous allowance for an entry's key and Python objects."""

_entries: LRUCache[Hashable, tuple[Any, int]] = LRUCache(MAX_BYTES, lambda entry: entry[1])
_running: dict[Hashable, threading.Event] = {}
_lock = threading.Lock()


def memo(key: Hashable, compute: Callable[[], T]) -> T:
    """The stored result for the key, or `compute()`, run once however many threads ask."""
    while True:
        with _lock:
            if key in _entries:
                return _entries[key][0]
            other = _running.get(key)
            if other is None:
                done = _running[key] = threading.Event()
                break
        other.wait()
    try:
        result = compute()
        size = _ENTRY_BYTES + _array_bytes(result, depth=3)
        if size <= MAX_BYTES:
            with _lock:
                _entries[key] = (result, size)
        return result
    finally:
        with _lock:
            del _running[key]
        done.set()


def clear() -> None:
    with _lock:
        _entries.clear()


def _array_bytes(value: Any, depth: int) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if depth == 0:
        return 0
    if isinstance(value, tuple):
        return sum(_array_bytes(part, depth - 1) for part in value[:16])
    if hasattr(value, "__dataclass_fields__"):
        return sum(_array_bytes(part, depth - 1) for part in vars(value).values())
    return 0
