"""One indicator's sentence, chart, tables and slide."""

from collections.abc import Mapping

import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.indicators.result import MODELS, Indicator
from nowcast_core.unitroot.series_tests import KINDS
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Chart, Line, Table, along
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.nowcast.charts import fan_bands, joined
from nowcast_ui.language.i18n import N_, _, number, percent, period, series_name, tr
from nowcast_ui.language.units import series_names

Labels = Mapping[str, str]
_UNITS = {
    "yoy": N_("% y/y"),
    "pop": N_("% m/m"),
    "yoy100": N_("Same month last year = 100"),
    "pop100": N_("Previous month = 100"),
    "ytd": N_("Each month's own amount"),
    "saar": N_("% m/m annualised"),
    "ytd_yoy": N_("% since January, on a year earlier"),
    "ytd100": N_("Since January; same period last year = 100"),
}


def labels(data: Dataset) -> dict[str, str]:
    return series_names(data.table)


def digits(one: Indicator) -> int:
    """Enough decimals for four figures, or three of a small number."""
    size = one.history.iloc[-12:].abs().max()
    return sum(size < limit for limit in (1000, 100, 0.5, 0.05)) if size else 2


def change_unit(one: Indicator) -> str:
    if one.is_amount:
        return "%"
    return _("in its own units") if one.sample.may_drift else _("pp")


def finding(one: Indicator) -> str:
    """From the latest month; from a year earlier where the season would get in the way."""
    last, end, name = one.history.index[-1], one.forecasts.index[-1], one.sample.info.name
    value, month, shown = one.outlook[end], period(end, long=True), digits(one)
    if not one.is_amount:
        return _(
            "{name}: the forecast for {month} is {value}, against {latest} in {last}.",
            name=name,
            month=month,
            value=number(value, shown),
            latest=number(one.outlook[last], shown),
            last=period(last, long=True),
        )
    since = end - 12 if one.sample.seasonal and pd.notna(one.outlook[end - 12]) else last
    change = 100 * (value / one.outlook[since] - 1)
    values = {"name": name, "since": period(since, long=True), "month": month}
    if abs(change) < 0.05:
        return _("{name}: almost no change is forecast from {since} to {month}.", **values)
    values["change"] = percent(abs(change))
    if change > 0:
        return _("{name}: a rise of {change} is forecast from {since} to {month}.", **values)
    return _("{name}: a fall of {change} is forecast from {since} to {month}.", **values)


def spread(one: Indicator) -> str:
    end, shown = one.forecasts.iloc[-1], digits(one)
    return _(
        "The central forecast is {value}, with a 90% band from {low} to {high}.",
        value=number(end["average"], shown),
        low=number(end["low_90"], shown),
        high=number(end["high_90"], shown),
    )


def chart(one: Indicator, yearly: bool = False, months: int = 180) -> Chart:
    """The fan of the level, or of the change on the year, joined to the last outturn."""
    history, ahead = one.history.iloc[-months:], one.forecasts
    unit = _(_UNITS.get(one.sample.info.form, N_("As published")))
    if yearly:
        history, ahead = one.change(12)[history.index], one.change(12, ahead)
        unit = _("Change on the year, {unit}", unit=change_unit(one))
    x = [str(month) for month in (*history.index, *ahead.index)]
    outturns = along(x, history)
    edges = {held: [f"low_{100 * held:.0f}", f"high_{100 * held:.0f}"] for held in theme.FAN}
    layers = fan_bands(outturns, lambda held: ahead[edges[held]].to_numpy())
    means = joined(outturns, ahead["average"])
    layers += [
        Line(name=_("Central forecast"), values=means, style="dot", width=2),
        Line(name=_("Outturn"), values=outturns, width=2.5),
    ]
    return Chart(
        title=series_name(one.sample.info.name),
        unit=unit,
        x=x,
        layers=layers,
        forecast_from=str(ahead.index[0]),
        recent_from=x[-min(42, len(x))],
        digits=2 if yearly else digits(one),
    )


def months_table(one: Indicator) -> Table:
    unit, shown = change_unit(one), digits(one)
    small = 1 if one.is_amount else shown
    headings = {
        "level": (_("Forecast"), shown),
        "low_90": (_("90% band, from"), shown),
        "high_90": (_("90% band, to"), shown),
        "month": (_("On the month, {unit}", unit=unit), small),
        "year": (_("On the year, {unit}", unit=unit), small),
        "last_year_level": (_("A year earlier"), shown),
        "last_year_month": (_("A year earlier: on the month, {unit}", unit=unit), small),
        "last_year_year": (_("A year earlier: on the year, {unit}", unit=unit), small),
    }
    return Table(
        title=_("Month by month"),
        columns=[_("Month"), *(heading for heading, _digits in headings.values())],
        rows=[[period(month), *row] for month, row in one.table()[list(headings)].iterrows()],
        digits=[0, *(count for _heading, count in headings.values())],
    )


def years_table(one: Indicator) -> Table:
    years, shown = one.years(), digits(one)
    headings = {
        "total": _("Year's total"),
        "mean": _("Monthly average"),
        "change": _("Change, {unit}", unit=change_unit(one)),
    }
    years = years.drop(columns="total") if years["total"].isna().all() else years
    return Table.of(
        years.rename(columns=headings),
        _("Year"),
        title=_("The whole year"),
        digits=[*[shown] * years.shape[1], 1 if one.is_amount else shown],
        strong=[1],
        note=_("Published months and forecasts together, to December."),
    )


def models_table(one: Indicator, labels: Labels) -> Table:
    about = {model: "; ".join(labels[name] for name in names) for model, names in one.uses.items()}
    about["arima"] = str(one.arima)
    models = [model for model in MODELS if model in one.forecasts]
    ahead = one.forecasts.iloc[-6:]
    return Table(
        title=_("The models behind the average"),
        columns=[_("Model"), _("Built on"), *map(period, ahead.index)],
        rows=[[tr(MODELS[model]), about.get(model, ""), *ahead[model]] for model in models],
        digits=digits(one),
        strong=[0],
    )


def arima_table(one: Indicator) -> Table:
    sample, arima = one.sample, one.arima
    checks = [
        _("Residuals are uncorrelated (Ljung-Box), p"),
        _("Their variance is constant (McLeod-Li), p"),
        _("They are normal (Jarque-Bera), p"),
    ]
    overruled = sample.kind != "difference" and arima.order[1]
    return Table(
        title=_("The ARIMA model"),
        columns=[_("Property"), _("Value")],
        rows=[
            [_("Class of the series"), tr(KINDS[sample.kind])],
            [_("Model"), str(arima)],
            [_("In logarithms"), _("Yes") if sample.log else _("No")],
            [_("Months in the sample"), len(sample.y)],
            [_("Spikes given a dummy"), len(arima.spikes)],
            *([check, p] for check, p in zip(checks, arima.checks, strict=True)),
        ],
        digits=3,
        note=_("The model is in differences, which forecast the last two years better.")
        if overruled
        else _("A p-value under 0.05 speaks against the statement."),
    )


def slide(one: Indicator, yearly: bool) -> Slide:
    brief = months_table(one).only([0, 1, 5])
    return Slide(
        title=finding(one),
        parts=[chart(one, yearly).recent(), brief.changed(title="", rows=brief.rows[-6:])],
        points=[spread(one)],
        note=_("The average of an ARIMA model and regressions on other indicators."),
    )
