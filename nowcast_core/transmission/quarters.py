"""A channel's series, checked and as quarterly log levels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import last_months
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.shared.var_roles import Role, guess_roles
from nowcast_core.preparation.selection import first_impossible
from nowcast_core.preparation.transforms import levels, sample_start, usual_months, values_of
from nowcast_core.specification import Specification
from nowcast_core.transmission.channels import CHANNELS, ROLES, Setup


class Variable(NamedTuple):
    role: Role
    info: SeriesInfo

    @property
    def is_rate(self) -> bool:
        """Whether it enters as it is and responds in percentage points, not in per cent."""
        return self.info.form in forms.UNITLESS


def roles_of(data: Dataset, spec: Specification, setup: Setup) -> dict[Role, str]:
    """The recognised series, as the user has amended them."""
    guessed = guess_roles(data.target(spec.target), data.table)
    guessed = {role: name for role, name in guessed.items() if name not in setup.roles.values()}
    return {role: name for role, name in (guessed | setup.roles).items() if name}


def variables_of(
    data: Dataset, spec: Specification, setup: Setup
) -> tuple[list[Variable], list[Message]]:
    """The channel's series in their order, and notes on the roles that none fills."""
    channel, roles = CHANNELS[setup.channel], roles_of(data, spec, setup)
    order = setup.ordered
    if len(set(order)) < len(order):
        raise InputError("The order names a role twice. Name each only once.")
    needed: tuple[Role, ...] = ("gdp", channel.shock, setup.shocked, *channel.needs)
    for role in needed:
        if role not in roles:
            raise InputError(
                "This channel needs a series for the role '{role}'. Choose one for it, or "
                "choose another channel.",
                role=ROLES[role],
            )
        if role not in order:
            raise InputError("The order must include '{role}'. Add it.", role=ROLES[role])
    variables = [Variable(role, data.info(roles[role])) for role in order if role in roles]
    for place, (_, info) in enumerate(variables):
        if info in [other.info for other in variables[:place]]:
            raise InputError("{name} has two roles. Give it only one.", name=info.name)
    return variables, [
        msg("No series has the role '{role}', so the channel does without it.", role=ROLES[role])
        for role in order
        if role not in roles
    ]


def quarterly_levels(
    data: Dataset, spec: Specification, variables: Sequence[Variable]
) -> tuple[pd.DataFrame, np.ndarray]:
    """The whole quarters that all the series share, and which of those are not exceptional."""
    exceptional = spec.exceptional if spec.clean else ()
    since = sample_start(data, spec.start, spec.window)
    columns = {}
    for variable in variables:
        info = variable.info
        _check(data, variable, since)
        own = levels(data, info.series, exceptional)
        grouped = own.groupby(own.index.asfreq("Q"))
        level = grouped.mean()[grouped.count() == 3 // info.step]
        columns[info.series] = level if variable.is_rate else 100 * np.log(level[level > 0])
    frame = pd.DataFrame(columns).dropna()
    ends = last_months(pd.PeriodIndex(frame.index, freq="Q")).to_numpy()
    frame, ends = frame[ends - 2 >= since], ends[ends - 2 >= since]
    for variable in variables if len(frame) > 2 else ():
        if frame[variable.info.series].diff().std() < 1e-8:
            raise InputError(
                "{name} never changes, or always by the same step, so it has no shocks to "
                "study. Choose another series.",
                name=variable.info.name,
            )
    usual = usual_months(data.first, len(data.values), exceptional).reshape(-1, 3)
    return frame, usual[(ends - data.first) // 3].min(axis=1)


def _check(data: Dataset, variable: Variable, since: int) -> None:
    info = variable.info
    if info.frequency == "A":
        raise InputError("{name} is annual. Choose a monthly or quarterly series.", name=info.name)
    if variable.role == "gdp" and variable.is_rate:
        raise InputError(
            "{name} stands for GDP, so it must be an amount, an index or a growth rate. "
            "Choose another series, or correct its form in the series table.",
            name=info.name,
        )
    for period, _ in first_impossible(values_of(data, [info]), [info], data.first, since).values():
        raise InputError(
            "{name} is zero or negative in {period}, so it has no logarithm. Choose another "
            "series, or set its form to 'rate' in the series table.",
            name=info.name,
            period=period,
        )
