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
from nowcast_core.models.interface import CONSTANT
from nowcast_core.models.shared.block_factors import BlockFactors
from nowcast_core.models.shared.equation import (
    LeastSquares,
    propagation,
    weighted_squares,
)
from nowcast_core.models.shared.equation_rule import EquationRule, previous_target, target_seasons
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
        parts = np.zeros((len(panel.y), len(panel.series) + 2))
        parts[:, CONSTANT] = self.estimate.coefficients[0]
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
        carry = propagation(self.own, len(periods))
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
    return np.where(calm, previous_target(panel), np.median(panel.y[panel.estimation]))


def fit_equation(
    panel: Panel,
    blocks: dict[str, BlockFactors],
    terms: Sequence[Term],
    target_lag: bool,
    notes: Sequence[Message] = (),
) -> FactorEquation:
    x, residuals = _regressors(panel, blocks, terms), None
    if panel.settings.clean:
        residuals = structure(panel).residuals
        rows = residuals.rows
        x = (np.column_stack([x, calm_previous_target(panel)]) if target_lag else x)[rows]
        y = (panel.y + target_seasons(panel))[rows]
        estimate = weighted_squares(panel, x, y, residuals.precision, len(residuals.effects))
    else:
        x = np.column_stack([x, lagged(panel.y, 1)]) if target_lag else x
        rows = np.flatnonzero(panel.estimation & ~np.isnan(x).any(axis=1))
        x, y = x[rows], panel.y[rows]
        estimate = weighted_squares(panel, x, y)
    rule = FactorEquation(
        blocks=blocks,
        terms=tuple(terms),
        estimate=estimate,
        rows=rows,
        residuals=residuals,
        # Held to a path that cannot explode.
        own=estimate.coefficients[1 + len(terms) :].clip(-1, 1),
        notes=tuple(notes),
    )
    return rule.with_events(panel, y - x @ estimate.coefficients)
