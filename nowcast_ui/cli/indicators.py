"""Forecast every monthly indicator six months ahead, and score the past forecasts."""

from collections.abc import Iterator
from typing import Annotated

import pandas as pd

from nowcast_core.data.periods import period_label
from nowcast_core.indicators.arima import Criterion
from nowcast_core.indicators.bulletin import ORIGINS, Settings, bulletin
from nowcast_core.indicators.result import Bulletin, Indicator
from nowcast_core.indicators.stationarity import stationarity
from nowcast_core.messages import InputError
from nowcast_ui.cli.common import Input, Texts, option, progress_bar, repeated, warn, with_options
from nowcast_ui.cli.output import ExcelResult
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.indicators import indicator as single
from nowcast_ui.exhibits.indicators import summary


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


def _tables(result: Bulletin, labels: single.Labels, in_detail: bool) -> Iterator[Table]:
    if not in_detail:
        yield from (summary.forecasts_table(result, measure) for measure in ("level", "year"))
        yield summary.quality_overview(result)
        return
    for one in result.indicators.values():
        yield single.months_table(one).changed(title=single.finding(one))
        yield single.years_table(one)
        yield single.models_table(one, labels)
        yield summary.quality_table(one)


@with_options
def command(
    given: Input,
    indicator: Annotated[Texts, repeated("Only this series.", "SERIES")] = None,
    driver: Annotated[Texts, repeated("A driver.", "SERIES=DRIVER")] = None,
    survey: Annotated[Texts, repeated("A survey series.", "SERIES")] = None,
    criterion: Annotated[Criterion, option("Akaike's or Schwarz's.")] = "bic",
    origins: Annotated[int, option("Past months to forecast from.", "N", min=0, max=240)] = ORIGINS,
) -> ExcelResult:
    """The bulletin of six-month forecasts, with its quality table. It uses no specification."""
    data = given.load()[0]
    settings = Settings(criterion=criterion, drivers=_drivers(driver or []), surveys=survey or ())
    with progress_bar("Indicators") as progress:
        result = bulletin(data, settings, indicator, origins, progress)
    warn(f"{name}: {reason}" for name, reason in result.failures.items())
    warn(f"{name}: {note}" for name, one in result.indicators.items() for note in one.notes)
    if not result.indicators:
        raise InputError("No series could be forecast.")
    labels, month = single.labels(data), period_label(data.origin)
    return ExcelResult(
        lambda: {
            "as_of": month,
            "indicators": {name: _json(one) for name, one in result.indicators.items()},
            "failures": {name: str(reason) for name, reason in result.failures.items()},
        },
        (table for table in _tables(result, labels, bool(indicator)) if table.rows),
        lambda: summary.sheets(result, stationarity(data), labels),
        [f"As of {month}"],
    )
