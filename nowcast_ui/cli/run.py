"""Nowcast the current quarter, and forecast the next ones and the year."""

from nowcast_core.explain.nowcast import nowcast
from nowcast_ui.cli import outlook
from nowcast_ui.cli.common import Input, Json, progress_bar, with_options
from nowcast_ui.cli.output import print_json


@with_options
def command(
    given: Input,
    json: Json = False,
    judgement: outlook.Judgement = None,
    outside: outlook.OutsideForecasts = None,
) -> None:
    """Forecasts in per cent, with their ranges and the contributions that add up to them."""
    data, spec = given.load()
    others = outlook.yardsticks(data, spec, outside)
    staff = outlook.adjustments(data, spec, judgement)
    with progress_bar("Calibrating the fans") as progress:
        forecast = nowcast(data, spec, progress=progress)
    outlook.tell(data, spec, forecast)
    if json:
        print_json(outlook.as_json(forecast, staff, others))
    else:
        outlook.print_forecast(forecast, staff, others)
