"""One channel from the data to its responses, summary and chance of recession."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.shared.bvar_priors import Posterior, Sample
from nowcast_core.models.shared.var_roles import Role
from nowcast_core.specification import Specification
from nowcast_core.transmission import priors
from nowcast_core.transmission.channels import ROLES, Identification, Setup
from nowcast_core.transmission.priors import Prior
from nowcast_core.transmission.quarters import Variable, quarterly_levels, variables_of
from nowcast_core.transmission.recession import YEAR, Recession, recession
from nowcast_core.transmission.responses import recursive_impact, responses_to, restricted_impacts

DRAWS = 2000
_SIGNS = {"+": 1, "-": -1}
BANDS = (0.9, 0.68)
_SHORT_YEARS, _FEWEST_DRAWS = 10, 200
_SELDOM = 0.05
"""Two signs that were a toss of a coin each would fit a quarter of the candidates."""


class Response(NamedTuple):
    """By quarters since the shock, in per cent of the level (a rate's in percentage points)."""

    variable: Variable
    median: np.ndarray
    bands: dict[float, np.ndarray]
    """By coverage, the lower and the upper edge."""
    at_mean: np.ndarray
    """The response in the recursive order, of the VAR whose coefficients are the posterior mean."""
    assumed: int
    """+1 or -1 if the sign of its first year was assumed, 0 if it was left to the data."""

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
    responses: dict[Role, Response]
    """In the recursive order."""
    identification: Identification
    draws: np.ndarray
    """(draws, quarters, responses)."""
    fitting: float
    """The share of candidate shocks that had the assumed signs."""
    scores: tuple[Prior, ...]
    """Each prior at its best on the held-out quarters."""
    prior: Prior
    holdouts: int
    posterior: Posterior
    levels: pd.DataFrame
    """The VAR's data, by quarter: 100 times the logarithm, or a rate as it is."""
    recession: Recession
    notes: tuple[Message, ...] = ()

    def is_puzzle(self, response: Response) -> bool:
        """Whether it moves in step with a shock to the interest rate."""
        return self.shock.role == "rate" and response.peak * self.size > 0


def transmission(data: Dataset, spec: Specification, setup: Setup | None = None) -> Transmission:
    """The responses take the target, the sample and the exceptional periods from `spec`."""
    setup = setup or Setup()
    used = spec.model_dump_json(exclude={"growth", "ahead", "skew"})
    key = ("transmission", data.key, used, setup.model_dump_json())
    try:
        return memo(key, lambda: _analyse(data, spec, setup))
    except np.linalg.LinAlgError:
        raise InputError(
            "Some series of this channel repeat each other. Leave one of them out."
        ) from None


def _analyse(data: Dataset, spec: Specification, setup: Setup) -> Transmission:
    variables, notes = variables_of(data, spec, setup)
    roles = [variable.role for variable in variables]
    shock, gdp, size = roles.index(setup.shocked), roles.index("gdp"), setup.shock_size
    if not size:
        raise InputError("A shock of zero moves nothing. Enter another size.")
    levels, usual = quarterly_levels(data, spec, variables)
    values = np.where(usual[:, None], levels, np.nan)
    sample = Sample.of(values, setup.lags)
    starts = priors.holdout_starts(values, setup.lags, setup.holdouts)
    if not starts:
        raise InputError(
            "The channel's series share {count} quarters outside exceptional periods, and it "
            "needs at least {needed} in a row. Load longer series, leave out the shortest, or "
            "use fewer lags.",
            count=int(usual.sum()),
            needed=priors.FEWEST_ROWS + priors.HOLDOUT_QUARTERS + setup.lags,
        )
    scores = priors.compare(values, setup.lags, starts)
    prior = _chosen(scores, setup) if setup.prior else priors.likeliest(sample)
    posterior = prior.posterior(sample)

    rng = np.random.default_rng(0)
    coefficients, factors = posterior.draw(DRAWS, rng)
    impacts = recursive_impact(factors, shock)
    identification, signs, fitting = setup.identified_by, {}, 1.0
    if identification == "signs":
        signs = {roles.index(r): _SIGNS[sign] for r, sign in setup.assumed.items() if r in roles}
        kept, restricted, fitting = restricted_impacts(coefficients, factors, shock, signs, rng)
        if len(kept) >= _FEWEST_DRAWS:
            coefficients, impacts = coefficients[kept], restricted
        elif setup.identification or setup.signs:
            raise InputError(
                "Hardly any shock in this data has the assumed signs. Leave a response free, "
                "or choose the recursive order."
            )
        else:
            identification, signs = "recursive", {}
            notes.append(
                msg("The data contradict the usual signs, so the recursive order is used.")
            )
    draws = responses_to(coefficients, size * impacts, setup.horizon)
    impact = recursive_impact(np.linalg.cholesky(posterior.covariance), shock)
    at_mean = responses_to(posterior.mean, size * impact, setup.horizon)
    responses = {}
    for place, variable in enumerate(variables):
        own, assumed = draws[..., place], signs.get(place, 0) * (1 if size > 0 else -1)
        bands = {c: np.quantile(own, [0.5 - c / 2, 0.5 + c / 2], axis=0) for c in BANDS}
        median = np.median(own, axis=0)
        responses[variable.role] = Response(variable, median, bands, at_mean[:, place], assumed)
    result = Transmission(
        setup=setup,
        shock=variables[shock],
        size=size,
        responses=responses,
        identification=identification,
        draws=draws,
        fitting=fitting,
        scores=scores,
        prior=prior,
        holdouts=len(starts),
        posterior=posterior,
        levels=levels,
        recession=recession(data, spec, variables[gdp], draws[..., gdp]),
    )
    return replace(result, notes=(*notes, *_cautions(result, len(sample.y))))


def _cautions(result: Transmission, quarters: int) -> Iterator[Message]:
    if quarters < YEAR * _SHORT_YEARS:
        yield msg(
            "The sample is short: only {count} quarters to estimate on. Treat the result with "
            "caution.",
            count=quarters,
        )
    if result.prior.isolates:
        yield msg(
            "The prior that forecasts best mutes effects between series. Try the other priors too."
        )
    if result.identification == "signs" and result.fitting < _SELDOM:
        yield msg(
            "Only {share:.1f}% of the candidate shocks have the assumed signs. The result owes "
            "more to the assumption than to the data.",
            share=100 * result.fitting,
        )
    for role, response in result.responses.items():
        if role in ("gdp", "prices") and response.significance and result.is_puzzle(response):
            yield msg(
                "{name}: a move in step with the interest rate is a known puzzle of small VARs. It "
                "usually reflects the bank's foresight, not the effect of policy.",
                name=ROLES[role],
            )


def _chosen(scores: tuple[Prior, ...], setup: Setup) -> Prior:
    usable = [s for s in scores if s.rmse is not None and setup.prior in ("holdout", s.name)]
    if not usable:
        raise InputError(
            "The diffuse prior needs more quarters than an equation has coefficients. "
            "Use fewer lags or series, or another prior."
        )
    return min(usable, key=lambda score: score.rmse or 0.0)
