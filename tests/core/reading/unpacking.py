"""Workbooks unpacked in the test's own process, where the separate one is not what is tested."""

import io
import json
from contextlib import redirect_stdout
from subprocess import CompletedProcess

from nowcast_core.reading.formats.unpack import unpack


def in_process(command, content, memory, seconds):
    """Stands in for `child.run_within`."""
    most_cells, _, sheets = json.loads(command[-1])
    with redirect_stdout(io.StringIO()) as printed:
        unpack(content, most_cells, sheets)
    return CompletedProcess(command, 0, printed.getvalue().encode(), b"")
