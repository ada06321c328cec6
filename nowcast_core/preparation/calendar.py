"""What differs between one March and the next: its days, its working days and its holidays."""

import warnings
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from dateutil.easter import EASTER_ORTHODOX, easter

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.specification import Specification

LENGTH = msg("the leap day")
WEEKDAYS = msg("weekdays")
WORKING_DAYS = msg("working days")
ORTHODOX_EASTER = msg("Orthodox Easter")
_T_DAYS, _T_FEASTS, _T_UNASKED = 2.5, 3.0, 5.0
"""The t-ratios needed: about 1% for days, and less for feasts, of which many are tried. With no
country, Orthodox Easter needs far more, or it stands in for other holidays of April and May."""
_NORMAL_YEARS = range(2000, 2028)
"""Weekdays repeat every 28 years. A normal March is the mean of these years' Marches."""
_CUSTOM_YEARS = range(2012, 2022)
"""A country keeps a feast if it had a day off for it in nearly all of these years."""

Window = tuple[int, int]
"""The first and the last day of a stretch, counted from the feast."""
_EASTER_WINDOWS = ((-8, -1), (-2, 1), (0, 0))
_LUNAR_FEASTS: dict[str, tuple[Message, tuple[Window, ...]]] = {
    "Chinese New Year": (msg("the lunar New Year"), ((-15, -1), (0, 6), (7, 20))),
    "Eid al-Fitr": (msg("Ramadan and Eid al-Fitr"), ((-30, -1), (-3, 6))),
    "Eid al-Adha": (msg("Eid al-Adha"), ((-1, 4),)),
    "Diwali": (msg("Diwali"), ((-10, -1), (0, 6))),
}
"""By their names in Singapore's calendar, which has all four."""


class Calendar(NamedTuple):
    """A country's working days, with staff's own dates. With neither, Monday to Friday."""

    country: str | None = None
    days_off: tuple[date, ...] = ()
    days_worked: tuple[date, ...] = ()

    @classmethod
    def of(cls, spec: Specification) -> "Calendar | None":
        """None if the specification asks for no calendar adjustment."""
        country = country_code(spec.country) if spec.country else None
        for day in sorted(set(spec.days_off) & set(spec.days_worked)):
            raise InputError(
                "{day} is listed both as a day off and as a day worked. Remove one of the two.",
                day=day.isoformat(),
            )
        wanted = spec.clean and spec.calendar
        return cls(country, spec.days_off, spec.days_worked) if wanted else None


class Regressors(NamedTuple):
    causes: tuple[Message, ...]
    values: np.ndarray
    """(periods, causes): days above the season's normal, in per cent of a period's days."""
    needed: np.ndarray
    """The t-ratio at which each is kept."""


@lru_cache(maxsize=2)
def countries(*, aliases: bool = False) -> tuple[str, ...]:
    """Two-letter codes of the countries whose holidays are known; with `aliases`, others too."""
    from holidays.registry import EntityLoader

    return tuple(EntityLoader.get_country_codes(include_aliases=aliases))


def country_code(text: str) -> str:
    if text.upper() not in countries(aliases=True):
        raise InputError(
            "There is no calendar for the country '{country}'. Give its two-letter code, such "
            "as KZ, or leave it out and list the days off yourself.",
            country=text,
        )
    return text.upper()


def regressors(calendar: Calendar, first: int, months: int, per_year: int) -> Regressors:
    """For whole years of `months` from the January `first`, and the year before them."""
    first, months, step = first - 12, months + 12, 12 // per_year
    start = min(first // 12, _NORMAL_YEARS.start)
    stop = max((first + months) // 12, _NORMAL_YEARS.stop + 10)  # one table for all origins
    table = _table(calendar, range(start, stop), step)
    return table._replace(values=table.values[(first - 12 * start) // step :][: months // step])


@lru_cache(maxsize=32)
def _table(calendar: Calendar, years: range, step: int) -> Regressors:
    months = np.arange(12 * (years.start - 1970), 12 * (years.stop - 1970) + 1, step)
    edges = months.astype("datetime64[M]").astype("datetime64[D]")
    days = np.arange(edges[0], edges[-1])
    weekdays, working = _working_days(calendar, years, days)
    saturdays, sundays = (np.is_busday(days, weekmask=name) for name in ("Sat", "Sun"))
    every = np.ones(len(days))
    # Each cause: which days count, and which days they are a share of.
    kinds = [(LENGTH, every, every), (WEEKDAYS, weekdays, weekdays)]
    kinds.append((WEEKDAYS, 1.0 * saturdays - sundays, every))
    if (working != weekdays).any():
        kinds.append((WORKING_DAYS, working, weekdays))
    for cause, dates, windows in _feasts(calendar, years, step):
        for before, after in windows:
            stretch = dates[:, None] + np.arange(before, after + 1)
            kinds.append((cause, np.isin(days, stretch), every))

    starts = (edges[:-1] - edges[0]).astype(int)
    shares = np.column_stack(
        [
            100 * np.add.reduceat(counted.astype(float), starts) / (whole.sum() / len(starts))
            for _, counted, whole in kinds
        ]
    ).reshape(len(years), 12 // step, -1)
    normal = shares[_NORMAL_YEARS.start - years.start :][: len(_NORMAL_YEARS)].mean(axis=0)
    causes = tuple(kind[0] for kind in kinds)
    needed = dict.fromkeys((LENGTH, WEEKDAYS, WORKING_DAYS), _T_DAYS)
    needed[ORTHODOX_EASTER] = _T_FEASTS if calendar.country else _T_UNASKED
    ratios = np.array([needed.get(cause, _T_FEASTS) for cause in causes])
    return Regressors(causes, (shares - normal).reshape(len(starts), -1), ratios)


def _working_days(
    calendar: Calendar, years: range, days: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which days lie outside the weekend, and which are worked."""
    weekend, off, worked = _public_days(calendar.country, years)
    weekdays = np.is_busday(days, weekmask=[day not in weekend for day in range(7)])
    working = (weekdays & ~np.isin(days, off)) | np.isin(days, worked)
    working |= np.isin(days, _days(calendar.days_worked))
    return weekdays, working & ~np.isin(days, _days(calendar.days_off))


@lru_cache(maxsize=8)
def _public_days(country: str | None, years: range) -> tuple[set[int], np.ndarray, np.ndarray]:
    """The weekend (Monday is 0), the days off, and the weekend days worked by decree."""
    if country is None:
        return {5, 6}, _days([]), _days([])
    import holidays

    with warnings.catch_warnings(action="ignore"):  # of years that a calendar does not reach
        public = holidays.country_holidays(country, years=years)
    return set(public.weekend), _days(public), _days(public.weekend_workdays)


def _feasts(
    calendar: Calendar, years: range, step: int
) -> Iterable[tuple[Message, np.ndarray, tuple[Window, ...]]]:
    """Western Easter is tried everywhere, for it moves trade also where it gives no day off."""
    yield msg("Easter"), _days(easter(year) for year in years), _EASTER_WINDOWS
    off = _public_days(calendar.country, years)[1]
    orthodox = _days(easter(year, EASTER_ORTHODOX) for year in years)
    # It hardly ever leaves the second quarter.
    christmas = _days(date(year, 1, 7) for year in years)
    if step == 1 and (
        calendar.country is None or _is_kept(orthodox, off) or _is_kept(christmas, off)
    ):
        yield ORTHODOX_EASTER, orthodox, _EASTER_WINDOWS
    if calendar.country is None:
        return
    import holidays

    lunar = holidays.country_holidays("SG", years=years, language="en_US", observed=False)
    for name, (cause, windows) in _LUNAR_FEASTS.items():
        dates = _days(lunar.get_named(name))
        dates = dates[np.diff(dates.astype(int), prepend=-(10**6)) > 30]  # first days only
        if _is_kept(dates, off):
            yield cause, dates, windows


def _is_kept(feast: np.ndarray, off: np.ndarray) -> bool:
    lately = feast[np.isin(feast.astype("datetime64[Y]").astype(int) + 1970, _CUSTOM_YEARS)]
    return bool(np.isin(lately[:, None] + np.arange(-1, 2), off).any(axis=1).mean() >= 0.8)


def _days(dates: Iterable[date]) -> np.ndarray:
    return np.array(sorted(dates), "datetime64[D]")
