"""Forecast the target given assumed paths of some indicators."""

from typing import Annotated

import numpy as np
import typer

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.scenarios.baseline import baseline_of
from nowcast_core.scenarios.outcome import IndicatorPath, Outcome, run_scenario
from nowcast_core.scenarios.scenario import Assumption, Engine, Scenario
from nowcast_core.transmission.analysis import Transmission
from nowcast_core.transmission.channels import Identification, Setup
from nowcast_ui.cli import common
from nowcast_ui.cli.outlook import tell
from nowcast_ui.cli.output import ExcelResult, Text
from nowcast_ui.exhibits.scenarios import indicators, target, words


@common.with_options
def command(
    given: common.Input,
    shift: Annotated[
        common.Texts,
        common.repeated("Move a series off its baseline, in % or points.", "SERIES=SIZE"),
    ] = None,
    months: Annotated[int, common.option("How long the shifts take.", min=1, max=60)] = 3,
    value: Annotated[
        common.Texts, common.repeated("Set one coming value.", "SERIES@PERIOD=VALUE")
    ] = None,
    hold: Annotated[bool, typer.Option("--hold", help="Keep the shifts to the end.")] = False,
    accept: Annotated[bool, typer.Option("--accept", help="Take extreme moves in full.")] = False,
    policy: Annotated[
        str | None, common.option("Read this rate's path as the bank's decision.", "SERIES")
    ] = None,
    identification: Annotated[
        Identification | None, common.option("How --policy finds its effect; signs by default.")
    ] = None,
    engine: Annotated[Engine, common.option("What carries the assumptions.")] = "model",
) -> ExcelResult:
    """A conditional forecast beside the baseline. With no assumption, a worked example."""
    assumptions = _assumptions(shift or [], months, value or [])
    if (policy or identification) and policy not in [one.series for one in assumptions]:
        raise InputError(
            "Name an assumed rate with --policy, as in --shift FEDFUNDS=1 --policy FEDFUNDS."
        )
    data, spec = given.load()
    if not assumptions:
        assumptions = [baseline_of(data, spec, engine).example()]
        common.warn(["No --shift or --value was given, so this is an example."])
    setups = {policy: Setup(identification=identification)}
    assumptions = [
        one.model_copy(update={"hold": hold, "accepted": accept, "policy": setups.get(one.series)})
        for one in assumptions
    ]
    with common.progress_bar("Calibrating the fan") as progress:
        baseline = nowcast(data, spec, progress=progress)
    scenario = Scenario(engine=engine, assumptions=tuple(assumptions))
    result = run_scenario(data, spec, scenario, baseline)
    tell(data, spec, baseline)
    common.warn(result.notes)
    found = filter(None, [words.finding(result), words.years(result), words.caveat(result)])
    tables = target.target_table(result), indicators.indicators_table(result)
    text: Text = [*words.assumptions(result), *found, *tables]
    return ExcelResult(_as_json(result), text, lambda: target.sheets(result))


def _assigned(text: str, example: str) -> tuple[str, float]:
    name, _, figure = text.rpartition("=")
    number = common.number_in(figure)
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
        {"period": period, "baseline": baseline, "scenario": scenario, "assumed": assumed}
        | _range(path.spread, place)
        for place, (period, baseline, scenario, assumed) in enumerate(path.coming(), path.published)
    ]


def _policy(result: Transmission) -> dict[str, object]:
    signs = {one.variable.info.series: one.assumed for one in result.responses.values()}
    return {
        "series": result.shock.info.series,
        "identification": result.identification,
        "assumed": {name: "+" if sign > 0 else "-" for name, sign in signs.items() if sign},
    }


def _as_json(result: Outcome) -> dict[str, object]:
    baseline = result.baseline
    forecasts = [
        {
            "period": new.period,
            "baseline": baseline.forecasts[place].mean,
            "mean": new.mean,
            "quantiles": new.quantiles,
            "contributions": new.contributions,
            "effects": result.effects.loc[new.period].to_dict(),
            **_range(result.spread, place),
            **_range(result.policy_band, place, "policy_band"),
        }
        for place, new in enumerate(result.forecast.forecasts)
    ]
    return {key: getattr(baseline, key) for key in ("target", "model", "growth", "as_of")} | {
        "engine": result.scenario.engine,
        "policy": _policy(result.policy.transmission) if result.policy else None,
        "forecasts": forecasts,
        "years": [
            {"year": new.year, "baseline": old.mean, "mean": new.mean, "quantiles": new.quantiles}
            for old, new in zip(baseline.years, result.forecast.years, strict=False)
        ],
        "indicators": {name: _path(path) for name, path in result.indicators.items()},
    }
