"""The one chance of recession, which no channel or prior changes, and that with a shock."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit
from nowcast_core.models.shared.bvar_priors import Sample, iterate
from nowcast_core.specification import Specification
from nowcast_core.transmission.priors import likeliest
from nowcast_core.transmission.quarters import Variable, quarterly_levels

YEAR, _LAGS, _DRAWS = 4, 2, 4000


class Recession(NamedTuple):
    """The chance of two quarterly falls of GDP in a row, ending in the year after `last`."""

    baseline: float
    with_shock: float
    last: pd.Period
    about_nowcast: bool


def recession(
    data: Dataset, spec: Specification, gdp: Variable, responses: np.ndarray
) -> Recession:
    """The errors of GDP's own Bayesian autoregression, laid about the nowcast if there is one.

    `responses` (any number of draws, quarters) are GDP's to a shock in the first quarter.
    """
    levels, usual = quarterly_levels(data, spec, [gdp])
    sample = Sample.of(np.where(usual[:, None], levels, np.nan), _LAGS)
    rng = np.random.default_rng(0)
    coefficients, factors = likeliest(sample).posterior(sample).draw(_DRAWS, rng)
    noise = rng.standard_normal((_DRAWS, YEAR, 1)) * factors
    past = levels.to_numpy()
    paths = iterate(coefficients, past, noise)[..., 0]
    growth = _nowcast_growth(data, spec, gdp)
    if growth is not None:
        paths += past[-1] + growth.cumsum() - paths.mean(axis=0)
    shocked = paths + np.resize(responses[:, :YEAR], paths.shape)
    baseline, with_shock = (recession_chance(past[:, 0], one) for one in (paths, shocked))
    return Recession(baseline, with_shock, levels.index[-1], growth is not None)


def recession_chance(past: np.ndarray, paths: np.ndarray) -> float:
    """The share of `paths` (draws, H) with two falls in a row; the first may be the last known."""
    known = np.broadcast_to(past[-2:], (len(paths), 2))
    falls = np.diff(np.hstack([known, paths])) < 0
    return float((falls[:, 1:] & falls[:, :-1]).any(axis=1).mean())


def _nowcast_growth(data: Dataset, spec: Specification, gdp: Variable) -> np.ndarray | None:
    """Adjusted growth on the previous quarter, in log points."""
    if gdp.info.frequency != "Q":
        return None
    if gdp.info != data.target(spec.target):
        sample = spec.model_dump(include={"start", "window", "clean", "exceptional", "country"})
        spec = Specification(target=gdp.info.series, **sample)
    try:
        growth = fit(data, spec.changed(growth="yoy", ahead=YEAR)).shown("qoq")[:YEAR]
    except InputError:
        return None
    return forms.to_log(growth) if np.isfinite(growth).all() else None
