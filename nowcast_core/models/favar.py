"""A VAR of the core series and a few factors of all the others (Poghosyan 2015)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import register
from nowcast_core.models.shared.equation import SPARE_PERIODS
from nowcast_core.models.shared.events import is_event
from nowcast_core.models.shared.favar_factors import extract
from nowcast_core.models.shared.net_of_events import net_of_events
from nowcast_core.models.shared.var_rule import Variables, VarRule, in_periods
from nowcast_core.models.var import core_variables, least_squares_var, var_settings, with_core
from nowcast_core.preparation import robust
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.specification import Specification, VarSpec
from nowcast_core.statespace.two_step import principal_components


class Others(NamedTuple):
    """The series outside the core; `x` is standardised, and NaN in exceptional periods."""

    columns: np.ndarray
    x: np.ndarray
    centre: np.ndarray
    scale: np.ndarray

    @classmethod
    def of(cls, panel: Panel, core: Variables) -> "Others":
        usable = (panel.steps <= panel.target.step) & ~is_event(panel)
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
        centre = robust.mean(x)
        scale = np.maximum(np.sqrt(robust.mean((x - centre) ** 2)), 1e-9)
        return cls(columns[enough], (x - centre) / scale, centre, scale)


def scree(data: Dataset, spec: Specification) -> np.ndarray:
    """The eigenvalues of the correlation matrix of the series outside the core, largest first."""
    panel = panel_of(data, with_core(PanelSettings.of(data, spec), spec))
    others = Others.of(panel, core_variables(panel, spec.var.core))
    return principal_components(others.x).shares * len(others.columns)


def with_factors(panel: Panel, core: Variables, settings: VarSpec) -> Variables:
    shocks = settings.shocks or settings.factors
    if shocks > settings.factors:
        raise InputError(
            "The FAVAR has {shocks} shocks but only {factors} factors. "
            "Use no more shocks than factors.",
            shocks=shocks,
            factors=settings.factors,
        )
    columns, x, centre, scale = Others.of(panel, core)
    found = extract(x, settings.extraction, settings.factors, shocks)
    return replace(
        core,
        values=np.column_stack([core.values, found.factors]),
        others=columns,
        centre=centre,
        loadings=found.loadings * scale[:, None],
        noise=found.noise * scale**2,
    )


@register(
    "favar",
    msg("Factor-augmented VAR"),
    msg("The VAR with a few factors of all the other indicators."),
    uses=var_settings,
    panel=with_core,
)
@net_of_events
def fit_favar(panel: Panel, spec: Specification) -> VarRule:
    variables = with_factors(panel, core_variables(panel, spec.var.core), spec.var)
    return least_squares_var(panel, variables, spec.var)
