"""Nowcast the current quarter, and forecast the next ones and the year."""

from nowcast_core.explain.nowcast import nowcast
from nowcast_ui.cli import outlook
from nowcast_ui.cli.common import Input, progress_bar, with_options
from nowcast_ui.cli.output import Result


@with_options
def command(
    given: Input, judgement: outlook.Judgement = None, outside: outlook.OutsideForecasts = None
) -> Result:
    """Forecasts in per cent, with their ranges and the contributions that add up to them."""
    data, spec = given.load()
    others = outlook.yardsticks(data, spec, outside)
    staff = outlook.adjustments(data, spec, judgement)
    with progress_bar("Calibrating the fans") as progress:
        forecast = nowcast(data, spec, progress=progress)
    outlook.tell(data, spec, forecast)
    return Result(
        outlook.as_json(forecast, staff, others), outlook.as_text(forecast, staff, others)
    )
