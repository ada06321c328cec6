"""A limit on failed sign-ins."""

import threading
import time
from collections.abc import Callable

from cachetools import TTLCache

WINDOW_SECONDS = 15 * 60
MOST = {"user at address": 5, "address": 30, "user": 50}
"""Failures in the window. One careless colleague cannot lock a user, or the whole office, out."""


class Attempts:
    """An attempt counts from its start, so that parallel guesses gain nothing."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._times = TTLCache[tuple[str, ...], list[float]](50_000, WINDOW_SECONDS, clock)

    def begin(self, user: str, address: str) -> float:
        """Count an attempt and return 0, or return the seconds until one is allowed."""
        with self._lock:
            now = self._clock()
            recent = {
                key: [t for t in self._times.get(key, ()) if t > now - WINDOW_SECONDS]
                for key in _keys(user, address)
            }
            full = [times[0] for key, times in recent.items() if len(times) >= MOST[key[0]]]
            if full:
                return max(full) + WINDOW_SECONDS - now
            self._times.update({key: [*times, now] for key, times in recent.items()})
        return 0

    def succeeded(self, user: str, address: str) -> None:
        with self._lock:
            own, *others = _keys(user, address)
            self._times.pop(own, None)
            for key in others:
                self._times[key] = self._times.get(key, [])[:-1]


def _keys(user: str, address: str) -> tuple[tuple[str, ...], ...]:
    return ("user at address", user, address), ("address", address), ("user", user)
