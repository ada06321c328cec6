"""Forecast every monthly indicator six months ahead, and score the past forecasts."""

from typing import Annotated, Any

import pandas as pd
import typer

from nowcast_core.data.periods import period_label
from nowcast_core.indicators.arima import Criterion
from nowcast_core.indicators.bulletin import ORIGINS, Indicator, Settings, bulletin
from nowcast_core.indicators.stationarity import stationarity
from nowcast_core.messages import InputError
from nowcast_ui.cli.common import Input, Json, progress_bar, warn, with_options, write_workbook
from nowcast_ui.cli.output import Excel, check_output, print_json, print_table
from nowcast_ui.exhibits.indicators import indicator as single
from nowcast_ui.exhibits.indicators import summary


def _names(flag: str, text: str, metavar: str = "SERIES") -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} May repeat.")


def _drivers(pairs: list[str]) -> dict[str, list[str]]:
    drivers: dict[str, list[str]] = {}
    for pair in pairs:
        name, sign, driver = pair.partition("=")
        if not sign:
            raise InputError("Write --driver as SERIES=DRIVER, not as '{text}'.", text=pair)
        drivers.setdefault(name, []).append(driver)
    return drivers


def _records(frame: pd.DataFrame, key: str) -> list[dict]:
    return frame.rename(index=str).reset_index(names=key).to_dict("records")


def _json(one: Indicator) -> dict[str, object]:
    return {
        "label": one.sample.info.name,
        "class": one.sample.kind,
        "arima": str(one.arima),
        "drivers": one.uses.get("drivers", ()),
        "survey": one.uses.get("survey", ()),
        "change_unit": "percent" if one.is_amount else "points",
        "forecasts": _records(one.table(), "period"),
        "models": {model: one.forecasts[model].tolist() for model in ("arima", *one.uses)},
        "years": _records(one.years(), "year"),
        "quality": one.quality.to_dict("index"),
    }


@with_options
def command(
    given: Input,
    indicator: Annotated[list[str] | None, _names("--indicator", "Only this series.")] = None,
    driver: Annotated[list[str] | None, _names("--driver", "A driver.", "SERIES=DRIVER")] = None,
    survey: Annotated[list[str] | None, _names("--survey", "A survey series.")] = None,
    criterion: Annotated[Criterion, typer.Option(help="Akaike's or Schwarz's.")] = "bic",
    origins: Annotated[
        int, typer.Option(min=0, max=240, metavar="N", help="Past months to forecast from.")
    ] = ORIGINS,
    json: Json = False,
    output: Excel = None,
) -> None:
    """The bulletin of six-month forecasts, with its quality table. It uses no specification."""
    check_output(output, given.paths())
    data = given.load()[0]
    settings = Settings(criterion=criterion, drivers=_drivers(driver or []), surveys=survey or ())
    with progress_bar("Indicators") as progress:
        result = bulletin(data, settings, indicator, origins, progress)
    failures = [f"{name}: {reason}" for name, reason in result.failures.items()]
    warn(
        [*failures, *(f"{n}: {note}" for n, one in result.indicators.items() for note in one.notes)]
    )
    if not result.indicators:
        raise InputError("No series could be forecast.")
    labels, month = single.labels(data), period_label(data.origin)
    if output:
        sheets = summary.sheets(result, stationarity(data), labels)
        write_workbook(output, sheets, [f"As of {month}"])
    if json:
        return print_json(
            {
                "as_of": month,
                "indicators": {name: _json(one) for name, one in result.indicators.items()},
                "failures": {name: str(reason) for name, reason in result.failures.items()},
            }
        )
    if indicator:
        tables = []
        for one in result.indicators.values():
            months = single.months_table(one).changed(title=single.finding(one))
            tables += [months, single.years_table(one), single.models_table(one, labels)]
            tables.append(summary.quality_table(one))
    else:
        tables = [summary.forecasts_table(result, measure) for measure in ("level", "year")]
        tables.append(summary.quality_overview(result))
    for table in tables:
        if table.rows:
            print_table(table)
    return None
