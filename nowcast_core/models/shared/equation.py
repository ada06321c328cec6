"""An equation for the target: its estimate by least squares, and its use as a forecasting rule.

y[t] = terms[t] + events[t] + own y[t-1] + residual[t]
"""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy

from nowcast_core.data.forms import lagged
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import CONSTANT, OWN, Rule
from nowcast_core.models.shared.residuals import Residuals, event_terms
from nowcast_core.preparation.panel import Panel

SPARE_PERIODS = 4
"""The fewest degrees of freedom with which an equation is estimated."""
Figure = float | np.ndarray
"""Of one equation, or of many at once."""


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

    @property
    def criteria(self) -> np.ndarray:
        return criteria(self.squares, self.periods, len(self.gram), self.total_squares)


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


def monthly_columns(panel: Panel) -> np.ndarray:
    if not panel.monthly.any():
        raise no_indicators(panel)
    return np.flatnonzero(panel.monthly)


def require_periods(panel: Panel, available: int, coefficients: int) -> None:
    if available < coefficients + SPARE_PERIODS:
        raise InputError(
            "Too few periods of {name} to estimate on: {count}, and the model needs {needed}. "
            "Load a longer history, start the sample earlier, or use fewer blocks and lags.",
            name=panel.target.info.name,
            count=int(available),
            needed=coefficients + SPARE_PERIODS,
        )


def least_squares(
    panel: Panel, regressors: np.ndarray, rows: np.ndarray, residuals: Residuals | None = None
) -> LeastSquares:
    """Minimise (y - x b)' P (y - x b) over the `rows`, with P the `residuals`' precision, or I."""
    y = panel.y + panel.target.seasons if residuals else panel.y
    both, fixed = np.column_stack([regressors, y])[rows], len(residuals.effects) if residuals else 0
    periods, terms = len(both), regressors.shape[1] + fixed
    require_periods(panel, periods, terms)
    moments = both.T @ (residuals.precision @ both if residuals else both)
    gram, products = moments[:-1, :-1], moments[:-1, -1]
    # The tiny ridge only matters when regressors repeat each other.
    coefficients = np.linalg.solve(gram * (1 + 1e-13 * np.eye(len(gram))), products)
    squares = max(float(moments[-1, -1] - coefficients @ products), 0.0)
    total = float(moments[-1, -1] - products[0] ** 2 / gram[0, 0])
    return LeastSquares(coefficients, gram, periods, squares, total, periods - terms)


def criteria(squares: Figure, periods: Figure, terms: Figure, total: Figure) -> np.ndarray:
    """Akaike, Schwarz (both per observation, as EViews gives them) and adjusted R²."""
    deviance = 1 + np.log(2 * np.pi * np.maximum(squares, 1e-300) / periods)
    unexplained = squares / (periods - terms) / np.maximum(total / (periods - 1), 1e-300)
    akaike, schwarz = deviance + 2 * terms / periods, deviance + terms * np.log(periods) / periods
    return np.array([akaike, schwarz, 1 - unexplained])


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


@dataclass(frozen=True, eq=False, kw_only=True)
class EquationRule(Rule):
    """Without `residuals` it is a plain equation of the adjusted target."""

    residuals: Residuals | None = None
    own: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The coefficient of the target's lag, if it has one."""
    events: np.ndarray | float = 0.0
    """(2, events): their passing and lasting effects."""

    @abstractmethod
    def by_series(self, panel: Panel) -> np.ndarray:
        """The terms, laid out as `parts` are."""

    def total(self, panel: Panel) -> np.ndarray:
        """The sum of `by_series`. Override it where that is quicker."""
        return self.by_series(panel).sum(axis=1)

    def parts(self, panel: Panel) -> np.ndarray:
        return self._completed(self._with_events(panel), panel)

    def path(self, panel: Panel) -> np.ndarray:
        both = np.zeros((len(panel.y), 2))
        both[:, CONSTANT] = self._total(panel)
        return self._completed(both, panel).sum(axis=1)

    def explained(self, panel: Panel) -> np.ndarray:
        """The constant follows the trend, and the residual's other components are left over."""
        parts = self._with_events(panel)
        if self.residuals:
            parts[:, CONSTANT] += self.residuals.trend(self._residual(panel))
        return add_own_past(parts, panel, self.own)

    def surprises(self, panel: Panel, residual: np.ndarray) -> np.ndarray:
        surprises = super().surprises(panel, residual)
        if self.residuals:
            rows, innovations = self.residuals.innovations(panel, self._residual(panel))
            surprises[rows] = innovations
        return surprises

    def _residual(self, panel: Panel) -> np.ndarray:
        return self._left_by_own_lag(panel) + panel.target.seasons - self._total(panel)

    def _total(self, panel: Panel) -> np.ndarray:
        of_events = event_terms(panel, self.events).sum(axis=1) if np.size(self.events) else 0
        return self.total(panel) + of_events

    def _with_events(self, panel: Panel) -> np.ndarray:
        parts = self.by_series(panel)
        parts[:, np.flatnonzero(panel.events)] += event_terms(panel, self.events)
        return parts

    def _left_by_own_lag(self, panel: Panel) -> np.ndarray:
        return panel.y - self.own[0] * previous_target(panel) if self.own.size else panel.y

    def _completed(self, parts: np.ndarray, panel: Panel) -> np.ndarray:
        """Each column also gets what its own past terms took from the residuals' forecast."""
        if self.residuals:
            parts[:, OWN] -= panel.target.seasons
            rows, weights = self.residuals.gain(panel)
            residuals = -parts[rows]
            residuals[:, OWN] += self._left_by_own_lag(panel)[rows]
            parts[panel.target.published :] += weights @ residuals
        return add_own_past(parts, panel, self.own) if self.own.size else parts


def previous_target(panel: Panel) -> np.ndarray:
    """y[t-1]; the first value stands in for what came before it."""
    previous, first = lagged(panel.y, 1), int(np.isnan(panel.y).argmin())
    previous[: first + 1] = panel.y[first]
    return previous
