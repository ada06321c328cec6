"""Run a process within a limit of memory and of time, on any system.

Only Linux lets a process cap its own memory, so the parent watches it and ends it.
"""

import subprocess
import threading
from contextlib import suppress

import psutil

_GLANCE = 0.01
"""Seconds between looks, in which a process can fill some 20 MB."""


def run_within(
    command: list[str], content: bytes, memory: int, seconds: float
) -> subprocess.CompletedProcess[bytes]:
    """Raises MemoryError, or subprocess.TimeoutExpired, if the process had to be ended."""
    ended, overgrown = threading.Event(), threading.Event()

    def watch(pid: int) -> None:
        while not ended.wait(_GLANCE):
            with suppress(psutil.Error):
                family = _family(pid)
                if sum(one.memory_info().rss for one in family) > memory:
                    overgrown.set()
                    for one in reversed(family):
                        one.kill()

    pipe, flags = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, creationflags=flags
    ) as child:
        watcher = threading.Thread(target=watch, args=(child.pid,), daemon=True)
        watcher.start()
        try:
            output, errors = child.communicate(content, seconds)
        finally:
            ended.set()
            watcher.join()
            child.kill()
    if overgrown.is_set():
        raise MemoryError
    return subprocess.CompletedProcess(command, child.returncode, output, errors)


def _family(pid: int) -> list[psutil.Process]:
    """On Windows, a virtual environment's python.exe starts the real one as its child."""
    process = psutil.Process(pid)
    return [process, *(process.children() if psutil.WINDOWS else ())]
