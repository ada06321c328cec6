"""From annual GDP and consumption to paths, with and without turning points, and their errors."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from nowcast_core.cache import memo
from nowcast_core.data.periods import MONTHS_IN, frequency_of
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.progress import Progress, silent, stage
from nowcast_core.turning.growth_model import Parameters, calibrate, simulate

VARIABLES = ("gdp", "consumption")
FEWEST_YEARS = 5
MOST_TURNS = 4
AHEAD = 3
"""The paths run at least this many years past the calibration."""
EXPERIMENTAL = msg(
    "This method is experimental, as its authors say. Its results depend on the years chosen as "
    "turning points: do not publish them as a forecast."
)


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One calibration. `paths` is by year, with columns (variable, mean | low | high); the band
    holds half of the paths. `fit` and `holdout` are each variable's MAPE, in per cent."""

    turns: tuple[int, ...]
    parameters: Parameters
    paths: pd.DataFrame
    fit: dict[str, float]
    holdout: dict[str, float]


@dataclass(frozen=True)
class TurningPoints:
    """`naive` is the hold-out MAPE of repeating the year `until`; empty without a hold-out."""

    actual: pd.DataFrame
    until: int
    with_turns: Variant
    without_turns: Variant
    naive: dict[str, float]

    @property
    def notes(self) -> list[Message]:
        error = max(self.with_turns.fit.values())
        poor_fit = msg(
            "The model misses by {error:.1f}% on average even inside the calibration. Check "
            "the units, or try fewer years or other turning points.",
            error=error,
        )
        return [poor_fit] if error > 5 else []


def annual(series: pd.Series) -> pd.Series:
    """By year, from a series by period: the sum of each year that is complete."""
    periods = 12 // MONTHS_IN[frequency_of(series.index)]
    return series.groupby(series.index.year).sum(min_count=periods).dropna()


def annual_table(gdp: pd.Series, consumption: pd.Series) -> pd.DataFrame:
    """Two series by year, checked, on the years that they share."""
    table = pd.DataFrame({"gdp": gdp, "consumption": consumption}).dropna()
    if gdp.name == consumption.name:
        raise InputError("GDP and consumption must be two different series.")
    if len(table) < FEWEST_YEARS:
        raise InputError(
            "The model needs {needed} complete years of both GDP and consumption, and there "
            "are {found}. Add earlier years.",
            needed=FEWEST_YEARS,
            found=len(table),
        )
    for series in (gdp, consumption):
        _require_amounts(series.loc[table.index])
    missing = sorted(set(range(table.index[0], table.index[-1])) - set(table.index))
    if missing:
        raise InputError(
            "GDP or consumption has no value for {year}. Fill it in, or start after that year.",
            year=missing[-1],
        )
    share = (table["consumption"] / table["gdp"]).mean()
    if not 0.15 < share < 1.5:
        raise InputError(
            "'{name}' is {share:.1f}% of GDP, which consumption cannot be. Give both as "
            "amounts in the same units and prices: the model cannot use an index.",
            name=str(consumption.name),
            share=100 * float(share),
        )
    return table


def _require_amounts(series: pd.Series) -> None:
    if (series <= 0).any():
        raise InputError(
            "'{name}' is not positive in {year}. The model needs amounts above zero, not "
            "growth rates.",
            name=str(series.name),
            year=int(series.index[series <= 0][0]),
        )


def suggest_turns(gdp: pd.Series) -> tuple[int, ...]:
    """Up to three years in which growth changes sign, or moves by two standard deviations.

    The sharpest go first. They are two years apart and never the last year, so that the δ which
    makes the forecast does not rest on one number.
    """
    growth = gdp.pct_change().dropna()
    swing = growth.diff().abs()
    sharp = (growth * growth.shift() < 0) | (swing > max(2 * growth.std(), 0.01))
    falls = (growth < 0).astype(int)
    chosen: list[int] = []
    # A fall outranks the rebound next to it.
    for year in sorted(growth.index[sharp], key=lambda year: (-falls[year], -swing[year])):
        spaced = all(abs(year - other) >= 2 for other in chosen)
        if spaced and year < growth.index[-1]:
            chosen.append(int(year))
    return tuple(sorted(chosen[:3]))


def price_ratio(current: pd.Series, constant: pd.Series, years: pd.Index) -> pd.Series:
    """Current over constant prices: a natural cubic spline through the years that have both.

    Outside them it follows its average growth, since a spline's last slope is one year's noise.
    """
    ratio = (current / constant).dropna()
    if len(ratio) < 2:
        raise InputError(
            "'{name}' needs values in at least two of the model's years to give prices.",
            name=str(current.name),
        )
    _require_amounts(ratio.rename(current.name))
    first, last = ratio.index[[0, -1]]
    inside = np.clip(years, first, last)
    inflation = (ratio[last] / ratio[first]) ** (1 / (last - first))
    spline = scipy.interpolate.CubicSpline(ratio.index, ratio, bc_type="natural")
    return pd.Series(spline(inside) * inflation ** np.asarray(years - inside), years)


def _mape(forecast: pd.DataFrame | pd.Series, actual: pd.DataFrame) -> dict[str, float]:
    return (100 * (forecast / actual - 1).abs().mean()).to_dict() if len(actual) else {}


def _variant(
    actual: pd.DataFrame, until: int, turns: tuple[int, ...], progress: Progress
) -> Variant:
    years = pd.RangeIndex(actual.index[0], max(actual.index[-1], until + AHEAD) + 1)
    # The growth into a turning year is the first to have the new δ.
    spans = np.searchsorted(turns, years[1:], side="right")
    values = actual.loc[:until].to_numpy()
    used = spans[: len(values) - 1]
    key = ("turning points", values.tobytes(), used.tobytes())
    found = memo(key, lambda: calibrate(values, used, progress))
    paths = simulate(found, values[0], spans)
    low, high = np.quantile(paths, [0.25, 0.75], axis=2)
    parts = {"mean": paths.mean(axis=2), "low": low, "high": high}
    frames = {name: pd.DataFrame(part, years, VARIABLES) for name, part in parts.items()}
    return Variant(
        turns=turns,
        parameters=found,
        paths=pd.concat(frames, axis=1).swaplevel(axis=1),
        fit=_mape(frames["mean"], actual.loc[years[1] : until]),
        holdout=_mape(frames["mean"], actual.loc[until + 1 :]),
    )


def turning_points(
    actual: pd.DataFrame, until: int, turns: Iterable[int] = (), progress: Progress = silent
) -> TurningPoints:
    """Calibrate an `annual_table` up to the year `until`; the later years are the hold-out."""
    first, last, turns = int(actual.index[0]), int(actual.index[-1]), tuple(sorted(set(turns)))
    if not first + FEWEST_YEARS - 1 <= until <= last:
        raise InputError(
            "The calibration needs at least {needed} years of data. End it in a year from "
            "{low} to {high}.",
            needed=FEWEST_YEARS,
            low=first + FEWEST_YEARS - 1,
            high=last,
        )
    for year in turns:
        if not first + 2 <= year <= until:
            raise InputError(
                "{year} cannot be a turning point. Choose years from {low} to {high}, inside "
                "the calibration.",
                year=year,
                low=first + 2,
                high=until,
            )
    if len(turns) > MOST_TURNS:
        raise InputError("The calibration can take at most {most} turning points.", most=MOST_TURNS)
    plain = _variant(actual, until, (), stage(progress, 0, 2))
    turned = _variant(actual, until, turns, stage(progress, 1, 2))
    naive = _mape(actual.loc[until], actual.loc[until + 1 :])
    return TurningPoints(actual, until, with_turns=turned, without_turns=plain, naive=naive)
