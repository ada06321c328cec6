"""Trace a policy shock through a credit, exchange-rate or interest-rate channel."""

from typing import Annotated, Any, cast, get_args

import typer

from nowcast_core.messages import InputError
from nowcast_core.models.shared.var_roles import Role
from nowcast_core.transmission.analysis import Transmission, transmission
from nowcast_core.transmission.channels import ROLES, ChannelName, Identification, Setup, Sign
from nowcast_core.transmission.priors import PriorChoice
from nowcast_ui.cli.common import Input, Json, warn, with_options, write_workbook
from nowcast_ui.cli.output import Excel, check_output, print_json, print_table
from nowcast_ui.exhibits.transmission import charts

_USUAL = Setup()


def _option(about: str, metavar: str | None = None, **limits: Any) -> Any:
    return typer.Option(help=about, metavar=metavar, **limits)


@with_options
def command(
    given: Input,
    channel: Annotated[ChannelName, _option("The channel.")] = _USUAL.channel,
    role: Annotated[
        list[str] | None, _option(f"May repeat. Roles: {', '.join(ROLES)}.", "ROLE=SERIES")
    ] = None,
    order: Annotated[str | None, _option("The roles, slowest to react first.", "ROLE,...")] = None,
    shock: Annotated[str | None, _option("The role that is shocked.", "ROLE")] = None,
    size: Annotated[float | None, _option("The shock, in % or a rate's points.")] = None,
    identification: Annotated[
        Identification | None, _option("By default signs for a rate, unless --order or --prior.")
    ] = None,
    sign: Annotated[
        list[str] | None, _option("A response assumed after a rise. May repeat.", "ROLE=+|-|free")
    ] = None,
    prior: Annotated[PriorChoice | None, _option("By default, by marginal likelihood.")] = None,
    lags: Annotated[int, _option("Lags of the VAR.", min=1, max=4)] = _USUAL.lags,
    horizon: Annotated[int, _option("Quarters of response.", min=4, max=40)] = _USUAL.horizon,
    holdouts: Annotated[int, _option("Windows held out.", min=1, max=20)] = _USUAL.holdouts,
    output: Excel = None,
    json: Json = False,
) -> None:
    """Impulse responses of a small Bayesian VAR, and the chance of recession within a year."""
    check_output(output, given.paths())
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
    if output:
        write_workbook(output, charts.sheets(result))
    if json:
        return print_json(_as_json(result))
    print(charts.finding(result), *charts.context(result), sep="\n")
    print(charts.method(result))
    for table in (charts.summary_table, charts.priors_table, charts.recession_table):
        print_table(table(result))
    return None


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
    return {
        "channel": result.setup.channel,
        "shock": {"series": result.shock.info.series, "size": result.size},
        "sample": [str(quarter) for quarter in result.levels.index[[0, -1]]],
        "lags": result.setup.lags,
        "prior": result.prior.name,
        "hyperparameters": result.prior.hyperparameters,
        "identification": result.identification,
        "priors": {
            prior.name: {"hyperparameters": prior.hyperparameters, "rmse": rmse}
            for prior, rmse in result.scores
        },
        "coefficients": result.posterior.mean.T.tolist(),
        "responses": [
            {
                "role": one.variable.role,
                "series": one.variable.info.series,
                "unit": "pp" if one.variable.is_rate else "%",
                "peak": one.peak,
                "lag": one.lag,
                "significance": one.significance,
                "assumed": {1: "+", -1: "-"}.get(one.assumed),
                "median": one.median.tolist(),
                "bands": {str(coverage): edges.tolist() for coverage, edges in one.bands.items()},
                "at_mean": one.at_mean.tolist(),
            }
            for one in result.responses
        ],
        "recession": {"baseline": result.recession, "with_shock": result.recession_with_shock},
    }
