import io
import json
from contextlib import redirect_stdout
from subprocess import CompletedProcess

import pytest

from nowcast_core.reading.formats import child
from nowcast_core.reading.formats.unpack import unpack


@pytest.fixture
def own_process():
    """For the tests of the separate process in which a workbook is unpacked."""


@pytest.fixture(autouse=True)
def quick_unpacking(request, monkeypatch):
    def in_process(command, content, memory, seconds):
        most_cells, _, sheets = json.loads(command[-1])
        with redirect_stdout(io.StringIO()) as printed:
            unpack(content, most_cells, sheets)
        return CompletedProcess(command, 0, printed.getvalue().encode(), b"")

    if "own_process" not in request.fixturenames:
        monkeypatch.setattr(child, "run_within", in_process)
