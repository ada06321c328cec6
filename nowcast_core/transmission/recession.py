"""The paths of GDP behind the one chance of recession, which no channel or prior changes."""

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
from nowcast_core.transmission.responses import recession_chance

YEAR, _LAGS, _DRAWS = 4, 2, 4000


class Prospects(NamedTuple):
    past: pd.Series
    """100 times the logarithm of adjusted GDP."""
    paths: np.ndarray
    """(draws, the four quarters after the last published one)."""
    about_nowcast: bool

    def chance(self, responses: np.ndarray | None = None) -> float:
        """With `responses` (any number of draws, quarters), of a shock in the first quarter."""
        added = 0 if responses is None else np.resize(responses[:, :YEAR], self.paths.shape)
        return recession_chance(self.past.to_numpy(), self.paths + added)


def prospects(data: Dataset, spec: Specification, gdp: Variable) -> Prospects:
    """The errors of GDP's own Bayesian autoregression, laid about the nowcast if there is one."""
    levels, usual = quarterly_levels(data, spec, [gdp])
    sample = Sample.of(np.where(usual[:, None], levels, np.nan), _LAGS)
    rng = np.random.default_rng(0)
    coefficients, factors = likeliest(sample).posterior(sample).draw(_DRAWS, rng)
    noise = rng.standard_normal((_DRAWS, YEAR, 1)) * factors
    past, paths = levels.iloc[:, 0], iterate(coefficients, levels.to_numpy(), noise)[..., 0]
    growth = _nowcast_growth(data, spec, gdp)
    if growth is not None:
        paths += past.iloc[-1] + growth.cumsum() - paths.mean(axis=0)
    return Prospects(past, paths, growth is not None)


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
