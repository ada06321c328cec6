"""The bridge from factors to the target:  y[t] = c + sum of b * factor[t - lag] + a y[t-1]."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nowcast_core.data.forms import lagged
from nowcast_core.messages import Message
from nowcast_core.models.interface import CONSTANT, Rule
from nowcast_core.models.shared.block_factors import BlockFactors
from nowcast_core.models.shared.equation import (
    LeastSquares,
    add_own_past,
    least_squares,
    propagation,
)
from nowcast_core.preparation.panel import Panel


class Term(NamedTuple):
    block: str
    factor: int
    """Counted from 0."""
    lag: int


@dataclass(frozen=True, eq=False, kw_only=True)
class FactorEquation(Rule):
    """Coefficients run: the constant, the terms, and the target's lag if it has one."""

    blocks: dict[str, BlockFactors]
    terms: tuple[Term, ...]
    estimate: LeastSquares
    rows: np.ndarray
    notes: tuple[Message, ...] = ()

    @property
    def own(self) -> np.ndarray:
        """The coefficient of the target's lag, held to a path that cannot explode."""
        return np.clip(self.estimate.coefficients[1 + len(self.terms) :], -1, 1)

    def _slopes(self, block: str) -> list[tuple[Term, float]]:
        pairs = zip(self.terms, self.estimate.coefficients[1:], strict=False)
        return [(term, slope) for term, slope in pairs if term.block == block]

    def path(self, panel: Panel) -> np.ndarray:
        path = (
            _regressors(panel, self.blocks, self.terms)
            @ self.estimate.coefficients[: 1 + len(self.terms)]
        )
        if len(self.estimate.coefficients) == 1 + len(self.terms):
            return path
        return add_own_past(np.column_stack([0 * path, path]), panel, self.own).sum(axis=1)

    def parts(self, panel: Panel) -> np.ndarray:
        return self.parts_from(
            panel, {n: block.by_series(panel) for n, block in self.blocks.items()}
        )

    def parts_from(self, panel: Panel, by_series: dict[str, np.ndarray]) -> np.ndarray:
        parts = np.zeros((len(panel.y), len(panel.series) + 2))
        parts[:, CONSTANT] = self.estimate.coefficients[0]
        for name, block in self.blocks.items():
            for term, slope in self._slopes(name):
                factor = by_series[name][:, term.factor]
                parts[:, block.columns] += slope * lagged(factor, term.lag)
        return add_own_past(parts, panel, self.own)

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
        total = self.estimate.variance * np.eye(len(periods))
        total += x[periods] @ self.estimate.covariance @ x[periods].T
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


def _regressors(panel: Panel, blocks: dict[str, BlockFactors], terms: Sequence[Term]) -> np.ndarray:
    factors = {name: block.by_period(panel) for name, block in blocks.items()}
    x = np.full((len(panel.y), 1 + len(terms)), np.nan)
    x[:, 0] = 1
    for column, (block, factor, lag) in enumerate(terms, 1):
        x[lag:, column] = factors[block][: len(x) - lag, factor]
    return x


def fit_equation(
    panel: Panel,
    blocks: dict[str, BlockFactors],
    terms: Sequence[Term],
    target_lag: bool,
    notes: Sequence[Message] = (),
) -> FactorEquation:
    """Least squares on the periods in which no variable, lagged or not, is exceptional."""
    if target_lag and corrects_level(panel):
        terms = [*terms, *(term._replace(lag=term.lag + 1) for term in terms)]
    x = _regressors(panel, blocks, terms)
    if target_lag:
        x = np.column_stack([x, lagged(panel.y, 1)])
    rows = panel.estimation & ~np.isnan(x).any(axis=1)
    for lag in {term.lag for term in terms} | {int(target_lag)}:
        rows[lag:] &= panel.usual_periods[: len(rows) - lag]
    return FactorEquation(
        blocks=blocks,
        terms=tuple(terms),
        estimate=least_squares(panel, x, rows),
        rows=rows,
        notes=tuple(notes),
    )


def corrects_level(panel: Panel) -> bool:
    """Whether the target's lag comes with one more lag of every factor.

    Three quarters of a y/y rate are also in the previous one. With both lags the equation in
    effect explains the change in the rate, and so corrects its own level.
    """
    return panel.basis == "yoy" and panel.settings.clean
