"""The bulletin as a whole: all forecasts, their quality, and the workbook."""

import pandas as pd

from nowcast_core.data import forms
from nowcast_core.indicators.result import MODELS, SIMPLE, Bulletin, Indicator
from nowcast_core.indicators.stationarity import Stationarity
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.slide import Part
from nowcast_ui.exhibits.indicators import indicator as single
from nowcast_ui.exhibits.indicators import stationarity
from nowcast_ui.language.i18n import N_, _, ngettext, number, percent, period, series_name, tr

MEASURES = {"year": N_("On the year"), "month": N_("On the month"), "level": N_("Level")}


def _measured(one: Indicator, measure: str) -> tuple[pd.Series, str]:
    """A series in this measure, and its unit. Published growth is not differenced again."""
    form = one.sample.info.form
    if measure == "level":
        return one.outlook, ""
    if form in forms.ON_PREVIOUS:
        per_cent = forms.single_periods(one.outlook.to_numpy(), form, 12)
        monthly = pd.Series(forms.to_log(per_cent), one.outlook.index)
        return monthly.rolling(12 if measure == "year" else 1).sum().pipe(forms.from_log), "%"
    if form in forms.YEAR_ON_YEAR and measure == "year":
        unit = _("% since January, on a year earlier") if form in forms.INDEX_TO_DATE else "%"
        return one.outlook - 100 * form.endswith("100"), unit
    return one.change(12 if measure == "year" else 1), single.change_unit(one)


def finding(result: Bulletin) -> str:
    end = result.months[-1]
    return ngettext(
        "{count} indicator of {total} is forecast to be higher in {month} than a year earlier.",
        "{count} indicators of {total} are forecast to be higher in {month} than a year earlier.",
        int(sum(_measured(one, "year")[0][end] > 0 for one in result.indicators.values())),
        month=period(end, long=True),
        total=len(result.indicators),
    )


def forecasts_table(result: Bulletin, measure: str) -> Table:
    rows = []
    for one in result.indicators.values():
        values, unit = _measured(one, measure)
        info, last = one.sample.info, one.history.index[-1]
        about = [series_name(info.name), theme.block_name(info.block), unit, period(last)]
        rows.append([*about, values[last], *values.reindex(result.months)])
    headings = [_("Indicator"), _("Block"), _("Unit"), _("Published to"), _("Latest")]
    has_gaps = any(pd.isna(cell) for row in rows for cell in row)
    table = Table(
        title=_("Forecasts: {measure}", measure=_(MEASURES[measure]).lower()),
        columns=[*headings, *map(period, result.months)],
        rows=rows,
        digits=2 if measure == "level" else 1,
        note=_("A dash: the month to compare with was not published.") if has_gaps else "",
    )
    return table.only([0, 1, *range(3, len(table.columns))]) if measure == "level" else table


def failures_table(result: Bulletin, labels: single.Labels) -> Table:
    return Table(
        title=_("Series without a forecast"),
        columns=[_("Indicator"), _("Reason")],
        rows=[[labels[name], tr(reason)] for name, reason in result.failures.items()],
    )


def _quality(title: str, first: str, scores: list[tuple[str, pd.Series]], digits: int = 2) -> Table:
    """From named rows of `Indicator.quality`."""
    sign = _(
        "Sign test against this simple forecast. Below −1.96, ours was closer significantly more "
        "often; above 1.96, less often."
    )
    explained = {
        _("Forecasts"): _("How many past forecasts, one to six months ahead, have an outturn."),
        _("MAPE, %"): _("Mean absolute error in per cent of the outturn, where that is positive."),
        _("MAE"): _("Mean absolute error, in the series' own units."),
        _("RMSE"): _("Root mean squared error, in the series' own units."),
        _("Theil ratio"): _("RMSE over that of repeating the last value. Below 1 is better."),
    } | {_("Z: {rival}", rival=tr(label).lower()): sign for label in SIMPLE.values()}
    shown = ["mape", "mae", "rmse", "theil", *(f"z_{rival}" for rival in SIMPLE)]
    return Table(
        title=title,
        columns=[first, *explained],
        rows=[[name, int(row["forecasts"]), *row[shown]] for name, row in scores],
        digits=[0, 0, 2, digits, digits, 2, 1, 1, 1],
        help=explained,
        note=_(
            "Each past forecast used only the data known then, for the tests and the choice of "
            "model too. Errors overlap in time, so the sign tests overstate their certainty."
        ),
    )


def _tested(result: Bulletin) -> list[Indicator]:
    return [one for one in result.indicators.values() if len(one.record)]


def quality_table(one: Indicator) -> Table:
    scores = [(tr((MODELS | SIMPLE)[model]), row) for model, row in one.quality.iterrows()]
    table = _quality(_("Quality of past forecasts"), _("Model"), scores, max(single.digits(one), 2))
    return table.changed(strong=[0])


def record_sentence(one: Indicator) -> str:
    if not len(one.record):
        return _("The series is too short for a record of past forecasts.")
    return _(
        "In forecasts made since {first}, the error was {ratio} times that of repeating the last "
        "value, and the 90% band held {share} of outturns.",
        first=one.record["origin"].iloc[0],
        ratio=number(one.quality.loc["average", "theil"], 2),
        share=percent(one.coverage, 0),
    )


def quality_finding(result: Bulletin) -> tuple[str, str]:
    tested = _tested(result)
    if not tested:
        return _("The series are too short for a record of past forecasts."), ""
    scores = pd.DataFrame([one.quality.loc["average"] for one in tested])
    return ngettext(
        "For {count} indicator of {total}, past forecasts beat repeating the last value.",
        "For {count} indicators of {total}, past forecasts beat repeating the last value.",
        int((scores["theil"] < 1).sum()),
        total=len(tested),
    ), _(
        "By the sign test, significantly better: {better}; significantly worse: {worse}. The 90% "
        "bands held {share} of outturns. The forecasts were made each month since {first}.",
        better=int((scores["z_naive"] < -1.96).sum()),
        worse=int((scores["z_naive"] > 1.96).sum()),
        share=percent(sum(one.coverage for one in tested) / len(tested), 0),
        first=min(one.record["origin"].iloc[0] for one in tested),
    )


def quality_overview(result: Bulletin) -> Table:
    tested = _tested(result)
    scores = [(series_name(one.sample.info.name), one.quality.loc["average"]) for one in tested]
    return _quality(_("Quality of the average forecast"), _("Indicator"), scores)


def sheets(result: Bulletin, tests: Stationarity, labels: single.Labels) -> dict[str, list[Part]]:
    """The summary tables, and then a sheet for each indicator with its chart."""
    parts: dict[str, list[Part]] = {
        _("Bulletin"): [forecasts_table(result, measure) for measure in reversed(MEASURES)],
        _("Forecast quality"): [quality_overview(result)],
        _("Stationarity"): [
            stationarity.panel_table(tests),
            stationarity.series_table(tests, numbers=True),
        ],
    }
    if result.failures:
        parts[_("Bulletin")].append(failures_table(result, labels))
    for place, one in enumerate(result.indicators.values(), 1):
        parts[f"{place} {series_name(one.sample.info.name)}"] = [
            single.months_table(one),
            single.years_table(one),
            single.models_table(one, labels),
            quality_table(one),
            single.arima_table(one),
            single.chart(one).recent(),
        ]
    return parts
