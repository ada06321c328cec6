"""Forecast the target given assumed paths of some indicators."""

from typing import Annotated

import numpy as np
import typer

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.scenarios.indicator_paths import IndicatorPath
from nowcast_core.scenarios.outcome import Outcome, baseline_of, run_scenario
from nowcast_core.scenarios.scenario import Assumption, Engine, Scenario
from nowcast_core.transmission.analysis import Transmission
from nowcast_core.transmission.channels import Identification, Setup
from nowcast_ui.cli.common import (
    Input,
    Json,
    number_in,
    progress_bar,
    warn,
    with_options,
    write_workbook,
)
from nowcast_ui.cli.outlook import tell
from nowcast_ui.cli.output import Excel, check_output, print_json, print_table
from nowcast_ui.exhibits.scenarios import charts

Shifts = Annotated[
    list[str] | None,
    typer.Option(
        metavar="SERIES=SIZE", help="Move a series off its baseline, in % or points. May repeat."
    ),
]
Values = Annotated[
    list[str] | None,
    typer.Option(metavar="SERIES@PERIOD=VALUE", help="Set one coming value. May repeat."),
]


@with_options
def command(
    given: Input,
    shift: Shifts = None,
    months: Annotated[int, typer.Option(min=1, max=60, help="How long the shifts take.")] = 3,
    value: Values = None,
    hold: Annotated[bool, typer.Option("--hold", help="Keep the shifts to the end.")] = False,
    accept: Annotated[bool, typer.Option("--accept", help="Take extreme moves in full.")] = False,
    policy: Annotated[
        str | None,
        typer.Option(metavar="SERIES", help="Read this rate's path as the bank's decision."),
    ] = None,
    identification: Annotated[
        Identification | None, typer.Option(help="How --policy finds its effect; signs by default.")
    ] = None,
    engine: Annotated[Engine, typer.Option(help="What carries the assumptions.")] = "model",
    output: Excel = None,
    json: Json = False,
) -> None:
    """A conditional forecast beside the baseline. With no assumption, a worked example."""
    check_output(output, given.paths())
    assumptions = _assumptions(shift or [], months, value or [])
    if (policy or identification) and policy not in [one.series for one in assumptions]:
        raise InputError(
            "Name an assumed rate with --policy, as in --shift FEDFUNDS=1 --policy FEDFUNDS."
        )
    data, spec = given.load()
    if not assumptions:
        assumptions = [baseline_of(data, spec, engine).example()]
        warn(["No --shift or --value was given, so this is an example."])
    setups = {policy: Setup(identification=identification)}
    assumptions = [
        one.model_copy(update={"hold": hold, "accepted": accept, "policy": setups.get(one.series)})
        for one in assumptions
    ]
    with progress_bar("Calibrating the fan") as progress:
        baseline = nowcast(data, spec, progress=progress)
    result = run_scenario(
        data, spec, Scenario(engine=engine, assumptions=(*assumptions,)), baseline
    )
    tell(data, spec, baseline)
    warn(result.notes)
    if output:
        write_workbook(output, charts.sheets(result))
    if json:
        return print_json(_as_json(result))
    found = charts.finding(result), charts.years(result), charts.caveat(result)
    print(*charts.assumptions(result), *filter(None, found), sep="\n")
    print_table(charts.target_table(result))
    return print_table(charts.indicators_table(result))


def _assigned(text: str, example: str) -> tuple[str, float]:
    name, _, figure = text.rpartition("=")
    number = number_in(figure)
    if not name or number is None or ("@" in example and "@" not in name):
        raise InputError(
            "'{text}' is not an assumption. Write it as {example}.", text=text, example=example
        )
    return name, number


def _assumptions(shifts: list[str], months: int, values: list[str]) -> list[Assumption]:
    moves = [_assigned(text, "--shift INDPRO=-2") for text in shifts]
    paths: dict[str, dict[str, float]] = {}
    for place, number in (_assigned(text, "--value FEDFUNDS@2026-12=4.5") for text in values):
        series, _, period = place.rpartition("@")
        paths.setdefault(series, {})[period] = number
    return [
        *(Assumption(series=series, shift=size, months=months) for series, size in moves),
        *(Assumption(series=series, path=path) for series, path in paths.items()),
    ]


def _range(spread: np.ndarray | None, place: int, key: str = "range") -> dict[str, list[float]]:
    return {} if spread is None else {key: spread[:, place].tolist()}


def _path(path: IndicatorPath) -> list[dict[str, object]]:
    return [
        {
            "period": str(path.periods[place]),
            "baseline": path.baseline[place],
            "scenario": path.scenario[place],
            "assumed": place < path.published + path.assumed,
        }
        | _range(path.spread, place)
        for place in range(path.published, len(path.periods))
    ]


def _policy(result: Transmission) -> dict[str, object]:
    signs = {one.variable.info.series: one.assumed for one in result.responses if one.assumed}
    return {
        "series": result.shock.info.series,
        "identification": result.identification,
        "assumed": {name: "+" if sign > 0 else "-" for name, sign in signs.items()},
    }


def _as_json(result: Outcome) -> dict[str, object]:
    baseline = result.baseline
    return {key: getattr(baseline, key) for key in ("target", "model", "growth", "as_of")} | {
        "engine": result.scenario.engine,
        "policy": _policy(result.policy.transmission) if result.policy else None,
        "forecasts": [
            {
                "period": new.period,
                "baseline": old.mean,
                "mean": new.mean,
                "quantiles": new.quantiles,
                "contributions": new.contributions,
                "effects": result.effects.loc[new.period].to_dict(),
            }
            | _range(result.spread, place)
            | _range(result.policy_band, place, "policy_band")
            for place, (old, new) in enumerate(
                zip(baseline.forecasts, result.forecast.forecasts, strict=True)
            )
        ],
        "years": [
            {"year": new.year, "baseline": old.mean, "mean": new.mean, "quantiles": new.quantiles}
            for old, new in zip(baseline.years, result.forecast.years, strict=False)
        ],
        "indicators": {name: _path(path) for name, path in result.indicators.items()},
    }
