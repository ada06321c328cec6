"""The sheets of a round's Excel file: every number, and the specification."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import tomli_w

from nowcast_core.evaluation.scores import scores
from nowcast_core.forecast import QUANTILES, Forecast
from nowcast_core.reading.series_table import table_cells
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Chart, Table
from nowcast_ui.drawing.slide import Deck, Part
from nowcast_ui.exhibits.accuracy.tables import FORECASTS, in_full
from nowcast_ui.exhibits.changes.charts import release_table
from nowcast_ui.exhibits.checks.words import check_lines
from nowcast_ui.exhibits.data.charts import heat_map
from nowcast_ui.exhibits.nowcast import years
from nowcast_ui.exhibits.nowcast.charts import Ahead, beside, with_columns
from nowcast_ui.exhibits.nowcast.words import adjusted
from nowcast_ui.exhibits.releases import pack
from nowcast_ui.language.i18n import _, share, tr
from nowcast_ui.language.units import Measure, series_names
from nowcast_ui.workspace.shapes.record import Record

_YEAR_TEST = ["origin", "year", "mean", "q05", "q95", "actual", "naive", "exceptional"]
_SCORES = ["horizon", "forecasts", "rmse", "mae", "naive_rmse", "theil"]


def sheets(record: Record, deck: Deck) -> dict[str, list[Part]]:
    """The results in full, then each slide's charts over their numbers, then how it was made."""
    found = _results(record)
    if record.inflation:
        for name, parts in _results(record.inflation).items():
            found[_("Prices. {sheet}", sheet=name)] = parts
    for count, slide in enumerate(deck.slides.values(), 2):
        first, *rest = (one.recent() if isinstance(one, Chart) else one for one in slide.parts)
        found[_("Slide {number}", number=count)] = [first.changed(title=slide.title), *rest]
    remarks = [*deck.lines, _("Computed by Nowcast {version}", version=record.program)]
    for part in filter(None, [record, record.inflation]):
        forecast = part.result()
        remarks += [line for check in forecast.checks for line in check_lines([check])]
        remarks += map(tr, forecast.warnings)
    rows = [[remark] for remark in dict.fromkeys(remarks)]
    columns, series = table_cells(record.series)
    found[_("Series table")] = [Table(title=_("Series table"), columns=list(columns), rows=series)]
    found[_("About")] = [Table(title=deck.title, columns=[_("Notes")], rows=rows)]
    return {name: parts for name, parts in found.items() if parts}


def _results(record: Record) -> dict[str, list[Part]]:
    """Those of one target."""
    forecast = record.result()
    by_block, labels = record.by_block.frame(), series_names(record.series)
    blocks = by_block.rename(columns=theme.block_name)
    blocks.insert(len(blocks.columns), _("Total"), by_block.sum(axis=1), allow_duplicates=True)
    by_series = record.by_series.frame().rename(columns=labels)
    return {
        _("Forecast"): list(_forecast(record, forecast)),
        _("Years"): list(_years(record, forecast)),
        _("By block"): [_by_period(_("Contributions by block, pp"), blocks)],
        _("By series"): [_by_period(_("Contributions by series, pp"), by_series)],
        _("What changed"): [release_table(record.changes)] if record.changes else [],
        _("Indicators"): [heat_map(pace.frame(), labels)] if (pace := record.indicators) else [],
        _("Backtest"): list(_backtest(record)),
        **(pack.sheets(record.detail, Measure.of(forecast)) if record.detail else {}),
        _("Specification"): [_specification(record)],
    }


def _quantiles(record: Record, forecast: Forecast, ahead: Ahead, unit: str) -> Table:
    quantiles = [_("{share} quantile", share=share(one)) for one in QUANTILES]
    own = Table(
        title=f"{Measure.of(forecast).name}, {unit}",
        columns=[_("Period"), _("Central forecast"), *quantiles],
        rows=[[one.period, one.mean, *one.quantiles.values()] for one in ahead],
        strong=[row for row, one in enumerate(ahead) if one == forecast.headline],
    )
    return with_columns(own, ahead, beside(forecast, record.adjustments, record.yardsticks))


def _years(record: Record, forecast: Forecast) -> Iterator[Table]:
    if not forecast.years:
        return
    unit = Measure.of(forecast).annual().unit
    yield _quantiles(record, forecast, forecast.years, unit)
    yield years.year_table(forecast).changed(digits=2)
    history = pd.DataFrame({_("Outturn"): forecast.year_history})
    yield _by_period(_("Published history, {unit}", unit=unit), history)
    if record.year_backtest and record.year_backtest.data:
        tested = record.year_backtest.frame()
        yield years.score_table(tested)
        yield in_full(_("Every forecast of the backtest"), tested[_YEAR_TEST])


def _forecast(record: Record, forecast: Forecast) -> Iterator[Table]:
    ahead, judged = forecast.forecasts, adjusted(forecast, record.adjustments)
    unit = Measure.of(forecast).unit
    yield _quantiles(record, forecast, ahead, unit)
    if record.prices and record.prices.monthly:
        monthly = Measure.of(forecast)._replace(growth="qoq").unit
        rates = {monthly: record.prices.monthly, _("Base effect"): record.prices.base_effects}
        recent = pd.DataFrame(rates).sort_index().tail(3 * len(ahead))
        yield _by_period(_("{name}, seasonally adjusted", name=forecast.label), recent)
    additions = [
        [one["period"], float(one["value"]), one.get("author"), one["reason"], one.get("source")]
        for one in record.adjustments
        if one["period"] in judged
    ]
    if additions:
        columns = [_("Period"), _("Change"), _("Author"), _("Reason"), _("Carried from")]
        yield Table(title=_("Judgement"), columns=columns, rows=additions)
    if forecast.headline.members:
        frame = pd.DataFrame({one.period: one.members for one in ahead}).T
        frame = frame.rename(columns=record.member_name)
        yield _by_period(_("The combination's members, {unit}", unit=unit), frame)
    history = pd.DataFrame({_("Outturn"): forecast.history})
    yield _by_period(_("Published history, {unit}", unit=unit), history)


def _by_period(title: str, frame: pd.DataFrame) -> Table:
    return Table.of(frame, _("Period"), title=title)


def _backtest(record: Record) -> Iterator[Table]:
    if record.backtest is None:
        return
    rows = record.backtest.frame()
    yield in_full(
        _("Scores, without exceptional periods"), scores(rows[~rows.exceptional])[_SCORES]
    )
    yield in_full(_("Every forecast of the backtest"), rows[[*FORECASTS, "exceptional"]])


def _specification(record: Record) -> Table:
    """As frozen, and not as this version would read it."""

    def given(values: dict[str, Any]) -> dict[str, Any]:
        kept = {key: value for key, value in values.items() if value is not None}
        return {k: given(v) if isinstance(v, dict) else v for k, v in kept.items()}

    return Table(
        title=_("Specification"),
        columns=["TOML"],
        rows=[[line] for line in tomli_w.dumps(given(record.specification)).splitlines()],
        note=_("Save these lines as a .toml file to load them on the Model page or with --spec."),
    )
