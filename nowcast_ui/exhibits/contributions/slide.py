"""The meeting's slide of contributions by block."""

from collections.abc import Mapping

import pandas as pd

from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.contributions import charts
from nowcast_ui.language.i18n import _, period
from nowcast_ui.language.units import Measure


def contributions_slide(
    by_block: pd.DataFrame,
    carried_over: Mapping[str, float] | None,
    forecast: Forecast,
    judgement: Mapping[str, float],
    now: PeriodForecast | None = None,
) -> Slide:
    """About the period `now`, or else the headline's. `judgement` is what staff add by period."""
    measure, now = Measure.of(forecast), now or forecast.headline
    shown = charts.split_other(by_block, carried_over)
    own = shown.loc[now.period].to_dict()
    rows = [[charts.bar_name(block), value] for block, value in own.items()]
    rows.append([_("Model") if now.period in judgement else _("Forecast"), now.mean])
    strong = [len(rows) - 1]
    if judgement:
        shown = shown.assign(**{charts.JUDGEMENT: pd.Series(judgement, shown.index)})
    if now.period in judgement:
        added = judgement[now.period]
        rows += [[_("Judgement"), added], [_("With judgement"), now.mean + added]]
        strong.append(len(rows) - 1)
    figures = Table(
        title=period(now.period),
        columns=["", _("Contribution")],
        rows=rows,
        digits=2,
        strong=strong,
    )
    chart = charts.block_chart(shown, forecast.forecasts[0].period, measure)
    title = charts.finding(own, now.period, measure)
    block = charts.main_block(own, title, measure)
    return Slide(title=title, parts=[chart, figures], points=[block] if block else [])
