"""Nowcast the current quarter and forecast the next two."""

from typing import Any

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_ui.cli.common import Input, Json, progress_bar, warn, with_options
from nowcast_ui.cli.output import print_json, print_table
from nowcast_ui.drawing.charts import Table

_UNITS = {"yoy": "on a year earlier", "qoq": "on the previous period", "saar": "annualised"}


@with_options
def command(given: Input, json: Json = False) -> None:
    """Forecasts in per cent, with their ranges and the contributions that add up to them."""
    data, spec = given.load()
    with progress_bar("Calibrating the fans") as progress:
        forecast = nowcast(data, spec, progress=progress)
    warn(note for note in forecast.warnings if note not in data.notes)
    if json:
        return print_json(_as_json(forecast))
    periods = forecast.forecasts
    print(f"{forecast.label}, % {_UNITS[forecast.growth]}")
    print(f"Model {forecast.model}, data as of {forecast.as_of}")
    ranges = [[one.period, one.mean, *one.quantiles.values()] for one in periods]
    columns = ["Period", "Mean", *(f"{p:.0%}" for p in periods[0].quantiles)]
    print_table(Table(title="Forecasts and quantiles", columns=columns, rows=ranges, digits=2))
    parts = [[k, *(one.contributions[k] for one in periods)] for k in periods[0].contributions]
    columns = ["Part", *(one.period for one in periods)]
    return print_table(Table(title="Contributions, pp", columns=columns, rows=parts, digits=2))


def _as_json(forecast: Forecast) -> dict[str, Any]:
    return {
        "target": forecast.target,
        "model": forecast.model,
        "growth": forecast.growth,
        "as_of": forecast.as_of,
        "forecasts": [
            {
                "period": one.period,
                "horizon": one.horizon,
                "mean": one.mean,
                "quantiles": {str(p): value for p, value in one.quantiles.items()},
                "calibrated": bool(one.past_errors),
                "contributions": one.contributions,
                "members": one.members,
            }
            for one in forecast.forecasts
        ],
        "warnings": [str(warning) for warning in forecast.warnings],
    }
