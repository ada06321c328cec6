"""The monthly index as a sentence, a chart, a table and a slide."""

from collections.abc import Sequence

import numpy as np

from nowcast_core.releases.result import Month, MonthlyIndex
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Chart, Line, Table
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.language.i18n import N_, _, percent, period
from nowcast_ui.language.units import Measure

_INDEX_UNIT = N_("Adjusted; last four quarters = 100")
_RECENT_MONTHS = 36
_WEAK = 0.25
"""Indicators that explain less of the quarters than this say little about the months."""


def _until_latest(index: MonthlyIndex) -> list[Month]:
    return [one for one in index.months if one.month <= index.latest]


def finding(index: MonthlyIndex, measure: Measure) -> str:
    last = _until_latest(index)[-1]
    values = {"name": measure.name, "month": last.month, "yoy": percent(last.yoy, signed=True)}
    if last.mom is None:
        return _("By the monthly estimate, {name} in {month} was {yoy} on the year.", **values)
    return _(
        "By the monthly estimate, {name} in {month} was {mom} on the month and {yoy} on the year.",
        mom=percent(last.mom, signed=True),
        **values,
    )


def chart(index: MonthlyIndex, measure: Measure) -> Chart:
    """The index, or y/y growth where only that is published."""
    x, yearly = [one.month for one in index.months], index.months[-1].mom is None
    values = np.array([one.yoy if yearly else one.index for one in index.months], float)
    known = len(_until_latest(index))
    quarters = np.repeat(values.reshape(-1, 3).mean(axis=1), 3)
    places = np.arange(len(x))
    past, coming = (np.where(own, values, np.nan) for own in (places < known, places >= known - 1))
    basis = _(
        "An estimate, not a published figure. The months sum to the published and forecast "
        "quarters, and follow the indicators, which explain {share:.0f}% of quarterly growth.",
        share=100 * index.explained,
    )
    weak = _("That is little, so read single months with caution.")
    return Chart(
        title=_("{name} by month", name=measure.name),
        unit=f"% {_('y/y')}" if yearly else _(_INDEX_UNIT),
        x=x,
        layers=[
            Line(name=_("Quarter's average"), values=quarters, colour=theme.GREY, width=1.5),
            Line(name=_("Monthly estimate"), values=past, colour=theme.ACCENT, width=2.75),
            Line(name=_("Months to come"), values=coming, colour=theme.ACCENT, style="dash"),
        ],
        forecast_from=index.first_forecast,
        recent_from=x[max(known - _RECENT_MONTHS, 0)],
        note=f"{basis} {weak}" if index.explained < _WEAK else basis,
    )


def table(months: Sequence[Month]) -> Table:
    headings = {"index": _("Index"), "mom": f"% {_('m/m')}", "yoy": f"% {_('y/y')}"}
    shown = ["yoy"] if months[-1].mom is None else list(headings)
    return Table(
        columns=[_("Month"), *(headings[name] for name in shown)],
        rows=[[period(one.month), *(getattr(one, name) for name in shown)] for one in months],
        digits=1,
    )


def slide(index: MonthlyIndex, measure: Measure) -> Slide:
    parts = chart(index, measure), table(_until_latest(index)[-6:])
    return Slide(title=finding(index, measure), parts=list(parts))


def sheet(index: MonthlyIndex, measure: Measure) -> Table:
    drawn, figures = chart(index, measure), table(index.months)
    return Table(
        title=drawn.title,
        columns=[*figures.columns, _("Level, summing to the quarter")],
        rows=[
            [one.month, *row[1:], one.level]
            for one, row in zip(index.months, figures.rows, strict=True)
        ],
        note=f"{drawn.unit}. {drawn.note}",
    )
