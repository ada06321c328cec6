"""Accuracy measures and tests of equal accuracy, on plain arrays. An error is actual - forecast."""

from typing import NamedTuple

import numpy as np
import scipy


class Comparison(NamedTuple):
    """A negative statistic favours the first forecast. Both are NaN if nothing can be said."""

    statistic: float
    p_value: float
    """Two-sided."""


def rmse(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def mae(errors: np.ndarray) -> float:
    return float(np.mean(np.abs(errors)))


def mape(errors: np.ndarray, actual: np.ndarray) -> float:
    """In per cent. For a growth rate, pass the index 100 + growth as `actual`."""
    return mae(100 * np.asarray(errors) / np.where(np.asarray(actual) == 0, np.nan, actual))


def diebold_mariano(first: np.ndarray, second: np.ndarray, horizon: int = 1) -> Comparison:
    """Equal squared errors, with the correction of Harvey, Leybourne and Newbold (1997).

    The errors are those of consecutive periods, `horizon` steps ahead.
    """
    difference, count = np.square(first) - np.square(second), len(first)
    if count <= max(horizon, 2) or not (centred := difference - np.mean(difference)).any():
        return Comparison(np.nan, np.nan)
    lags = np.arange(horizon)
    terms = np.array([centred[lag:] @ centred[: count - lag] for lag in lags]) / count
    terms[1:] *= 2
    # A sum of sample autocovariances can be negative; with Bartlett's weights it cannot.
    variance = terms.sum() if terms.sum() > 0 else terms @ (1 - lags / horizon)
    correction = (count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count
    statistic = float(np.mean(difference) * np.sqrt(correction * count / variance))
    return Comparison(statistic, float(2 * scipy.special.stdtr(count - 1, -abs(statistic))))


def sign_test(first: np.ndarray, second: np.ndarray) -> Comparison:
    """Z = (S - n/2) / sqrt(n/4), where the first error is the larger in S of n untied cases."""
    difference = np.abs(first) - np.abs(second)
    count = np.count_nonzero(np.abs(difference) > 1e-10)
    if not count:
        return Comparison(np.nan, np.nan)
    statistic = float((np.count_nonzero(difference > 1e-10) - count / 2) / np.sqrt(count / 4))
    return Comparison(statistic, float(2 * scipy.special.ndtr(-abs(statistic))))


def probability(errors: np.ndarray, scale: np.ndarray, dof: np.ndarray) -> np.ndarray:
    """The chance each fan gave to an outcome below the actual one; NaN `dof` is a normal fan."""
    unit = errors / np.maximum(scale, 1e-12)
    return np.where(np.isnan(dof), scipy.special.ndtr(unit), scipy.special.stdtr(dof, unit))


def crps(errors: np.ndarray, scale: np.ndarray, dof: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score of each fan (Jordan, Krüger and Lerch 2019)."""
    unit = errors / np.maximum(scale, 1e-12)
    normal = np.sqrt(2 / np.pi) * np.exp(-(unit**2) / 2) - 1 / np.sqrt(np.pi)
    beta = scipy.special.beta(0.5, dof / 2)
    density = (1 + unit**2 / dof) ** (-(dof + 1) / 2) / (np.sqrt(dof) * beta)
    spread = np.sqrt(dof) * scipy.special.beta(0.5, dof - 0.5) / beta**2
    student = density * (dof + unit**2) - spread
    rest = np.where(np.isnan(dof), normal, 2 * student / (dof - 1))
    return errors * (2 * probability(errors, scale, dof) - 1) + scale * rest


def two_piece_crps(
    errors: np.ndarray, scale: np.ndarray, dof: np.ndarray, low_dof: np.ndarray
) -> np.ndarray:
    """Of fans whose halves differ in their tails. The half without the outcome adds a constant."""
    near, far = np.where(errors < 0, [low_dof, dof], [dof, low_dof])
    centre = np.zeros(len(errors))
    return crps(errors, scale, near) + (crps(centre, scale, far) - crps(centre, scale, near)) / 2
