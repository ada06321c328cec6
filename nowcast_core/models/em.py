"""The mixed-frequency factor model: the indicators and the target in one state space."""

from dataclasses import dataclass

import numpy as np

from nowcast_core import robust
from nowcast_core.messages import Message, msg
from nowcast_core.models.interface import OWN, Rule, constant_parts, register
from nowcast_core.models.shared.equation import monthly_columns, require_periods
from nowcast_core.models.shared.net_of_events import net_of_events
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.transforms import month_weights
from nowcast_core.specification import Specification
from nowcast_core.statespace import em
from nowcast_core.statespace.kalman import Smoother, System

DEFAULT_FACTORS = 3
MOST_QUARTERLY = 8
"""Each quarterly series adds five states, and the filter's cost grows with their cube."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MixedFrequency(Rule):
    system: System
    columns: np.ndarray
    """The panel's series in the system's order; the target follows them."""
    start: int
    centre: float
    scale: float

    def _smoother(self, panel: Panel) -> Smoother:
        data = _beside(panel.z[:, self.columns], (panel.y - self.centre) / self.scale)
        return Smoother(self.system, data[self.start :])

    def _target(self, panel: Panel, states: np.ndarray) -> np.ndarray:
        """From states (..., months, states): the factors' part alone where it is published."""
        step, row = panel.target.step, self.scale * self.system.design[-1]
        common = row * (np.arange(len(row)) < len(row) - len(panel.month_weights))
        ends, skipped = states[..., step - 1 :: step, :], self.start // step
        ahead = np.arange(skipped, len(panel.y)) >= panel.target.published
        values = np.where(ahead, ends @ row, ends @ common).T
        return np.concatenate([np.full((skipped, *values.shape[1:]), np.nan), values])

    def path(self, panel: Panel) -> np.ndarray:
        return self.centre + self._target(panel, self._smoother(panel).states)

    def parts(self, panel: Panel) -> np.ndarray:
        by_series = self._smoother(panel).states_by_series(len(self.system.transition))
        parts = constant_parts(panel, self.centre)
        parts[:, [*self.columns, OWN]] = self._target(panel, by_series)
        return parts

    def expected(self, panel: Panel) -> np.ndarray:
        expected = np.zeros_like(panel.z)
        explained = self._smoother(panel).states @ self.system.design[:-1].T
        expected[self.start :, self.columns] = explained
        return np.where(np.isnan(panel.z), expected, panel.z)

    def covariance(self, panel: Panel) -> np.ndarray:
        """Of the smoother, widened by the usual allowance for estimated loadings and mean."""
        ends = (np.arange(len(panel.y))[panel.ahead] + 1) * panel.target.step - 1 - self.start
        weights = np.zeros((len(ends), len(panel.z) - self.start, len(self.system.transition)))
        weights[np.arange(len(ends)), ends] = self.scale * self.system.design[-1]
        periods, terms = panel.estimation.sum(), self.system.factors + 1
        return self._smoother(panel).covariance_of(weights) * (periods + terms) / (periods - terms)


def _beside(z: np.ndarray, y: np.ndarray) -> np.ndarray:
    """`z` (months, series), and the target `y` in the last month of each of its periods."""
    step, target = len(z) // len(y), np.full(len(z), np.nan)
    target[step - 1 :: step] = y
    return np.column_stack([z, target])


def _quarterly(panel: Panel, y: np.ndarray) -> tuple[np.ndarray, list[Message]]:
    """The quarterly indicators, or those of them that move most closely with the target."""
    columns = np.flatnonzero((panel.steps == 3) & ~panel.events)
    if len(columns) <= MOST_QUARTERLY:
        return columns, []
    data = _beside(panel.z[:, columns], y)
    closeness = np.abs(robust.mean(data[:, :-1] * data[:, -1:]))
    note = msg(
        "The EM model takes only the {count} quarterly indicators closest to the target.",
        count=MOST_QUARTERLY,
    )
    return np.sort(columns[np.argsort(-closeness)[:MOST_QUARTERLY]]), [note]


def _groups(panel: Panel, spec: Specification, columns: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Factors of all series, then one for each block of two monthly series or more.

    The target loads on them all.
    """
    monthly = panel.steps[columns] == 1
    count = min(spec.panel.factors or DEFAULT_FACTORS, int(monthly.sum()))
    groups = [(count, np.ones(len(columns) + 1, bool))]
    for names in panel.blocks(spec).values() if spec.panel.block_factors else ():
        mask = np.isin(columns, [panel.columns[name] for name in names])
        if (mask & monthly).sum() > 1:
            groups.append((1, np.append(mask, True)))
    return groups


@register(
    "em",
    msg("Mixed-frequency factors (EM)"),
    msg("Monthly and quarterly series in one factor model, fitted by maximum likelihood."),
    uses=lambda spec: (spec.panel, *((n, b.series) for n, b in spec.blocks.items() if b.series)),
)
@net_of_events
def fit_em(panel: Panel, spec: Specification) -> Rule:
    monthly, known = monthly_columns(panel), panel.y[panel.estimation]
    require_periods(panel, len(known), 1)
    centre, scale = float(known.mean()), float(max(known.std(), 1e-9))
    y = np.where(panel.estimation, (panel.y - centre) / scale, np.nan)
    quarterly, notes = _quarterly(panel, y)
    columns = np.concatenate([monthly, quarterly])
    groups = _groups(panel, spec, columns)
    require_periods(panel, len(known), sum(count for count, _ in groups) + 1)
    weights = [*[month_weights(panel.basis, 3)] * len(quarterly), panel.month_weights]
    structure = em.Structure(groups, spec.panel.var_lags, weights)

    data = _beside(panel.z_estimation[:, columns], y)
    start = int(np.isnan(data).all(axis=1).argmin()) // 3 * 3
    estimate = em.estimate(data[start : panel.origin - panel.first + 1], structure)
    if not estimate.converged:
        notes.append(msg("The EM estimates had not settled after 100 rounds. Try fewer factors."))
    return MixedFrequency(
        system=em.system_of(estimate.parameters, structure),
        columns=columns,
        start=start,
        centre=centre,
        scale=scale,
        notes=tuple(notes),
    )
