"""From the published forms to growth. Arrays are (whole years of periods, series of one form).

Growth on a year earlier is in per cent. Growth on the previous period is 100 times the change in
the logarithm, so that periods add up. A `rate` is differenced instead, and `asis` and `event` are
unchanged.
"""

import numpy as np

INDEX_TO_DATE = ("ytd100", "ytd_yoy")
YEAR_ON_YEAR = ("yoy", "yoy100", *INDEX_TO_DATE)
"""Forms that give no level. The one rebuilt from them carries an arbitrary seasonal pattern."""
ON_PREVIOUS = ("pop", "pop100", "saar")
AS_THEY_ARE = ("asis", "event")
UNITLESS = ("rate", *AS_THEY_ARE)
_FADE = 0.9
"""How much of a shift between a year's periods is left in their shares a year later. It would be
1 but for rounding and changes of base, whose errors must not pile up."""


def to_log(per_cent: np.ndarray) -> np.ndarray:
    return 100 * np.log(np.where(per_cent > -100, 1 + per_cent / 100, np.nan))


def from_log(log_points: np.ndarray) -> np.ndarray:
    return 100 * np.expm1(np.minimum(log_points, 1e4) / 100)


def lagged(values: np.ndarray, lag: int, fill: float = np.nan) -> np.ndarray:
    result = np.full_like(values, fill)
    result[lag:] = values[: max(len(values) - lag, 0)]
    return result


def single_periods(
    values: np.ndarray, form: str, per_year: int, given: np.ndarray | None = None
) -> np.ndarray:
    """Undo cumulation since January, and turn an index or an annual rate into per cent.

    Periods that a later total of their year covers, such as a January that is never published,
    share what it adds. `given` is as in `chained_shares`.
    """
    if form == "saar":
        return from_log(to_log(values) / per_year)
    if form.endswith("100"):
        values = values - 100
    years = values.reshape(-1, per_year, values.shape[1]) if form.startswith("ytd") else values
    if form == "ytd":
        amounts = np.diff(years, axis=1, prepend=0)
        totals = _within_years(years, _profile(amounts).cumsum(axis=0))
        return np.diff(totals, axis=1, prepend=0).reshape(values.shape)
    if form in INDEX_TO_DATE:
        count = np.arange(1.0, per_year + 1)[:, None]
        filled = _within_years(years * count, count) / count
        return chained_shares(filled, given, to_date=True)[1].reshape(values.shape)
    return values


def chained_shares(
    growth: np.ndarray, given: np.ndarray | None = None, *, to_date: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Each period's share w of the year before, and its own y/y growth g; (years, periods, series).

    Growth `to_date` is G[k] = sum(w[j] g[j]) / sum(w[j]) over j <= k, which is solved for g. Next
    year's shares are in proportion to w (1 + g), so a slump lowers its period's weight. `given`
    (years, periods) has the shares that are known, and NaN; without it the first year's are equal.
    """
    shares, single = np.empty_like(growth), growth.copy()
    rows = [] if given is None else np.flatnonzero(~np.isnan(given).any(axis=1)).tolist()
    usual = given[rows[0], :, None] if given is not None and rows else np.ones((growth.shape[1], 1))
    tilt = np.zeros(growth.shape[1:])
    unknown = np.isnan(growth)
    whole, empty = ~unknown.any(axis=1), unknown.all(axis=(1, 2)).tolist()
    for year in range(len(growth)):
        if given is not None and year in rows:
            usual, tilt = given[year, :, None], 0 * tilt
        shares[year] = weights = usual * np.exp(tilt)
        if empty[year]:
            continue
        if to_date:
            totals = weights.cumsum(axis=0) * growth[year]
            single[year, 1:] = (totals[1:] - totals[:-1]) / weights[1:]
        logs = np.log(np.maximum(100 + single[year], 20))
        tilt = _FADE * tilt + np.where(whole[year], logs - logs.sum(axis=0) / len(logs), 0.0)
    return shares / shares.sum(axis=1, keepdims=True), single


def _profile(amounts: np.ndarray) -> np.ndarray:
    """Each period's usual size (periods, series), from whole years; equal where there are none."""
    whole = (amounts > 0).all(axis=1, keepdims=True)
    sizes = np.where(whole, amounts, 0.0).sum(axis=0)
    return np.where(whole.any(axis=0), sizes, 1.0)


def _within_years(totals: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
    """Missing totals before a published one of their year, in proportion to the part `elapsed`."""
    result, missing = totals.copy(), np.isnan(totals)
    elapsed = np.broadcast_to(elapsed, totals.shape[1:])
    for year, column in np.argwhere((missing[:, :-1] & ~missing[:, 1:]).any(axis=1)):
        known, at = ~missing[year, :, column], elapsed[:, column]
        result[year, :, column] = np.interp(
            at, [0, *at[known]], [0, *totals[year, known, column]], right=np.nan
        )
    return result


def impossible(values: np.ndarray, form: str, per_year: int) -> np.ndarray:
    """Where a value rules out a growth rate: an amount of zero or less, or a fall of 100%."""
    if form == "ytd":
        return single_periods(values, form, per_year) <= 0
    floor = -np.inf if form in UNITLESS else 0 if form == "level" or form.endswith("100") else -100
    return values <= floor


def bridged(values: np.ndarray) -> np.ndarray:
    """Gaps between two values filled along a straight line."""
    gaps = np.isnan(values)
    result, rows = values.copy(), np.arange(len(values))
    for column in np.flatnonzero((gaps[:-1] & ~gaps[1:]).sum(axis=0) + ~gaps[0] > 1):
        known = ~gaps[:, column]
        result[:, column] = np.interp(rows, rows[known], values[known, column], np.nan, np.nan)
    return result


def _log_level(single: np.ndarray, form: str) -> np.ndarray:
    return single if form == "rate" else 100 * np.log(np.where(single > 0, single, np.nan))


def yearly_growth(values: np.ndarray, form: str, per_year: int) -> np.ndarray:
    single = single_periods(values, form, per_year)
    if form in (*AS_THEY_ARE, *YEAR_ON_YEAR):
        return single
    if form in ON_PREVIOUS:
        steps = to_log(single)
        return from_log(steps + sum(lagged(steps, lag) for lag in range(1, per_year)))
    level = _log_level(single, form)
    change = level - lagged(level, per_year)
    return change if form == "rate" else from_log(change)


def period_growth(
    values: np.ndarray, form: str, per_year: int, *, bridge: bool = False
) -> np.ndarray:
    """Not seasonally adjusted. With `bridge`, gaps inside a series are interpolated.

    From y/y rates, growth[t] = growth[t - year] + yoy[t] - yoy[t - 1]. The first year's growth is
    unknown and taken as even, which is wrong by a fixed seasonal pattern and nothing else.
    """
    single = single_periods(values, form, per_year)
    if form in (*AS_THEY_ARE, *ON_PREVIOUS):
        growth = single if form in AS_THEY_ARE else to_log(single)
        return bridged(growth) if bridge else growth
    if form not in YEAR_ON_YEAR:
        level = _log_level(single, form)
        level = bridged(level) if bridge else level
        return level - lagged(level, 1)
    known = to_log(single)
    yearly = bridged(known)
    change = yearly - lagged(yearly, 1)
    opening = yearly[np.isnan(yearly).argmin(axis=0), np.arange(yearly.shape[1])]
    by_year = np.nan_to_num(change).reshape(-1, per_year, values.shape[1]).cumsum(axis=0)
    growth = by_year.reshape(values.shape) + opening / per_year
    unknown = np.isnan(yearly) if bridge else np.isnan(known - lagged(known, 1))
    return np.where(unknown, np.nan, growth)
