"""One channel from the data to its responses, summary and chance of recession."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.shared.bvar_priors import Posterior, Sample, iterate
from nowcast_core.specification import Specification
from nowcast_core.transmission.channels import ROLES, Setup
from nowcast_core.transmission.priors import (
    FEWEST_ROWS,
    HOLDOUT_QUARTERS,
    Prior,
    Score,
    compare,
    holdout_starts,
)
from nowcast_core.transmission.quarters import Variable, quarterly_levels, variables_of
from nowcast_core.transmission.responses import impulse_responses, recession_chance

DRAWS = 2000
BANDS = (0.9, 0.68)
_YEAR, _SHORT_YEARS = 4, 10


class Response(NamedTuple):
    """By quarters since the shock, in per cent of the level (a rate's in percentage points)."""

    variable: Variable
    median: np.ndarray
    bands: dict[float, np.ndarray]
    """By coverage, the lower and the upper edge."""
    at_mean: np.ndarray
    """The response of the VAR whose coefficients are the posterior mean."""

    @property
    def lag(self) -> int:
        """The quarter in which the median is furthest from zero."""
        return int(np.abs(self.median).argmax())

    @property
    def peak(self) -> float:
        return float(self.median[self.lag])

    @property
    def significance(self) -> float | None:
        """The widest band that leaves out zero at the peak."""
        clear = (c for c, edges in self.bands.items() if edges[:, self.lag].prod() > 0)
        return max(clear, default=None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Transmission:
    setup: Setup
    shock: Variable
    size: float
    responses: tuple[Response, ...]
    """In the order of identification."""
    scores: tuple[Score, ...]
    prior: Prior
    holdouts: int
    posterior: Posterior
    levels: pd.DataFrame
    """The VAR's data, by quarter: 100 times the logarithm, or a rate as it is."""
    rows: int
    """The quarters that the estimates rest on."""
    recession: float
    """The chance of two quarterly falls of GDP in a row, ending within four quarters."""
    recession_with_shock: float
    notes: tuple[Message, ...]

    def response(self, role: str) -> Response | None:
        return next((one for one in self.responses if one.variable.role == role), None)


def transmission(data: Dataset, spec: Specification, setup: Setup | None = None) -> Transmission:
    """Of `spec`, only the target, the sample and the exceptional periods count."""
    setup = setup or Setup()
    used = spec.model_dump_json(include={"target", "start", "window", "clean", "exceptional"})
    key = ("transmission", data.key, used, setup.model_dump_json())
    try:
        return memo(key, lambda: _analyse(data, spec, setup))
    except np.linalg.LinAlgError:
        raise InputError(
            msg("Some series of this channel repeat each other. Leave one of them out.")
        ) from None


def _analyse(data: Dataset, spec: Specification, setup: Setup) -> Transmission:
    variables, notes = variables_of(data, spec, setup)
    roles = [variable.role for variable in variables]
    shock, gdp, size = roles.index(setup.shocked), roles.index("gdp"), setup.shock_size
    if not size:
        raise InputError(msg("A shock of zero moves nothing. Enter another size."))
    levels, usual = quarterly_levels(data, spec, variables)
    values = np.where(usual[:, None], levels, np.nan)
    sample = Sample.of(values, setup.lags)
    starts = holdout_starts(values, setup.lags, setup.holdouts)
    if not starts:
        raise InputError(
            msg(
                "The channel's series share {count} quarters outside exceptional periods, and it "
                "needs at least {needed} in a row. Load longer series, leave out the shortest, or "
                "use fewer lags.",
                count=int(usual.sum()),
                needed=FEWEST_ROWS + HOLDOUT_QUARTERS + setup.lags,
            )
        )
    scores = compare(values, setup.lags, starts)
    prior = _chosen(scores, setup)
    posterior = prior.posterior(sample)

    rng = np.random.default_rng(0)
    coefficients, factors = posterior.draw(DRAWS, rng)
    draws = impulse_responses(coefficients, factors, shock, size, setup.horizon)
    factor = np.linalg.cholesky(posterior.covariance)
    at_mean = impulse_responses(posterior.mean, factor, shock, size, setup.horizon)
    median = np.median(draws, axis=0)
    bands = {c: np.quantile(draws, [0.5 - c / 2, 0.5 + c / 2], axis=0) for c in BANDS}
    past = levels.to_numpy()
    noise = rng.standard_normal((DRAWS, _YEAR, len(roles))) @ factors.mT
    paths = iterate(coefficients, past, noise)[..., gdp]
    result = Transmission(
        setup=setup,
        shock=variables[shock],
        size=size,
        responses=tuple(
            Response(one, median[:, i], {c: b[..., i] for c, b in bands.items()}, at_mean[:, i])
            for i, one in enumerate(variables)
        ),
        scores=scores,
        prior=prior,
        holdouts=len(starts),
        posterior=posterior,
        levels=levels,
        rows=len(sample.y),
        recession=recession_chance(past[:, gdp], paths),
        recession_with_shock=recession_chance(past[:, gdp], paths + draws[:, :_YEAR, gdp]),
        notes=tuple(notes),
    )
    return replace(result, notes=(*notes, *_cautions(result)))


def _cautions(result: Transmission) -> Iterator[Message]:
    if result.rows < _YEAR * _SHORT_YEARS:
        yield msg(
            "The sample is short: only {count} quarters to estimate on. Treat the result with "
            "caution.",
            count=result.rows,
        )
    if result.prior.isolates:
        yield msg(
            "The prior that forecasts best mutes effects between series. Try the other priors too."
        )
    for response in result.responses if result.shock.role == "rate" else ():
        same_way = response.significance and response.peak * result.size > 0
        if same_way and response.variable.role in ("gdp", "prices"):
            yield msg(
                "{name}: a move in step with the interest rate is a known puzzle of small VARs. It "
                "usually reflects the bank's foresight, not the effect of policy.",
                name=ROLES[response.variable.role],
            )


def _chosen(scores: tuple[Score, ...], setup: Setup) -> Prior:
    usable = [s for s in scores if s.rmse is not None and setup.prior in (None, s.prior.name)]
    if not usable:
        raise InputError(
            msg(
                "The diffuse prior needs more quarters than an equation has coefficients. "
                "Use fewer lags or series, or another prior."
            )
        )
    return min(usable, key=lambda score: score.rmse or 0.0).prior
