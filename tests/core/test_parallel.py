import operator
import os
import runpy
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from nowcast_core import Specification, backtest, parallel


@pytest.fixture(autouse=True)
def helpers(monkeypatch):
    monkeypatch.setattr(parallel, "_helpers", 1)
    monkeypatch.setattr(parallel, "_WORTH_SECONDS", 0)


@pytest.fixture
def patient(monkeypatch):
    """Lets the helper finish, so that its results are the ones used. Lists what it was given."""
    start, given = parallel._start_helpers, []

    def start_and_wait(*arguments):
        theirs = start(*arguments)
        given.extend(one.result(120) for one in theirs.values())
        return theirs

    monkeypatch.setattr(parallel, "_start_helpers", start_and_wait)
    return given


def test_a_helper_process_takes_the_later_items(patient):
    owners = parallel.each(operator.call, [os.getpid] * 6)
    assert [owner == os.getpid() for owner in owners] == [True] * 3 + [False] * 3


def test_an_error_is_raised_here_and_in_order():
    with pytest.raises(ZeroDivisionError):
        parallel.each(partial(operator.truediv, 1), [1, 2, 3, 4, 0])
    assert parallel.each(time.sleep, [0] * 5) == [None] * 5


DIES_AS_IT_STARTS = """
import functools, operator, os
if __name__ != "__main__":
    os._exit(1)
from nowcast_core import parallel
parallel._helpers, parallel._WORTH_SECONDS = 1, 0
more_than_a_pipe_holds = functools.partial(operator.getitem, bytes(10**7))
print(parallel.each(more_than_a_pipe_holds, range(6)))
"""


def test_a_helper_that_dies_as_it_starts_costs_only_time(tmp_path):
    (script := tmp_path / "script.py").write_text(DIES_AS_IT_STARTS)
    paths = os.environ | {"PYTHONPATH": str(Path(parallel.__file__).parents[1])}
    done = subprocess.run([sys.executable, script], capture_output=True, timeout=60, env=paths)
    assert (done.stdout.strip(), done.stderr) == (b"[0, 0, 0, 0, 0, 0]", b"")


def test_a_helper_of_app_py_opens_no_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("NOWCAST_WORKSPACE", str(tmp_path / "workspace"))
    runpy.run_path(str(Path(__file__).parents[2] / "app.py"), run_name="__mp_main__")
    assert not (tmp_path / "workspace").exists()


def test_a_backtest_is_the_same_with_a_helper(economy, patient, monkeypatch):
    arguments = economy().data(), Specification(model="ar"), "2008-01", "2008-12"
    shared = backtest(*arguments).forecasts
    assert len(patient) > 12
    monkeypatch.setattr(parallel, "_helpers", 0)
    pd.testing.assert_frame_equal(backtest(*arguments).forecasts, shared)
