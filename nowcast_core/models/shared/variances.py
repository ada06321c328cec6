"""The variances of a sum of components, by restricted likelihood with a prior on each.

With cov(y) = s² (noise + sum of v[k] K[k]), P the inverse of the bracket and a = P y, the slope of
the log likelihood in log v[k] and its average information (Gilmour, Thompson and Cullis 1995) are

    slope[k] = (q[k] - v[k] trace(P K[k])) / 2,        q[k] = v[k] a' K[k] a / s²
    information[k, l] = (v[k] v[l] a' K[k] P K[l] a / s² - q[k] q[l] / n) / 2
"""

from typing import NamedTuple

import numpy as np

_DAMPING, _LONGEST_STEP = 0.25, 1.5


class Prior(NamedTuple):
    """A variance is log-normal about `usual`."""

    usual: float
    spread: float = 1.5


def improved(
    variances: np.ndarray,
    priors: list[Prior],
    components: np.ndarray,
    precision: np.ndarray,
    y: np.ndarray,
    freedom: int,
) -> np.ndarray:
    """One damped Newton step. `components` is (k, n, n), and `precision` is P at `variances`."""
    usual, spread = np.array(priors).T
    weighted = precision @ y
    noise = max(y @ weighted / freedom, 1e-300)
    fitted = variances[:, None] * (components @ weighted)
    explained = fitted @ weighted / noise
    expected = variances * (components.reshape(len(variances), -1) @ precision.ravel())
    slope = (explained - expected) / 2 - np.log(variances / usual) / spread**2
    information = fitted @ precision @ fitted.T / noise - np.outer(explained, explained) / freedom
    step = np.linalg.solve(information / 2 + np.diag(1 / spread**2 + _DAMPING), slope)
    return variances * np.exp(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
