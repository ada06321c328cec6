"""Trace a policy shock through a credit, exchange-rate or interest-rate channel."""

from typing import Annotated, cast, get_args

from nowcast_core.messages import InputError
from nowcast_core.models.shared.var_roles import Role
from nowcast_core.transmission.analysis import Transmission, transmission
from nowcast_core.transmission.channels import ROLES, ChannelName, Identification, Setup, Sign
from nowcast_core.transmission.priors import PriorChoice
from nowcast_ui.cli.common import Input, Texts, option, repeated, warn, with_options
from nowcast_ui.cli.output import ExcelResult, Text
from nowcast_ui.exhibits.transmission import charts

_USUAL = Setup()


@with_options
def command(
    given: Input,
    channel: Annotated[ChannelName, option("The channel.")] = _USUAL.channel,
    role: Annotated[Texts, option(f"May repeat. Roles: {', '.join(ROLES)}.", "ROLE=SERIES")] = None,
    order: Annotated[str | None, option("The roles, slowest to react first.", "ROLE,...")] = None,
    shock: Annotated[str | None, option("The role that is shocked.", "ROLE")] = None,
    size: Annotated[float | None, option("The shock, in % or a rate's points.")] = None,
    identification: Annotated[
        Identification | None, option("By default signs for a rate, unless --order or --prior.")
    ] = None,
    sign: Annotated[Texts, repeated("A response assumed after a rise.", "ROLE=+|-|free")] = None,
    prior: Annotated[PriorChoice | None, option("By default, by marginal likelihood.")] = None,
    lags: Annotated[int, option("Lags of the VAR.", min=1, max=4)] = _USUAL.lags,
    horizon: Annotated[int, option("Quarters of response.", min=4, max=40)] = _USUAL.horizon,
    holdouts: Annotated[int, option("Windows held out.", min=1, max=20)] = _USUAL.holdouts,
) -> ExcelResult:
    """Impulse responses of a small Bayesian VAR, and the chance of recession within a year."""
    if size is not None and not abs(size) <= 100:
        raise InputError("The shock's size must lie between -100 and 100.")
    if sign and identification == "recursive":
        raise InputError("The recursive order assumes no signs. Leave out --sign.")
    setup = Setup(
        channel=channel,
        roles=dict(map(_assignment, role or ())),
        order=tuple(map(_role, order.split(","))) if order else None,
        shock=_role(shock) if shock else None,
        size=size,
        identification=identification,
        signs=dict(map(_sign, sign or ())),
        prior=prior,
        lags=lags,
        horizon=horizon,
        holdouts=holdouts,
    )
    result = transmission(*given.load(), setup)
    warn(result.notes)
    words = charts.finding(result), *charts.context(result), charts.method(result)
    tables = charts.summary_table, charts.priors_table, charts.recession_table
    text: Text = [*words, *(table(result) for table in tables)]
    return ExcelResult(_as_json(result), text, lambda: charts.sheets(result))


def _role(text: str) -> Role:
    for role in ROLES:
        if role == text.strip():
            return role
    raise InputError(
        "There is no role '{name}'. Choose from: {all}.", name=text, all=", ".join(ROLES)
    )


def _sign(text: str) -> tuple[Role, Sign]:
    role, _, sign = text.replace("−", "-").partition("=")
    if sign not in get_args(Sign):
        raise InputError("Write --sign as ROLE=+, ROLE=- or ROLE=free, such as gdp=free.")
    return _role(role), cast(Sign, sign)


def _assignment(text: str) -> tuple[Role, str]:
    role, equals, series = text.partition("=")
    if not equals:
        raise InputError("Write --role as ROLE=SERIES, such as --role rate=FEDFUNDS.")
    return _role(role), series


def _as_json(result: Transmission) -> dict[str, object]:
    baseline, with_shock, *_rest = result.recession
    return {
        "channel": result.setup.channel,
        "shock": {"series": result.shock.info.series, "size": result.size},
        "sample": [str(quarter) for quarter in result.levels.index[[0, -1]]],
        "lags": result.setup.lags,
        "prior": result.prior.name,
        "hyperparameters": result.prior.hyperparameters,
        "identification": result.identification,
        "priors": {
            prior.name: {"hyperparameters": prior.hyperparameters, "rmse": prior.rmse}
            for prior in result.scores
        },
        "coefficients": result.posterior.mean.T.tolist(),
        "responses": [
            {
                "role": role,
                "series": one.variable.info.series,
                "unit": "pp" if one.variable.is_rate else "%",
                "peak": one.peak,
                "lag": one.lag,
                "significance": one.significance,
                "assumed": {1: "+", -1: "-"}.get(one.assumed),
                "median": one.median.tolist(),
                "bands": {coverage: edges.tolist() for coverage, edges in one.bands.items()},
                "at_mean": one.at_mean.tolist(),
            }
            for role, one in result.responses.items()
        ],
        "recession": {"baseline": baseline, "with_shock": with_shock},
    }
