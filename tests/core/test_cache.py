import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from nowcast_core import cache


def test_many_threads_share_one_computation():
    calls, key, started = [], object(), threading.Barrier(4)

    def ask(_):
        started.wait()
        return cache.memo(key, lambda: calls.append(1) or np.sort(np.arange(10**5)[::-1]))

    results = list(ThreadPoolExecutor(4).map(ask, range(4)))
    assert calls == [1]
    assert all(one is results[0] for one in results)


def test_a_failure_is_not_kept():
    key = object()
    with pytest.raises(ZeroDivisionError):
        cache.memo(key, lambda: 1 / 0)
    assert cache.memo(key, lambda: 2) == 2


def test_it_is_bounded_by_bytes(monkeypatch):
    monkeypatch.setattr(cache, "_slow", cache._shelf(10**6))
    for key in range(50):
        cache.memo(key, lambda: (np.zeros(25_000),))
    assert len(cache._slow.cache) == 4
