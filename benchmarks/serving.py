"""A dashboard of the benchmark's own, on loopback, with an empty workspace."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Server(NamedTuple):
    port: int
    pid: int
    log: Path


@contextmanager
def serving() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "server.log")
        command = [sys.executable, "-m", "nowcast_ui", "serve", "--no-browser", "--port", "0"]
        command += ["--host", "127.0.0.1", "--workspace", str(Path(folder, "workspace"))]
        with log.open("wb") as errors:
            process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True)
        with process:
            try:
                assert process.stdout
                port = re.search(r"127\.0\.0\.1:(\d+)", process.stdout.readline())
                if not port:
                    raise RuntimeError(log.read_text(encoding="utf-8"))
                yield Server(int(port.group(1)), process.pid, log)
            finally:
                process.kill()
