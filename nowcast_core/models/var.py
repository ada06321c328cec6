"""A VAR and a Minnesota BVAR of the target and a few core series (Poghosyan 2015)."""

from functools import partial

import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models.interface import register
from nowcast_core.models.shared.bvar_priors import diffuse, minnesota
from nowcast_core.models.shared.equation import SPARE_PERIODS, require_periods
from nowcast_core.models.shared.net_of_events import net_of_events
from nowcast_core.models.shared.var_roles import guess_roles
from nowcast_core.models.shared.var_rule import Variables, VarRule, in_periods
from nowcast_core.preparation.panel import Panel, PanelSettings
from nowcast_core.specification import Specification, VarSpec

_OTHER_SERIES = 0.5
"""The prior's spread on other series' lags, relative to a series' own."""
_TIGHTEST = 1e-8
"""The prior already decides everything here, and a tighter one's variance could round to zero."""


def with_core(settings: PanelSettings, spec: Specification) -> PanelSettings:
    """A core series joins the panel even if it is in no block."""
    names = dict.fromkeys((*settings.indicators, *(spec.var.core or ())))
    return settings._replace(indicators=tuple(name for name in names if name != settings.target))


register_var = partial(register, uses=lambda spec: spec.var, panel=with_core)


def core_variables(panel: Panel, names: tuple[str, ...] | None) -> Variables:
    """The target and the named series; by default the price level and an interest rate."""
    target, notes = panel.target.info, []
    if names is None:
        roles = guess_roles(target, panel.series)
        names = tuple(name for role, name in roles.items() if role in ("prices", "rate"))
    core = [panel.columns[name] for name in dict.fromkeys(names) if name in panel.columns]
    for column in [column for column in core if panel.steps[column] > panel.target.step]:
        core.remove(column)
        name = panel.series[column].name
        notes.append(msg("{name} is quarterly, so a monthly VAR does without it.", name=name))
    if not core:
        notes.append(
            msg(
                "The VAR has no core series besides the target. Choose some, such as prices and "
                "an interest rate, on the Model page or as var.core in the specification."
            )
        )
    columns, count = np.array(core, int), 1 + len(core)
    return Variables(
        values=np.column_stack([panel.y, in_periods(panel, columns)]),
        core=columns,
        columns=columns,
        centre=np.zeros(count),
        loadings=np.eye(count),
        noise=np.zeros(count),
        notes=tuple(notes),
    )


def least_squares_var(panel: Panel, variables: Variables, settings: VarSpec) -> VarRule:
    sample = variables.sample(panel, settings.lags)
    require_periods(panel, *sample.x.shape)
    return VarRule.stable(variables, sample, diffuse(sample).mean)


def minnesota_var(panel: Panel, variables: Variables, settings: VarSpec) -> VarRule:
    """Growth on the previous period shrinks to white noise, anything else to a random walk."""
    sample = variables.sample(panel, settings.lags)
    require_periods(panel, len(sample.y), SPARE_PERIODS)
    rows = [panel.target.info, *(panel.series[column] for column in variables.core)]
    persistent = np.array([panel.basis == "yoy" or row.form == "asis" for row in rows], float)
    own = max(settings.tightness, _TIGHTEST)
    posterior = minnesota(sample, own, _OTHER_SERIES * own, settings.decay, persistent)
    return VarRule.stable(variables, sample, posterior.mean)


@register_var(
    "var", msg("VAR"), msg("The target, inflation and an interest rate, each on the lags of all.")
)
@net_of_events
def fit_var(panel: Panel, spec: Specification) -> VarRule:
    return least_squares_var(panel, core_variables(panel, spec.var.core), spec.var)


@register_var(
    "bvar", msg("Bayesian VAR"), msg("The VAR with its coefficients shrunk by the Minnesota prior.")
)
@net_of_events
def fit_bvar(panel: Panel, spec: Specification) -> VarRule:
    return minnesota_var(panel, core_variables(panel, spec.var.core), spec.var)
