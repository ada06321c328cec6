"""A bounded pool of threads for long work. Work goes on only while someone is waiting for it."""

import contextvars
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from cachetools import LRUCache

from nowcast_core.messages import InputError, msg
from nowcast_core.progress import Cancelled, Progress

Work = Callable[[Progress], Any]
_BRIEF_SECONDS, _LONGEST_PAUSE = 0.3, 1.0
_PAUSE_PER_STEP = 19
"""A long job has all the time between brief ones, and a twentieth if they leave none."""
_BUSY = msg("The server is busy with other work. Try again in a minute.")


@dataclass(eq=False)
class Job:
    """One run of some work, shared by all who asked for the same key."""

    deadlines: dict[str, float] = field(default_factory=dict)
    """Until when each watcher counts as waiting."""
    ended: threading.Event = field(default_factory=threading.Event)
    passed: threading.Event = field(default_factory=threading.Event)
    """Set once it has ended or proved long, so that the next job may begin."""
    started: bool = False
    stopped: bool = False
    long: bool = False
    share: float | None = None
    result: Any = None
    error: Exception | None = None

    def watch(self, watcher: str, patience: float) -> None:
        self.deadlines[watcher] = time.monotonic() + patience

    def leave(self, watcher: str) -> None:
        self.deadlines.pop(watcher, None)

    def wanted(self) -> bool:
        return max(list(self.deadlines.values()), default=0) > time.monotonic()

    def report(self, done: int, total: int) -> None:
        if self.stopped or not self.wanted():
            self.stopped = True
            raise Cancelled
        self.share = done / total if total else None

    @property
    def succeeded(self) -> bool:
        return self.ended.is_set() and not self.stopped and self.error is None


class Pool:
    def __init__(self, workers: int = 3, queue: int = 64, kept: int = 48) -> None:
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="job")
        self._limit = workers + queue
        self._lock = threading.Lock()
        self._active: dict[Job, Hashable] = {}
        self._finished: LRUCache[Hashable, Job] = LRUCache(kept)
        self._next_in_line = threading.Lock()
        self._turn: tuple[threading.Event, float] = threading.Event(), 0.0

    def submit(self, key: Hashable, work: Work, watcher: str, patience: float) -> Job:
        """The job for this key: finished, under way or new. It runs in the caller's context."""
        with self._lock:
            if job := self._finished.get(key):
                return job
            job = next((j for j, k in self._active.items() if k == key and not j.stopped), None)
            if job:
                job.watch(watcher, patience)
                return job
            job = Job()
            if len(self._active) >= self._limit:
                job.error = InputError(_BUSY)
                job.ended.set()
                return job
            job.watch(watcher, patience)
            self._active[job] = key
        self._threads.submit(contextvars.copy_context().run, self._run, job, work)
        return job

    def close(self) -> None:
        """Stop all work at its next report, so that the process can end."""
        with self._lock:
            for job in self._active:
                job.stopped = True
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _take_turn(self, job: Job) -> None:
        """Wait until the job before has ended or proved long, or has been silent for a while.

        Threads that compute side by side hand the interpreter over at every array operation, which
        makes each cost over half as much again. One after another, they all end sooner.
        """
        with self._next_in_line:
            passed, until = self._turn
            passed.wait(max(until - time.monotonic(), 0))
            # A busy computer may take several times a job's own seconds.
            self._turn = job.passed, time.monotonic() + 3 * _BRIEF_SECONDS

    def _giving_way(self, job: Job) -> Progress:
        """Threads share one interpreter, so a long job pauses between steps for the brief ones."""
        start = last = time.thread_time()

        def report(done: int, total: int) -> None:
            nonlocal last
            job.report(done, total)
            now = time.thread_time()
            job.long = now - start > _BRIEF_SECONDS
            if job.long:
                job.passed.set()
            until = time.monotonic() + min(_PAUSE_PER_STEP * (now - last), _LONGEST_PAUSE)
            while job.long and time.monotonic() < until and (brief := self._brief()):
                brief.ended.wait(until - time.monotonic())
            last = now

        return report

    def _brief(self) -> Job | None:
        with self._lock:
            return next((job for job in self._active if job.started and not job.long), None)

    def _run(self, job: Job, work: Work) -> None:
        try:
            job.report(0, 0)
            job.started = True
            self._take_turn(job)
            job.result = work(self._giving_way(job))
        except Cancelled:
            job.stopped = True
        except Exception as error:
            job.error = error
        with self._lock:
            key = self._active.pop(job)
            job.ended.set()
            job.passed.set()
            if job.succeeded:
                self._finished[key] = job
