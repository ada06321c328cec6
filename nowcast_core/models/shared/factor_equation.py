"""The bridge from factors to the target:  y[t] = c + sum of b * factor[t - lag] + a y[t-1].

With cleaning it is estimated by generalised least squares, with the trend, seasons and events of
the origin's `Residuals`. Without, it is the paper's ordinary least squares.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.data.forms import lagged
from nowcast_core.messages import Message
from nowcast_core.models.interface import constant_parts
from nowcast_core.models.shared import equation
from nowcast_core.models.shared.block_factors import BlockFactors
from nowcast_core.models.shared.equation import EquationRule, LeastSquares
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel


class Term(NamedTuple):
    block: str
    factor: int
    """Counted from 0."""
    lag: int


@dataclass(frozen=True, eq=False, kw_only=True)
class FactorEquation(EquationRule):
    """Coefficients run: the constant, the terms, and the target's lag if it has one."""

    blocks: dict[str, BlockFactors]
    terms: tuple[Term, ...]
    estimate: LeastSquares
    rows: np.ndarray
    """The places of the periods that it was estimated on."""

    def _slopes(self, block: str) -> list[tuple[Term, float]]:
        pairs = zip(self.terms, self.estimate.coefficients[1:], strict=False)
        return [(term, slope) for term, slope in pairs if term.block == block]

    def total(self, panel: Panel) -> np.ndarray:
        x = _regressors(panel, self.blocks, self.terms)
        return x @ self.estimate.coefficients[: 1 + len(self.terms)]

    def by_series(self, panel: Panel) -> np.ndarray:
        parts = constant_parts(panel, self.estimate.coefficients[0])
        for name, block in self.blocks.items():
            factors = block.by_series(panel)
            for term, slope in self._slopes(name):
                parts[:, block.columns] += slope * at_lag(panel, factors[:, term.factor], term.lag)
        return parts

    def expected(self, panel: Panel) -> np.ndarray:
        common = np.zeros_like(panel.z)
        for block in self.blocks.values():
            common[:, block.columns] = np.nan_to_num(block.common(panel))
        return np.where(np.isnan(panel.z), common, panel.z)

    def covariance(self, panel: Panel) -> np.ndarray:
        """Residual, coefficient and factor uncertainty.

        Each block has its own filter, so their errors are taken to be as correlated as their
        contributions have been.
        """
        periods = np.arange(len(panel.y))[panel.ahead]
        x = _regressors(panel, self.blocks, self.terms)
        if self.own.size:
            path = np.where(np.isnan(panel.y), self.path(panel), panel.y)
            x = np.column_stack([x, lagged(path, 1)])
        pattern, exposed = np.eye(len(periods)), x[periods]
        if self.residuals:
            rows, gain = self.residuals.gain(panel)
            pattern = self.residuals.error_covariance(panel)
            exposed = exposed - gain[: len(periods)] @ np.nan_to_num(x[rows])
        total = self.estimate.variance * pattern + exposed @ self.estimate.covariance @ exposed.T
        own = np.array([[term.block == name for name in self.blocks] for term in self.terms])
        slopes = self.estimate.coefficients[1 : 1 + len(own), None] * own
        by_block = x[self.rows, 1 : 1 + len(own)] @ slopes
        together = by_block.sum(axis=1).var() / max(by_block.var(axis=0).sum(), 1e-300)
        for name, block in self.blocks.items():
            weights = np.zeros((len(periods), len(panel.y), block.count))
            for term, slope in self._slopes(name):
                weights[np.arange(len(periods)), periods - term.lag, term.factor] += slope
            total += together * block.covariance(panel, weights)
        carry = equation.propagation(self.own, len(periods))
        return carry @ total @ carry.T


def at_lag(panel: Panel, factor: np.ndarray, lag: int) -> np.ndarray:
    """With cleaning, a factor is at its trend before it starts, and no lag reaches into an
    exceptional period. So all equations share one sample, and one `Residuals`.
    """
    if not panel.settings.clean:
        return lagged(factor, lag)
    result = lagged(factor, lag, 0.0)
    result[np.isnan(result)] = 0
    if lag:
        result[lag:][~panel.usual_periods[:-lag]] = 0
    return result


def _regressors(panel: Panel, blocks: dict[str, BlockFactors], terms: Sequence[Term]) -> np.ndarray:
    factors = {name: block.by_period(panel) for name, block in blocks.items()}
    x = np.ones((len(panel.y), 1 + len(terms)))
    for column, (block, factor, lag) in enumerate(terms, 1):
        x[:, column] = at_lag(panel, factors[block][:, factor], lag)
    return x


def calm_previous_target(panel: Panel) -> np.ndarray:
    """y[t-1] to estimate on: an exceptional one is replaced by the median."""
    calm = lagged(panel.usual_periods, 1, True)
    return np.where(calm, equation.previous_target(panel), np.median(panel.y[panel.estimation]))


def fit_equation(
    panel: Panel,
    blocks: dict[str, BlockFactors],
    terms: Sequence[Term],
    target_lag: bool,
    notes: Sequence[Message] = (),
) -> FactorEquation:
    residuals = structure(panel).residuals if panel.settings.clean else None
    x = _regressors(panel, blocks, terms)
    if target_lag:
        x = np.column_stack([x, calm_previous_target(panel) if residuals else lagged(panel.y, 1)])
    rows = residuals.rows if residuals else np.flatnonzero(panel.estimation & ~np.isnan(x).any(1))
    estimate = equation.least_squares(panel, x, rows, residuals)
    left = (panel.y + panel.target.seasons - x @ estimate.coefficients)[rows]
    return FactorEquation(
        blocks=blocks,
        terms=tuple(terms),
        estimate=estimate,
        rows=rows,
        residuals=residuals,
        events=residuals.event_effects(panel, left) if residuals else 0.0,
        # Held to a path that cannot explode.
        own=estimate.coefficients[1 + len(terms) :].clip(-1, 1),
        notes=tuple(notes),
    )
