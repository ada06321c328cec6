"""Dickey-Fuller and Zivot-Andrews tests of one series, and the class that follows from them.

The bulletin classifies every series anew at every past origin, so all lag lengths come from one QR
decomposition and all break dates from one projection.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nowcast_core.messages import Message, msg

Kind = Literal["stationary", "trend", "break", "difference"]
KINDS: dict[Kind, Message] = {
    "stationary": msg("Stationary"),
    "trend": msg("Stationary about a trend"),
    "break": msg("Stationary about a broken trend"),
    "difference": msg("Stationary in differences"),
}
SHORTEST = 16
TRIM = 0.15
"""The share of the sample at each end in which no break is sought."""

# 5% critical values by the number of terms, as polynomials in 1/T (MacKinnon 2010).
_DICKEY_FULLER = {1: (-2.86154, -2.8903, -4.234, -40.04), 2: (-3.41049, -4.3904, -9.036, -45.374)}
_ZIVOT_ANDREWS = -5.08


@dataclass(frozen=True)
class UnitRootTest:
    statistic: float
    critical: float
    lags: int

    @property
    def rejects(self) -> bool:
        """Whether the unit root is rejected at 5%."""
        return self.statistic < self.critical


@dataclass(frozen=True)
class Classification:
    """`break_at` is the position of the first observation after the likeliest break."""

    constant: UnitRootTest
    trend: UnitRootTest
    broken_trend: UnitRootTest
    differences: UnitRootTest
    break_at: int

    @property
    def rejected(self) -> list[Kind]:
        """The classes whose tests reject a unit root, simplest first."""
        tests = self.constant, self.trend, self.broken_trend
        return [kind for kind, test in zip(KINDS, tests, strict=False) if test.rejects]

    @property
    def kind(self) -> Kind:
        return self.rejected[0] if self.rejected else "difference"


def _design(y: np.ndarray, terms: int, lags: int) -> np.ndarray:
    """Columns: the terms, the lagged level, the lagged changes, and last the change itself."""
    change = np.diff(y)
    rows = len(change) - lags
    design = np.ones((rows, terms + lags + 2))
    if terms == 2:
        design[:, 1] = np.linspace(-1, 1, rows)
    design[:, terms] = y[lags:-1] - y.mean()
    for j in range(1, lags + 1):
        design[:, terms + j] = change[lags - j : -j]
    design[:, -1] = change[lags:]
    return design


def dickey_fuller(y: np.ndarray, terms: int, most_lags: int) -> UnitRootTest:
    """The augmented test with a constant (1 term) or a trend (2), and lags chosen by Akaike."""
    design = _design(y, terms, most_lags)
    explained = np.asarray(np.linalg.qr(design, mode="r"))[:, -1] ** 2
    left = np.maximum(explained[::-1].cumsum()[::-1][terms + 1 :], 1e-300)
    lags = int(np.argmin(len(design) * np.log(left) + 2 * np.arange(most_lags + 1)))
    design = _design(y, terms, lags)
    rows, width = design.shape
    level_last = [*range(terms), *range(terms + 1, width - 1), terms, width - 1]
    r = np.asarray(np.linalg.qr(design[:, level_last], mode="r"))
    error = max(abs(r[-1, -1]), 1e-150) / np.sqrt(rows - width + 1)
    critical = sum(c / rows**power for power, c in enumerate(_DICKEY_FULLER[terms]))
    return UnitRootTest(float(np.sign(r[-2, -2]) * r[-2, -1] / error), critical, lags)


def zivot_andrews(y: np.ndarray, lags: int) -> tuple[UnitRootTest, int]:
    """The least Dickey-Fuller statistic over dates of a break in level and slope, and that date."""
    design = _design(y, 2, lags)
    rows = len(design)
    trimmed = int(TRIM * len(y))
    dates = np.arange(max(trimmed + 1, lags + 4), min(len(y) - trimmed + 1, len(y) - 2))
    since = np.arange(lags + 1, len(y)) - dates[:, None]
    basis = np.linalg.qr(np.delete(design, [2, design.shape[1] - 1], axis=1))[0]

    def residual(x: np.ndarray) -> np.ndarray:
        return x - x @ basis @ basis.T

    def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.maximum(np.einsum("ij,ij->i", a, b), 1e-300)

    pair = residual(design[:, [2, -1]].T)
    step, ramp = residual((since >= 0) * 1.0), residual(np.maximum(since + 1.0, 0))
    ramp -= step * (np.einsum("ij,ij->i", ramp, step) / dot(step, step))[:, None]
    moments = pair @ pair.T
    for dummy in (step, ramp):
        loading = dummy @ pair.T / np.sqrt(dot(dummy, dummy))[:, None]
        moments = moments - loading[:, :, None] * loading[:, None, :]
    level, cross, change = moments[:, 0, 0], moments[:, 0, 1], moments[:, 1, 1]
    spread = np.maximum(level * change - cross**2, 1e-300) / (rows - lags - 5)
    statistics = cross / np.sqrt(spread)
    best = int(np.argmin(statistics))
    return UnitRootTest(float(statistics[best]), _ZIVOT_ANDREWS, lags), int(dates[best])


def classify(y: np.ndarray) -> Classification:
    """All the tests of a series of at least `SHORTEST` values."""
    most_lags = min(12, len(y) // 8)
    constant, trend = (dickey_fuller(y, terms, most_lags) for terms in (1, 2))
    broken_trend, break_at = zivot_andrews(y, trend.lags)
    differences = dickey_fuller(np.diff(y), 1, most_lags)
    return Classification(constant, trend, broken_trend, differences, break_at)
