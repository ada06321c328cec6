"""Panel tests of a unit root in every series, against a common stationary root (Skrobotov 2016).

Arrays are (series, periods). Each test turns a series into a numerator and a denominator, and its
statistic is Σ numerator / √(Σ denominator): small values reject the unit root.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
import scipy

from nowcast_core.messages import InputError, Message, msg

Deterministic = Literal["none", "constant", "trend"]
TERMS = {"none": 0, "constant": 1, "trend": 2}
SHORTEST = 10
"""Periods needed without lags; each lag needs three more."""

LABELS = {
    "llc": msg("Levin-Lin-Chu"),
    "breitung_meyer": msg("Breitung-Meyer"),
    "breitung": msg("Breitung"),
    "t_rec": msg("Westerlund t-REC"),
    "gls": msg("Westerlund GLS"),
}
INDEPENDENCE = msg(
    "These tests assume independent series. Series of one economy move together, which makes the "
    "tests reject too often: read them as a guide."
)
NO_TRENDS = msg("The Breitung-Meyer and GLS tests do not allow for trends.")

# Levin, Lin and Chu (2002), table 2: the mean and standard deviation adjustments by sample size.
_LLC_PERIODS = (25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 250, 500)
_LLC_MEAN = (
    (4, 3, 2, 2, 1, 1, 1, 0, 0, 0, 0, 0, 0),
    (-554, -546, -541, -537, -533, -531, -527, -524, -521, -520, -518, -509, -500),
    (-703, -674, -653, -637, -624, -614, -598, -587, -578, -571, -566, -533, -500),
)
_LLC_DEVIATION = (
    (1049, 1035, 1027, 1021, 1017, 1014, 1011, 1008, 1007, 1006, 1005, 1001, 1000),
    (919, 889, 867, 850, 837, 826, 810, 798, 789, 782, 776, 742, 707),
    (1003, 949, 906, 871, 842, 818, 780, 751, 728, 710, 695, 603, 500),
)


@dataclass(frozen=True, kw_only=True)
class PanelTest:
    """`p_value` is simulated for the panel's size and serial correlation; the other is normal."""

    statistic: float
    p_value: float
    asymptotic_p_value: float


@dataclass(frozen=True, eq=False)
class PanelResult:
    tests: dict[str, PanelTest]
    span: pd.DataFrame
    """The periods and the series that were tested, named by text."""
    notes: tuple[Message, ...]


def _regressors(change: np.ndarray, lags: int, terms: int) -> np.ndarray:
    """(series, periods - lags, lags + terms): lagged changes, then powers of time."""
    count, periods = change.shape
    time = np.linspace(-1, 1, periods - lags)
    columns = [change[:, lags - j : periods - j] for j in range(1, lags + 1)]
    columns += [np.broadcast_to(time**power, (count, len(time))) for power in range(terms)]
    return np.stack(columns, axis=2) if columns else np.zeros((count, len(time), 0))


def _regress(y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each series' least-squares coefficients and residuals."""
    gram = x.mT @ x + 1e-12 * np.eye(x.shape[2])
    beta = np.linalg.solve(gram, x.mT @ y[:, :, None])
    return beta[:, :, 0], y - (x @ beta)[:, :, 0]


def _autoregression(y: np.ndarray, lags: int, terms: int) -> np.ndarray:
    """ψ (series, lags) of the changes, which have a constant if the levels have a trend."""
    change = np.diff(y)
    return _regress(change[:, lags:], _regressors(change, lags, int(terms == 2)))[0][:, :lags]


def _pooled(change: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Each series' numerator and denominator, in the regression of the one on the other."""
    sums = np.stack([(change * level).sum(axis=1), (level**2).sum(axis=1)])
    return sums / (change**2).mean(axis=1)


def _llc(y: np.ndarray, lags: int, terms: int) -> np.ndarray:
    """The sums Σev, Σv², Σe² in units of the ADF error, and long-run over short-run deviation."""
    change = np.diff(y)
    x = _regressors(change, lags, terms)
    e, v = _regress(change[:, lags:], x)[1], _regress(y[:, lags:-1], x)[1]
    ev, vv, ee = (e * v).sum(axis=1), (v * v).sum(axis=1), (e * e).sum(axis=1)
    variance = (ee - ev**2 / vv) / e.shape[1]
    centred = _regress(change, _regressors(change, 0, terms))[1]
    width = round(3.21 * y.shape[1] ** (1 / 3))
    long_run = (centred**2).sum(axis=1)
    for lag in range(1, width + 1):
        products = np.einsum("it,it->i", centred[:, lag:], centred[:, :-lag])
        long_run += 2 * (1 - lag / (width + 1)) * products
    ratio = np.sqrt(long_run / change.shape[1] / variance)
    return np.stack([ev / variance, vv / variance, ee / variance, ratio])


def _breitung(y: np.ndarray) -> np.ndarray:
    """Each change less the mean of the later ones, on the level less the line through its ends."""
    change = np.diff(y)
    periods = change.shape[1]
    later = np.arange(periods - 1, 0, -1)
    helmert = np.sqrt(later / (later + 1)) * (change[:, :-1] - (y[:, -1:] - y[:, 1:-1]) / later)
    line = y[:, :1] + np.arange(periods - 1) / periods * (y[:, -1:] - y[:, :1])
    return _pooled(helmert, y[:, :-2] - line)


def _t_rec(y: np.ndarray, terms: int) -> np.ndarray:
    """Changes less their mean so far, on their own lagged sum. Differencing removes a constant."""
    change = np.diff(y)
    if terms == 2:
        seen = np.arange(1, change.shape[1] + 1)
        change = (change - change.cumsum(axis=1) / seen)[:, 1:]
    return _pooled(change[:, 1:], change.cumsum(axis=1)[:, :-1])


def _gls(y: np.ndarray, terms: int) -> np.ndarray:
    """Demeaned by GLS at the root 1 - 1/T, and differenced afterwards."""
    if terms:
        gap = 1 / y.shape[1]
        quasi = (y[:, 1:] - (1 - gap) * y[:, :-1]).sum(axis=1, keepdims=True)
        y = y - (y[:, :1] + gap * quasi) / (1 + (y.shape[1] - 1) * gap**2)
    return _pooled(np.diff(y), y[:, :-1])


def _parts(y: np.ndarray, lags: int, terms: int) -> dict[str, np.ndarray]:
    """For each test that allows these terms, the (sums, series) that it pools.

    All but Levin, Lin and Chu's take the prewhitened ψ(L)y (Breitung and Das 2005).
    """
    white = y[:, lags:] - np.matvec(_regressors(y, lags, 0), _autoregression(y, lags, terms))
    llc, t_rec = _llc(y, lags, terms), _t_rec(white, terms)
    if terms == 2:
        return {"llc": llc, "breitung": _breitung(white), "t_rec": t_rec}
    # Breitung and Meyer regress Δy on the lagged level less the first value, which stands for the
    # constant. With no trend to remove, Breitung's test is the same.
    meyer = _pooled(np.diff(white), white[:, :-1] - (white[:, :1] if terms else 0))
    gls = _gls(white, terms)
    return {"llc": llc, "breitung_meyer": meyer, "breitung": meyer, "t_rec": t_rec, "gls": gls}


def _statistic(
    name: str, sums: np.ndarray, count: int, periods: int, lags: int, terms: int
) -> np.ndarray:
    """From the sums over `count` series. Levin, Lin and Chu's t is adjusted by their table."""
    if name != "llc":
        return sums[0] / np.sqrt(sums[1])
    ev, vv, ee, ratio = sums
    used = periods - lags - 1
    variance = (ee - ev**2 / vv) / (count * used)
    error = np.sqrt(variance / vv)
    mean = np.interp(periods, _LLC_PERIODS, _LLC_MEAN[terms]) / 1000
    deviation = np.interp(periods, _LLC_PERIODS, _LLC_DEVIATION[terms]) / 1000
    return (ev / vv / error - used * ratio * error / variance * mean) / deviation


def _serial_correlation(y: np.ndarray, lags: int, terms: int) -> tuple[float, ...]:
    """The average autoregression of the changes, made stable and rounded to serve as a key."""
    psi = _autoregression(y, lags, terms).mean(axis=0)
    while np.abs(np.roots([1, *-psi.round(1)])).max(initial=0) > 0.98:
        psi = psi * 0.95 ** np.arange(1, lags + 1)
    return tuple(psi.round(1))


@lru_cache(maxsize=32)
def _null(
    psi: tuple[float, ...], count: int, periods: int, lags: int, terms: int
) -> dict[str, np.ndarray]:
    """Each statistic in 9,999 panels, drawn from a seeded pool of independent integrated series."""
    rng = np.random.default_rng(0)
    batch = max(1, 500_000 // (periods * (lags + 2)))
    pool = []
    for _ in range(-(-max(4000, 40 * count) // batch)):
        change = rng.standard_normal((periods + lags + 20, batch))
        for t in range(lags, len(change) if lags else 0):
            change[t] += np.array(psi[::-1]) @ change[t - lags : t]
        pool.append(_parts(change[-periods:].cumsum(axis=0).T.copy(), lags, terms))
    parts = {name: np.hstack([one[name] for one in pool]) for name in pool[0]}
    sums = {name: np.zeros((len(part), 9999)) for name, part in parts.items()}
    for _ in range(count):
        drawn = rng.integers(batch * len(pool), size=9999)
        for name, part in parts.items():
            sums[name] += part[:, drawn]
    return {n: np.sort(_statistic(n, s, count, periods, lags, terms)) for n, s in sums.items()}


def panel_statistics(y: np.ndarray, terms: int, lags: int) -> dict[str, PanelTest]:
    """The tests of a complete (series, periods) array."""
    count, periods = y.shape
    y = y / np.diff(y).std(axis=1, keepdims=True)
    null = _null(_serial_correlation(y, lags, terms), count, periods, lags, terms)
    tests = {}
    for name, part in _parts(y, lags, terms).items():
        value = float(_statistic(name, part.sum(axis=1), count, periods, lags, terms))
        below = int(np.searchsorted(null[name], value, side="right"))
        tests[name] = PanelTest(
            statistic=value,
            p_value=(below + 1) / (len(null[name]) + 1),
            asymptotic_p_value=float(scipy.special.ndtr(value)),
        )
    return tests


def _has_shocks(y: np.ndarray, lags: int) -> np.ndarray:
    """False for a series that its own past and a trend explain exactly, or that never moves."""
    y = (y - y[:, :1]) / np.maximum(np.abs(np.diff(y)).max(axis=1, keepdims=True), 1e-300)
    x = _regressors(np.diff(y), lags, 2)
    level = _regress(y[:, lags:-1], x)[1]
    change = _regress(_regress(np.diff(y)[:, lags:], x)[1], level[:, :, None])[1]
    return np.minimum(level.std(axis=1), change.std(axis=1)) > 1e-6


def _left_out(names: pd.Index) -> Message:
    return msg(
        "Left out, being empty, constant or exactly predictable: {names}.",
        names=", ".join(map(str, names)),
    )


def panel_tests(table: pd.DataFrame, deterministic: Deterministic, lags: int) -> PanelResult:
    """Test a table of consecutive periods by series, on the longest span that has no gap."""
    notes = []
    moves = table.diff().std() > 1e-9 * table.abs().max()
    if not moves.all():
        notes.append(_left_out(table.columns[~moves]))
    table = table.loc[:, moves]
    if table.shape[1] < 2:
        raise InputError("A panel test needs at least two series that vary.")
    complete = table.notna().all(axis=1).to_numpy()
    edges = np.flatnonzero(np.diff(np.r_[False, complete, False])).reshape(-1, 2)
    start, stop = max(edges[::-1].tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    needed = SHORTEST + 3 * lags
    if stop - start < needed:
        raise InputError(
            "The panel tests need {needed} periods in a row in which every series has a value, "
            "and there are {found}. Use fewer lags, or drop the shortest series, '{name}'.",
            needed=needed,
            found=stop - start,
            name=str(table.count().idxmin()),
        )
    span = table.iloc[start:stop].rename(index=str, columns=str)
    if len(span) < 0.9 * len(table):
        notes.append(
            msg(
                "The tests use only {since} to {until}, the longest span in which every series "
                "has a value.",
                since=span.index[0],
                until=span.index[-1],
            )
        )
    y = span.to_numpy(float).T
    if not (random := _has_shocks(y, lags)).all():
        rest = panel_tests(span.loc[:, random], deterministic, lags)
        return replace(rest, notes=(*rest.notes, *notes, _left_out(span.columns[~random])))
    return PanelResult(panel_statistics(y, TERMS[deterministic], lags), span, tuple(notes))
