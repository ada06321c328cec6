"""The Data page's charts."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import INDEX_TO_DATE, UNITLESS, YEAR_ON_YEAR
from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.data.series import SeriesInfo
from nowcast_core.preparation import overview
from nowcast_core.preparation.calendar_effects import series_effect
from nowcast_core.preparation.transforms import Basis, Ranges, growth, needs_adjustment
from nowcast_core.specification import Specification
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Heat, Layer, Line
from nowcast_ui.language.i18n import N_, _, series_name, shortened, tr

FORMS = {
    "level": N_("Level"),
    "rate": N_("Rate or balance"),
    "asis": N_("Used as it is"),
    "yoy": N_("% y/y"),
    "pop": N_("% m/m or q/q"),
    "saar": N_("% m/m or q/q, annualised"),
    "yoy100": N_("Index y/y"),
    "pop100": N_("Index m/m or q/q"),
    "ytd": N_("Total since January"),
    "ytd100": N_("Index since January"),
    "ytd_yoy": N_("% y/y since January"),
    "event": N_("Event (0 or 1)"),
}
short = partial(shortened, most=56, end=22)


def heat_map(values: pd.DataFrame, labels: Mapping[str, str]) -> Chart:
    """Of `overview.standardised`; `labels` has each series' name for people."""
    return Chart(
        title=_("Which indicators are unusually strong or weak"),
        unit=_("Growth over three months, in standard deviations from its usual pace"),
        x=values.index,
        layers=[Heat(rows=[short(labels[name]) for name in values], values=values.T.to_numpy())],
        recent_from=values.index[0],
        digits=1,
        note=_(
            "Blue is a faster rise than usual and red a slower one or a fall, whether that is good "
            "or bad. Blank cells are missing or not yet published."
        ),
    )


def ragged_edge(data: Dataset, names: Sequence[str]) -> Chart:
    known = overview.published(data, names)
    cells = Heat(
        rows=[short(series_name(data.info(name).name)) for name in names],
        values=known.T.to_numpy(int),
        limit=1,
        colours=(theme.GRID, theme.GRID, theme.FAN[0.3]),
        legend=False,
    )
    return Chart(
        title=_("The ragged edge"),
        unit=_("Which months are published"),
        x=known.index,
        layers=[cells],
        digits=0,
        note=_("Grey months are not yet published; the model fills them in."),
    )


def _line(title: str, unit: str, name: str, values: pd.Series, colour: str) -> Chart:
    line = Line(name=name, values=values, colour=colour, markers=values.hasnans or len(values) < 9)
    return Chart(title=title, unit=unit, x=values.index, layers=[line])


def as_published(data: Dataset, name: str) -> Chart:
    """A correction or a link is drawn beside the published figures."""
    row, used = data.info(name), data.series(name)
    unit, label = _(FORMS[row.form]), series_name(row.name)
    title = _("As derived") if row.derived else _("As published")
    if row.derived or not (row.recipe or row.corrections):
        return _line(title, unit, label, used, theme.INK)
    published, used = data.published(name).align(used)
    layers: list[Layer] = [
        Line(name=_("As used"), values=used, colour=theme.ACCENT),
        Line(name=_("As published"), values=published, style="dot", width=1.75),
    ]
    whole = str(used.index[0]) if row.recipe else None
    return Chart(title=title, unit=unit, x=used.index, layers=layers, recent_from=whole)


def unit_of(row: SeriesInfo, basis: Basis) -> str:
    if row.form in ("asis", "event"):
        return _("Used as it is")
    if row.form in UNITLESS:
        return (
            _("Change on a year earlier") if basis == "yoy" else _("Change on the previous period")
        )
    return _("% y/y") if basis == "yoy" else _("% on the previous period")


def implied_growth(data: Dataset, name: str) -> Chart:
    """The last ten years' growth on a year earlier, for a thumbnail."""
    row = data.info(name)
    values = growth(data, name, "yoy").iloc[-120 // MONTHS_IN[row.frequency] :]
    unit = unit_of(row, "yoy")
    line = Line(name=unit, values=values, colour=theme.ACCENT, legend=False, width=1.5)
    whole = str(values.index[0]) if len(values) else None
    return Chart(unit=unit, x=values.index, layers=[line], recent_from=whole, digits=1)


def transformed(data: Dataset, name: str, basis: Basis, exceptional: Ranges) -> Chart:
    row = data.info(name)
    unit = unit_of(row, basis)
    if needs_adjustment(row, basis):
        unit = _("{unit}, seasonally adjusted", unit=unit)
    values = growth(data, name, basis, exceptional)
    chart = _line(_("Transformed"), unit, series_name(row.name), values, theme.ACCENT)
    if row.form in YEAR_ON_YEAR and basis != "yoy":
        doubt = _(
            "Rebuilt from rates on a year earlier, which say nothing of the seasons. Swings from "
            "one period to the next may not be real."
        )
        return chart.changed(note=doubt)
    if row.form not in INDEX_TO_DATE:
        return chart
    note = _(
        "Single periods are approximate: those of the year before are taken to be equal in size."
    )
    return chart.changed(note=note)


def calendar_chart(data: Dataset, name: str, spec: Specification) -> Chart | None:
    """None if the series has no significant calendar effect."""
    effect = series_effect(data, name, spec)
    if effect is None:
        return None
    first, last = data.series(name).index[[0, -1]]
    values = effect.per_cent[first:]
    return Chart(
        title=_("The calendar's effect"),
        unit=_("% of the level, against the same season of a normal year"),
        x=values.index,
        layers=[Bars(name=_("Calendar"), values=values, legend=False)],
        forecast_from=str(last + 1) if last < values.index[-1] else None,
        note=_(
            "Significant here: {causes}. The models read the series without this effect.",
            causes=", ".join(map(tr, effect.causes)),
        ),
    )
