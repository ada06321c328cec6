"""Long loops on all cores.

The work is mostly small arrays, on which threads only queue for the interpreter, so the helpers are
processes. Those take seconds to start, share no cache and import the main script again. They are
therefore for the command line, which asks for them with `use_all_cores`.
"""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from multiprocessing.pool import AsyncResult
from typing import Any, TypeVar

from nowcast_core.progress import Progress, silent

T = TypeVar("T")
_MOST_HELPERS = 3
_WORTH_SECONDS = 3.0
_helpers = 0
_function: Callable[[Any], Any]


def use_all_cores() -> None:
    global _helpers
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    _helpers = min((cores or 1) - 1, _MOST_HELPERS)


def each(
    function: Callable[[Any], T], items: Sequence[Any], progress: Progress = silent
) -> list[T]:
    """`function(item)` for every item, in order. The function and its results must pickle.

    If seconds of work are left, helpers take items from the far end. This process never waits for
    them: it does whatever they have not finished, so a helper that fails costs only time.
    """
    results: list[T] = []
    theirs: dict[int, AsyncResult] = {}
    quickest = float("inf")
    with ExitStack() as stack:
        for place, item in enumerate(items):
            start, given = time.perf_counter(), theirs.get(place)
            results.append(
                given.get() if given and given.ready() and given.successful() else function(item)
            )
            progress(place + 1, len(items))
            # The first items may be slow with loading, so the quickest one sets the pace.
            quickest = min(quickest, time.perf_counter() - start)
            if _helpers and place == 2 and quickest * (len(items) - place) > _WORTH_SECONDS:
                theirs = _start_helpers(stack, function, items, place + 1)
    return results


def _start_helpers(
    stack: ExitStack, function: Callable[[Any], Any], items: Sequence[Any], first: int
) -> dict[int, AsyncResult]:
    try:
        pool = multiprocessing.get_context("spawn").Pool(_helpers, _receive, (function,))
    except (OSError, ImportError):
        return {}  # Some locked-down systems allow no processes or semaphores.
    stack.enter_context(pool)
    return {p: pool.apply_async(_call, (items[p],)) for p in reversed(range(first, len(items)))}


def _receive(function: Callable[[Any], Any]) -> None:
    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _call(item: Any) -> Any:
    return _function(item)
