"""Forecast inflation a year ahead, with monthly rates and base effects."""

from nowcast_core.explain.inflation import Inflation, inflation, inflation_specification
from nowcast_core.specification import Specification
from nowcast_ui.cli import outlook
from nowcast_ui.cli.common import Input, progress_bar, with_options
from nowcast_ui.cli.output import Result
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.nowcast import inflation as prices


@with_options
def command(
    given: Input,
    band: outlook.Band = None,
    judgement: outlook.Judgement = None,
    outside: outlook.OutsideForecasts = None,
) -> Result:
    """Of consumer prices, or of --target. Rates are y/y, and on the period before, adjusted."""
    data, spec = given.load()
    usual = inflation_specification(data, spec.target)
    named = given.ahead is not None or spec.ahead > Specification().ahead
    spec = spec.changed(
        target=usual.target, growth="yoy", ahead=spec.ahead if named else usual.ahead
    )
    others = outlook.yardsticks(data, spec, outside, band)
    staff = outlook.adjustments(data, spec, judgement)
    with progress_bar("Calibrating the fans") as progress:
        found = inflation(data, spec, progress=progress)
    forecast = found.forecast
    outlook.tell(data, spec, forecast)
    more = {"monthly": found.monthly, "base_effects": found.base_effects, "band": others.band}
    finding = f"{prices.finding(forecast, staff, others.band)}. {prices.context(forecast)}"
    return Result(
        outlook.as_json(forecast, staff, others) | more,
        [finding, *outlook.as_text(forecast, staff, others), _monthly_rates(found)],
    )


def _monthly_rates(found: Inflation) -> str | Table:
    if not found.monthly:
        return f"\n{prices.no_monthly_rates()}"
    periods = [one.period for one in found.forecast.forecasts]
    rows = [[when, found.monthly[when], found.base_effects.get(when)] for when in periods]
    title, columns = "On the period before, seasonally adjusted", ["Period", "%", "Base effect, pp"]
    return Table(title=title, columns=columns, rows=rows)
