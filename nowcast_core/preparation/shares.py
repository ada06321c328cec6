"""Each period's share of its year: the weights of growth since January and of a year's growth."""

import re
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.preparation.transforms import grid_growth, in_periods, values_of

UNEQUAL = (20.0, 22.0, 25.0, 33.0)
"""About as unequal as quarters get, where a harvest and year-end spending follow the seasons."""
_TILTS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25)
_DECISIVE = 5.0
"""The gain in log likelihood for which equal quarters are given up: odds of 150 to 1."""
_GDP = re.compile(r"gdp|gross domestic|ввп|жіө|валов\w+ внутр|(?<![a-z])(pib|bip)(?![a-z])", re.I)
_WIDEST_RATIO = 2.5
"""Of a year's largest period to its smallest, in a series that is taken for the whole economy."""


class Given(NamedTuple):
    """What is known of the shares, as `forms.chained_shares` takes it, and from which series."""

    shares: np.ndarray | None = None
    source: SeriesInfo | None = None
    estimated: bool = False


def given_shares(
    data: Dataset,
    info: SeriesInfo,
    first: int,
    months: int,
    typed: tuple[float, ...] | None,
    source: str | None,
) -> Given:
    """For a target published only as growth.

    In this order: from a named series, from staff's weights, from an unadjusted twin of the target
    in the data, or from the indicators, if they leave no doubt.
    """
    if info.form not in forms.YEAR_ON_YEAR:
        return Given()
    if source:
        row = data.info(source)
        if row.form not in ("level", "ytd") or row.step > info.step:
            raise InputError(
                "{name} cannot give the weights of the target's periods. Set 'weights_from' to "
                "an unadjusted amount that is published at least as often as the target.",
                name=row.name,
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
    if twins:  # The total is larger than any of its parts.
        return max(twins, key=lambda twin: twin[0])[1]
    if info.form in forms.INDEX_TO_DATE and info.frequency == "Q":
        weights = memo(("quarter weights", data.key, info), lambda: _likeliest(data, info))
        if weights:
            return Given(typed_shares(weights, months // 12), estimated=True)
    return Given()


def _likeliest(data: Dataset, info: SeriesInfo) -> tuple[float, ...] | None:
    """The weights, between equal and `UNEQUAL`, whose quarters move most like the real block.

    With e the errors of changes in y/y growth on an index of the block's, and W the sums of the
    weights w since January, the published figures' log likelihood is -n/2 log(e'e) + sum log(W/w).
    """
    real = [row for row in data.table if row.block == "real" and row.frequency == "M"]
    values = values_of(data, [info, *real])
    monthly = forms.to_log(grid_growth(values[:, 1:], real, "yoy"))
    x = np.diff(in_periods(monthly, "yoy", 3), axis=0)
    published = values[2::3, :1].reshape(-1, 4, 1) - 100 * info.form.endswith("100")
    candidates = [tuple(25 + tilt * (share - 25) for share in UNEQUAL) for tilt in _TILTS]
    tried = [
        forms.chained_shares(published, typed_shares(one, len(published)), to_date=True)
        for one in candidates
    ]
    shares, single = np.concatenate(tried, axis=-1)
    y = np.diff(forms.to_log(single).reshape(-1, len(candidates)), axis=0)
    rows = ~np.isnan(y).any(axis=1) & ~np.isnan(x).all(axis=1)
    if rows.sum() < 12:
        return None
    x, y = np.nan_to_num(x[rows]), y[rows]
    x /= np.linalg.norm(x, axis=0) + 1e-9
    index = x @ (y[:, 0] @ x) ** 3
    errors = y - np.outer(index, index @ y / (index @ index + 1e-300))
    stretch = np.log(shares.cumsum(axis=1) / shares).reshape(-1, len(candidates))[1:][rows]
    likelihoods = stretch.sum(axis=0) - len(y) / 2 * np.log((errors**2).sum(axis=0) + 1e-300)
    best = int(likelihoods.argmax())
    return candidates[best] if likelihoods[best] - likelihoods[0] > _DECISIVE else None


def typed_shares(weights: tuple[float, ...], years: int) -> np.ndarray:
    shares = np.full((years, len(weights)), np.nan)
    shares[0] = weights
    return shares


def shares_in_words(weights: tuple[float, ...]) -> Message:
    a, b, c, d = map(round, weights)
    return msg("{a}, {b}, {c} and {d}% of the year", a=a, b=b, c=c, d=d)


def _amounts(
    data: Dataset, row: SeriesInfo, target: SeriesInfo, first: int, months: int
) -> np.ndarray:
    """(years, the target's periods), from the year before `first`."""
    values = on_grid(data, [row.series], first - 12, months)[row.step - 1 :: row.step]
    single = forms.single_periods(values, row.form, row.per_year)
    amounts = single.reshape(months // 12, target.per_year, -1).sum(axis=2)
    return np.where(amounts > 0, amounts, np.nan)


def _from_amounts(amounts: np.ndarray, row: SeriesInfo) -> Given:
    return Given(amounts, row) if (~np.isnan(amounts)).all(axis=1).any() else Given()
