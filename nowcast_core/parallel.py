"""Long loops on all cores.

The work is mostly small arrays, on which threads only queue for the interpreter, so the helpers are
processes. Those take seconds to start, share no cache and import the main script again. They are
therefore for the command line, which asks for them with `use_all_cores`.
"""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from nowcast_core.progress import Progress, silent

Item = TypeVar("Item")
T = TypeVar("T")
_MOST_HELPERS = 3
_WORTH_SECONDS = 3.0
_helpers = 0


def use_all_cores() -> None:
    global _helpers
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    _helpers = min((cores or 1) - 1, _MOST_HELPERS)


def each(
    function: Callable[[Item], T], items: Sequence[Item], progress: Progress = silent
) -> list[T]:
    """`function(item)` for every item, in order. The function and its results must pickle.

    If seconds of work are left, helpers take items from the far end. This process never waits for
    them: it does whatever they have not finished, so a helper that fails costs only time.
    """
    results: list[T] = []
    theirs: dict[int, Future[T]] = {}
    quickest = float("inf")
    with ExitStack() as stack:
        for place, item in enumerate(items):
            start, given = time.perf_counter(), theirs.get(place)
            if given and not given.cancel() and given.done():
                results.append(given.result())
            else:
                results.append(function(item))
            progress(place + 1, len(items))
            # The first items may be slow with loading, so the quickest one sets the pace.
            quickest = min(quickest, time.perf_counter() - start)
            if _helpers and place == 2 and quickest * (len(items) - place) > _WORTH_SECONDS:
                theirs = _start_helpers(stack, function, items, place + 1)
    return results


def _start_helpers(
    stack: ExitStack, function: Callable[[Item], T], items: Sequence[Item], first: int
) -> dict[int, Future[T]]:
    """A process is started empty and then fed by a thread.

    Starting one with its work, as a `multiprocessing.Pool` does, blocks for good if it dies first.
    """
    theirs = {place: Future[T]() for place in range(first, len(items))}
    waiting = deque((items[place], result) for place, result in theirs.items())
    context, packed = multiprocessing.get_context("spawn"), pickle.dumps(function)
    with suppress(OSError, ImportError):  # Some locked-down systems allow no processes.
        for _ in range(_helpers):
            ours, its = context.Pipe()
            helper = context.Process(target=_help, args=[its], daemon=True)
            with its:
                helper.start()
            stack.callback(helper.join)
            stack.callback(helper.kill)
            threading.Thread(target=_feed, args=[ours, packed, waiting], daemon=True).start()
    return theirs


def _feed(pipe: Connection, function: bytes, waiting: deque[tuple[Item, Future[T]]]) -> None:
    """Until no item is left or the helper is gone."""
    with pipe, suppress(OSError, EOFError, IndexError):
        pipe.send_bytes(function)
        while True:
            item, result = waiting.pop()
            if not result.set_running_or_notify_cancel():
                return
            pipe.send(item)
            result.set_result(pipe.recv())


def _help(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The main process meets the same error when it comes to that item, and reports it.
    with suppress(Exception):
        function = pickle.loads(pipe.recv_bytes())
        while True:
            pipe.send(function(pipe.recv()))
