"""A least-squares equation for the target, and forecasting with the target's own lags."""

from typing import NamedTuple

import numpy as np
import scipy

from nowcast_core.data.forms import lagged
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import OWN
from nowcast_core.preparation.panel import Panel

SPARE_PERIODS = 4
"""The fewest degrees of freedom with which an equation is estimated."""


class LeastSquares(NamedTuple):
    coefficients: np.ndarray
    gram: np.ndarray
    periods: int
    squares: float
    total_squares: float
    """What the first regressor, the constant, leaves."""
    freedom: int

    @property
    def variance(self) -> float:
        return self.squares / self.freedom

    @property
    def covariance(self) -> np.ndarray:
        return self.variance * np.linalg.pinv(self.gram, hermitian=True)

    @property
    def standard_errors(self) -> np.ndarray:
        return np.sqrt(np.diag(self.covariance))

    @property
    def p_values(self) -> np.ndarray:
        ratios = np.abs(self.coefficients) / np.maximum(self.standard_errors, 1e-300)
        return 2 * scipy.special.stdtr(self.freedom, -ratios)


def no_indicators(panel: Panel) -> InputError:
    """With the reason why the last of them was left out, if any was."""
    text = msg(
        "This model needs monthly indicators with a few years of values, and none is usable. "
        "Put some in a block of the series table, or choose another model."
    )
    explained = panel.notes and panel.settings.indicators and not panel.series
    return InputError(
        msg("{problem} {why}", problem=text, why=panel.notes[-1]) if explained else text
    )


def require_periods(panel: Panel, available: int, coefficients: int) -> None:
    if available < coefficients + SPARE_PERIODS:
        raise InputError(
            "Too few periods of {name} to estimate on: {count}, and the model needs {needed}. "
            "Load a longer history, start the sample earlier, or use fewer blocks and lags.",
            name=panel.target.info.name,
            count=int(available),
            needed=coefficients + SPARE_PERIODS,
        )


def least_squares(panel: Panel, regressors: np.ndarray, rows: np.ndarray) -> LeastSquares:
    return weighted_squares(panel, regressors[rows], panel.y[rows])


def weighted_squares(
    panel: Panel, x: np.ndarray, y: np.ndarray, precision: np.ndarray | None = None, fixed: int = 0
) -> LeastSquares:
    """Minimise (y - x b)' precision (y - x b). The precision may hold `fixed` more effects."""
    require_periods(panel, len(y), x.shape[1] + fixed)
    both = np.column_stack([x, y])
    moments = both.T @ (both if precision is None else precision @ both)
    gram, products = moments[:-1, :-1], moments[:-1, -1]
    # The tiny ridge only matters when regressors repeat each other.
    coefficients = np.linalg.solve(gram * (1 + 1e-13 * np.eye(len(gram))), products)
    squares = max(float(moments[-1, -1] - coefficients @ products), 0.0)
    total = float(moments[-1, -1] - products[0] ** 2 / gram[0, 0])
    return LeastSquares(coefficients, gram, len(y), squares, total, len(y) - len(gram) - fixed)


def criteria(
    squares: np.ndarray, periods: np.ndarray, terms: np.ndarray, total_squares: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Akaike, Schwarz (both per observation, as EViews gives them) and adjusted R²."""
    deviance = 1 + np.log(2 * np.pi * np.maximum(squares, 1e-300) / periods)
    unexplained = squares / (periods - terms) / np.maximum(total_squares / (periods - 1), 1e-300)
    return (
        deviance + 2 * terms / periods,
        deviance + terms * np.log(periods) / periods,
        1 - unexplained,
    )


def add_own_past(parts: np.ndarray, panel: Panel, own: np.ndarray) -> np.ndarray:
    """Add own[0] y[t-1] + own[1] y[t-2] + ... to `parts`, in place.

    A published value counts as the target's own past; an unpublished one passes on the parts of
    its forecast.
    """
    published = panel.target.published
    known = np.where(np.arange(len(parts)) < published, panel.y, 0.0)
    lags = [(lag, weight) for lag, weight in enumerate(own, 1) if weight]
    for lag, weight in lags:
        parts[:, OWN] += weight * lagged(known, lag)
    for place in range(published + 1, len(parts)) if lags else ():
        for lag, weight in lags:
            if place - lag >= published:
                parts[place] += weight * parts[place - lag]
    return parts


def propagation(own: np.ndarray, horizons: int) -> np.ndarray:
    """How an error in one forecast period carries into the later ones, (horizons, horizons)."""
    feedback = np.eye(horizons)
    for lag, weight in enumerate(own, 1):
        feedback -= weight * np.eye(horizons, k=-lag)
    return np.linalg.solve(feedback, np.eye(horizons))
