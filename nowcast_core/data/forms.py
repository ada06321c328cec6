"""From the published forms to growth. Arrays are (whole years of periods, series of one form).

Growth on a year earlier is in per cent. Growth on the previous period is 100 times the change in
the logarithm, so that periods add up. A `rate` is differenced instead, and `asis` is unchanged.
"""

import numpy as np

YEAR_ON_YEAR = ("yoy", "yoy100", "ytd100")
"""Forms that give no level. The one rebuilt from them carries an arbitrary seasonal pattern."""
UNITLESS = ("rate", "asis")


def to_log(per_cent: np.ndarray) -> np.ndarray:
    return 100 * np.log(np.where(per_cent > -100, 1 + per_cent / 100, np.nan))


def from_log(log_points: np.ndarray) -> np.ndarray:
    return 100 * np.expm1(np.minimum(log_points, 1e4) / 100)


def lagged(values: np.ndarray, lag: int, fill: float = np.nan) -> np.ndarray:
    result = np.full_like(values, fill)
    result[lag:] = values[: max(len(values) - lag, 0)]
    return result


def single_periods(values: np.ndarray, form: str, per_year: int) -> np.ndarray:
    """Undo cumulation since January, and turn an index into per cent.

    The amounts behind a year-to-date index are unknown, so last year's periods are taken to be
    equal: period k's index is then k * index[k] - (k - 1) * index[k - 1].
    """
    if form in ("ytd", "ytd100"):
        place = (np.arange(len(values)) % per_year + 1)[:, None]
        totals = values * place if form == "ytd100" else values
        values = np.where(place == 1, totals, totals - lagged(totals, 1))
    return values - 100 if form.endswith("100") else values


def impossible(values: np.ndarray, form: str, per_year: int) -> np.ndarray:
    """Where a value rules out a growth rate: an amount of zero or less, or a fall of 100%."""
    floor = -np.inf if form in UNITLESS else 0 if form in ("level", "ytd") else -100
    return single_periods(values, form, per_year) <= floor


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
    if form == "asis" or form in YEAR_ON_YEAR:
        return single
    if form in ("pop", "pop100"):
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
    if form in ("asis", "pop", "pop100"):
        growth = single if form == "asis" else to_log(single)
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
