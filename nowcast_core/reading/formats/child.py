"""Run a process within a limit of memory and of time, on any system.

Only Linux lets a process cap its own memory, so the parent watches it and ends it.
"""

import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import psutil

_GLANCE = 0.01
"""Seconds between looks, in which a process can fill some 20 MB."""


def run_within(
    command: list[str], content: bytes, memory: int, seconds: float
) -> subprocess.CompletedProcess[bytes]:
    """Raises MemoryError, or subprocess.TimeoutExpired, if the process had to be ended."""
    pipe, flags = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, creationflags=flags)
    with child, ThreadPoolExecutor(1) as pool:
        exchange = pool.submit(child.communicate, content, seconds)
        try:
            while not wait([exchange], _GLANCE).done:
                _end_if_over(child.pid, memory)
        finally:
            child.kill()
    return subprocess.CompletedProcess(command, child.returncode, *exchange.result())


def _end_if_over(pid: int, memory: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # On Windows, a virtual environment's python.exe starts the real one as its child.
        family = [*(process.children() if psutil.WINDOWS else ()), process]
        if sum(one.memory_info().rss for one in family) > memory:
            for one in family[:-1]:
                one.kill()
            raise MemoryError
