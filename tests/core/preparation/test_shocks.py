import numpy as np
import pytest

from nowcast_core.preparation import shocks
from nowcast_core.preparation.published import ACCEPTED, GAP


def cleaned(moves, marks=None, follows=False):
    """One series whose ordinary moves reach 4 and whose gross ones 25, in calm months."""
    moves = np.array(moves, float)[:, None]
    marks = np.array(marks or [0] * len(moves), np.int8)[:, None]
    believed = np.zeros((1, shocks.IMPLAUSIBLE + 1), bool)
    believed[0, shocks.LASTING] = follows
    limits = shocks.Limits(np.array([4.0]), np.array([25.0]), believed, np.array([True]))
    return shocks.cleaned_changes(moves, marks, np.ones(len(moves)), limits).deviations[:, 0]


@pytest.mark.parametrize(
    ("moves", "marks", "follows", "expected"),
    [
        ([1, -3, 2], None, False, [1, -3, 2]),
        ([-12, 0, 3, 3, 6, 1], None, False, [-4, 0, 1, 1, 2, 1]),
        ([-12, 0, 3, 3, 6, 1], None, True, [-12, 0, 3, 3, 6, 1]),
        ([230, -228, 1], None, True, [1, 1, 1]),
        ([0, -12], None, True, [0, -4]),
        ([0, -12], [0, ACCEPTED], False, [0, -12]),
        ([0, 230], None, True, [0, np.nan]),
        ([-690, 1, 1], None, True, [0, 0, 0]),
        ([-5, 2, 0], [GAP, 0, 0], False, [-1.5, -1.5, 0]),
    ],
)
def test_each_kind_of_move(moves, marks, follows, expected):
    np.testing.assert_allclose(cleaned(moves, marks, follows), expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_a_limited_fall_is_never_outdone_by_its_recovery(seed):
    rng = np.random.default_rng(seed)
    level = -rng.uniform(8, 45) * np.array([1, 1, *np.sort(rng.random(10))[::-1], 0, 0])
    result = cleaned(np.diff(level, prepend=0)).cumsum()
    assert result.max() < 1e-9 and result[-1] == pytest.approx(0, abs=1e-9)
