"""Choosing a prior and its hyperparameters by marginal likelihood, or by held-out quarters."""

from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from nowcast_core.models.shared import bvar_priors
from nowcast_core.models.shared.bvar_priors import Posterior, Sample, iterate

PriorName = Literal["litterman", "diffuse", "normal_wishart"]
PriorChoice = Literal[PriorName, "holdout"]
HOLDOUT_QUARTERS = 4
FEWEST_ROWS = 12
"""The fewest quarters, lags apart, that any fit here rests on."""
_PI_GRID = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
_ALPHA_STEPS = 24


class Prior(NamedTuple):
    """A prior with its hyperparameters: π1 and π2 for Litterman's, α for normal-inverse-Wishart."""

    name: PriorName
    hyperparameters: dict[str, float]
    rmse: float | None = None
    """On held-out quarters, if it was scored and the sample is long enough for it."""

    @property
    def isolates(self) -> bool:
        """Whether it all but rules out lagged effects of one series on another."""
        return self.hyperparameters.get("π2") == min(_PI_GRID)

    def posterior(self, sample: Sample) -> Posterior:
        values = self.hyperparameters
        if self.name == "litterman":
            # The variances are π1 / l and π2 σi² / (l σj²).
            return bvar_priors.minnesota(sample, values["π1"] ** 0.5, values["π2"] ** 0.5, 0.5, 1.0)
        if self.name == "normal_wishart":
            return bvar_priors.normal_wishart(sample, int(values["α"]))
        return bvar_priors.diffuse(sample)


def likeliest(sample: Sample) -> Prior:
    """The conjugate prior at the tightness that the data favour (Giannone et al. 2015).

    It shrinks a series' own lags and the others' alike. Forecast errors alone would choose a prior
    that shuts the others out, and with them the effects that are to be measured.
    """
    alpha = max(_alphas(sample), key=lambda one: bvar_priors.normal_wishart_evidence(sample, one))
    return Prior("normal_wishart", {"α": alpha})


def _alphas(sample: Sample) -> list[int]:
    least = sample.series + 2
    grid = np.geomspace(least, max(len(sample.y), least), _ALPHA_STEPS)
    return sorted({round(alpha) for alpha in grid.tolist()})


def holdout_starts(values: np.ndarray, lags: int, most: int) -> list[int]:
    """The first rows of the latest complete hold-out windows that leave enough to fit on."""
    starts: list[int] = []
    for start in range(len(values) - HOLDOUT_QUARTERS, lags, -1):
        if len(starts) == most or len(Sample.of(values[:start], lags).y) < FEWEST_ROWS:
            break
        if not np.isnan(values[start - lags : start + HOLDOUT_QUARTERS]).any():
            starts.append(start)
    return starts


def compare(values: np.ndarray, lags: int, starts: list[int]) -> tuple[Prior, ...]:
    """Each prior at its best hyperparameters. `values` is (T, n), NaN where it must not count.

    The score is the mean, over series and windows, of the RMSE over the window's four quarters
    divided by the series' standard deviation.
    """
    n, scale = values.shape[1], np.nanstd(values, axis=0, ddof=1)
    samples = {start: Sample.of(values[:start], lags) for start in starts}

    def score(prior: Prior) -> float:
        errors = [
            iterate(prior.posterior(sample).mean, values[:start], np.zeros((HOLDOUT_QUARTERS, n)))
            - values[start : start + HOLDOUT_QUARTERS]
            for start, sample in samples.items()
        ]
        return float((np.sqrt(np.square(errors).mean(axis=1)) / scale).mean())

    def best(priors: list[Prior]) -> Prior:
        scores = [score(prior) for prior in priors]
        return priors[np.argmin(scores)]._replace(rmse=min(scores))

    rows, regressors = samples[min(starts)].x.shape
    whole = Sample.of(values, lags)
    flat = Prior("diffuse", {})
    identified = rows > regressors and len(whole.y) >= regressors + n + 2
    return (
        best([Prior("litterman", {"π1": a, "π2": b}) for a, b in product(_PI_GRID, repeat=2)]),
        best([flat]) if identified else flat,
        best([Prior("normal_wishart", {"α": alpha}) for alpha in _alphas(whole)]),
    )
