"""Each period's share of its year: the weights of growth since January and of a year's growth."""

import re
from typing import NamedTuple

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, msg

UNEQUAL = (21.0, 23.0, 26.0, 30.0)
"""Quarters as unequal as they commonly are where a harvest and building follow the seasons."""
_GDP = re.compile(r"gdp|gross domestic|ввп|жіө|валов\w+ внутр|(?<![a-z])(pib|bip)(?![a-z])", re.I)
_WIDEST_RATIO = 2.5
"""Of a year's largest period to its smallest, in a series that is taken for the whole economy."""


class Given(NamedTuple):
    """What is known of the shares, as `forms.chained_shares` takes it, and from which series."""

    shares: np.ndarray | None = None
    source: SeriesInfo | None = None


def given_shares(
    data: Dataset,
    info: SeriesInfo,
    first: int,
    months: int,
    typed: tuple[float, ...] | None,
    source: str | None,
) -> Given:
    """For a target published only as growth: from a named series, staff's weights, or a twin."""
    if info.form not in forms.YEAR_ON_YEAR:
        return Given()
    if source:
        row = data.info(source)
        if row.form not in ("level", "ytd") or MONTHS_IN[row.frequency] > MONTHS_IN[info.frequency]:
            raise InputError(
                msg(
                    "{name} cannot give the weights of the target's periods. Set 'weights_from' to "
                    "an unadjusted amount that is published at least as often as the target.",
                    name=row.name,
                )
            )
        return _from_amounts(_amounts(data, row, info, first, months), row)
    if typed and info.frequency == "Q":
        return Given(typed_shares(typed, months // 12))
    twins = []
    for row in data.table if _GDP.search(f"{info.series} {info.label}") else ():
        unadjusted = row.form == "ytd" or (row.form == "level" and row.seasonal)
        if unadjusted and row.frequency == info.frequency and _GDP.search(row.series + row.label):
            amounts = _amounts(data, row, info, first, months)
            whole = amounts[~np.isnan(amounts).any(axis=1)]
            if len(whole) and whole[-1].max() < _WIDEST_RATIO * whole[-1].min():
                twins.append((whole[-1].sum(), _from_amounts(amounts, row)))
    # The total is larger than any of its parts.
    return max(twins, key=lambda twin: twin[0])[1] if twins else Given()


def typed_shares(weights: tuple[float, ...], years: int) -> np.ndarray:
    shares = np.full((years, len(weights)), np.nan)
    shares[0] = weights
    return shares


def _amounts(
    data: Dataset, row: SeriesInfo, target: SeriesInfo, first: int, months: int
) -> np.ndarray:
    """(years, the target's periods), from the year before `first`."""
    step = MONTHS_IN[row.frequency]
    values = on_grid(data, [row.series], first - 12, months)[step - 1 :: step]
    single = forms.single_periods(values, row.form, 12 // step)
    amounts = single.reshape(months // 12, 12 // MONTHS_IN[target.frequency], -1).sum(axis=2)
    return np.where(amounts > 0, amounts, np.nan)


def _from_amounts(amounts: np.ndarray, row: SeriesInfo) -> Given:
    return Given(amounts, row) if (~np.isnan(amounts)).all(axis=1).any() else Given()
