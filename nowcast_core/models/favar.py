"""A VAR of the core series and a few factors of all the others (Poghosyan 2015).

The r factors are principal components (Stock and Watson 2002), or come from the two-step estimator
or quasi-maximum likelihood (Doz, Giannone and Reichlin 2011, 2012). In the last two,
f[t] = A f[t-1] + u[t], and u has rank q.
"""

from dataclasses import replace

import numpy as np
import scipy

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, msg
from nowcast_core.models.shared.equation import SPARE_PERIODS
from nowcast_core.models.shared.net_of_events import net_of_events
from nowcast_core.models.shared.var_rule import Variables, VarRule, in_periods
from nowcast_core.models.var import core_variables, least_squares_var, register_var, with_core
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.specification import Specification, VarSpec
from nowcast_core.statespace import em
from nowcast_core.statespace.kalman import Smoother
from nowcast_core.statespace.two_step import MIN_NOISE, Components, principal_components

_TOLERANCE, _MOST_ROUNDS = 1e-4, 50


def _others(panel: Panel, core: Variables) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The other series' columns, standardised values (NaN if exceptional), centres and scales."""
    usable = (panel.steps <= panel.target.step) & ~panel.events
    columns = np.setdiff1d(np.flatnonzero(usable), core.core)
    x = in_periods(panel, columns)
    present = (~np.isnan(x)).sum(axis=1)
    x[(present < present.max() / 2) | ~panel.usual_periods] = np.nan
    enough = (~np.isnan(x)).sum(axis=0) > SPARE_PERIODS
    if not enough.any():
        raise InputError(
            "The FAVAR needs indicators besides its core series, and none is usable. "
            "Put some in a block of the series table, or choose another model."
        )
    x = x[:, enough]
    centre, scale = np.nanmean(x, axis=0), np.maximum(np.nanstd(x, axis=0), 1e-9)
    return columns[enough], (x - centre) / scale, centre, scale


def scree(data: Dataset, spec: Specification) -> np.ndarray:
    """The eigenvalues of the correlation matrix of the series outside the core, largest first."""
    panel = panel_of(data, with_core(PanelSettings.of(data, spec), spec))
    columns, x, _, _ = _others(panel, core_variables(panel, spec.var.core))
    return principal_components(x).shares * len(columns)


def extract(x: np.ndarray, method: str, count: int, shocks: int) -> Components:
    """Factors of `x` by `method`, "pca", "two_step" or "qml"; NaN in rows without any value."""
    factors, loadings, noise, shares = principal_components(x, count)
    if method == "pca":
        # Principal components weigh all series alike, which is what equal noise says.
        noise = np.full_like(noise, max(noise.mean(), MIN_NOISE))
        return Components(factors, loadings, noise, shares)
    count, rows = loadings.shape[1], ~np.isnan(factors[:, 0])
    structure = em.Structure([(count, np.ones(len(noise), bool))], lags=1)
    parameters, before = _of_rank(em.starting_values(x, structure), shocks), -np.inf
    for _ in range(_MOST_ROUNDS if method == "qml" else 0):
        stepped, (likelihood,), _ = em.estimate(x, structure, parameters, iterations=1)
        if likelihood - before < _TOLERANCE * abs(likelihood):
            break
        parameters, before = _of_rank(stepped, shocks), likelihood
    factors[rows] = Smoother(em.system_of(parameters, structure), x).states[rows, :count]
    return Components(factors, parameters.loadings, parameters.noise, shares)


def _of_rank(parameters: em.Parameters, shocks: int) -> em.Parameters:
    """The factors' shocks reduced to their leading principal components."""
    values, vectors = (part[..., -shocks:] for part in np.linalg.eigh(parameters.shocks))
    return parameters._replace(shocks=vectors * np.maximum(values, 0) @ vectors.T)


def with_factors(panel: Panel, core: Variables, settings: VarSpec) -> Variables:
    shocks = settings.shocks or settings.factors
    if shocks > settings.factors:
        raise InputError(
            "The FAVAR has {shocks} shocks but only {factors} factors. "
            "Use no more shocks than factors.",
            shocks=shocks,
            factors=settings.factors,
        )
    columns, x, centre, scale = _others(panel, core)
    found = extract(x, settings.extraction, settings.factors, shocks)
    return replace(
        core,
        values=np.column_stack([core.values, found.factors]),
        columns=np.append(core.columns, columns),
        centre=np.append(core.centre, centre),
        loadings=scipy.linalg.block_diag(core.loadings, found.loadings * scale[:, None]),
        noise=np.append(core.noise, found.noise * scale**2),
    )


@register_var(
    "favar",
    msg("Factor-augmented VAR"),
    msg("The VAR with a few factors of all the other indicators."),
)
@net_of_events
def fit_favar(panel: Panel, spec: Specification) -> VarRule:
    variables = with_factors(panel, core_variables(panel, spec.var.core), spec.var)
    return least_squares_var(panel, variables, spec.var)
