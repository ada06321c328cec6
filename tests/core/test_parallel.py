import operator
import os
import time
from functools import partial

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
        given.extend(one.get(120) for one in theirs.values())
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


def test_a_backtest_is_the_same_with_a_helper(economy, patient, monkeypatch):
    arguments = economy().data(), Specification(model="ar"), "2012-01", "2012-12"
    shared = backtest(*arguments).forecasts
    assert len(patient) > 12
    monkeypatch.setattr(parallel, "_helpers", 0)
    pd.testing.assert_frame_equal(backtest(*arguments).forecasts, shared)
