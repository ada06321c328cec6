"""The meeting's slides, built from a record with the pages' own charts and sentences."""

import re
from collections.abc import Callable
from functools import partial

import pandas as pd

from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Chart, Table, waterfall
from nowcast_ui.drawing.slide import Deck, Part, Slide
from nowcast_ui.exhibits.accuracy import verdict as accuracy
from nowcast_ui.exhibits.accuracy.charts import track_chart
from nowcast_ui.exhibits.changes import words as changes
from nowcast_ui.exhibits.changes.charts import waterfall_chart
from nowcast_ui.exhibits.contributions import charts as contributions
from nowcast_ui.exhibits.data.charts import heat_map
from nowcast_ui.exhibits.meeting import outlook
from nowcast_ui.exhibits.nowcast import words
from nowcast_ui.exhibits.nowcast.charts import fan_chart, without_band_names
from nowcast_ui.exhibits.releases import pack
from nowcast_ui.language.i18n import _, day, language, ngettext, period, sentences
from nowcast_ui.language.units import Measure, series_names
from nowcast_ui.workspace import Round
from nowcast_ui.workspace.shapes.pin import Pin
from nowcast_ui.workspace.shapes.record import Record

_HEAT_MONTHS, _HEAT_ROWS, _ROWS_ABOVE_A_CHART = 9, 12, 4


def _title(sentence: str) -> str:
    """Without its full stop, unless that ends an abbreviation, as in "п. п.".

    A figure stays on one line with its unit.
    """
    sentence = re.sub(r"(\d[.,]\d+) (?=\w\w?\b)", "\\1\u00a0", sentence)
    return sentence if sentence[-3:-2].isspace() else sentence.removesuffix(".")


def _added(record: Record, forecast: Forecast) -> dict[str, float]:
    """Staff's judgement by period."""
    judged = words.adjusted(forecast, record.adjustments)
    return {f.period: judged[f.period] - f.mean for f in forecast.forecasts if f.period in judged}


def _judgement(forecast: PeriodForecast, change: float) -> Chart:
    low, high = sorted([forecast.mean, forecast.mean + change])
    margin = 0.7 * abs(change) + 0.01
    return waterfall(
        (_("Model"), forecast.mean),
        [(_("Judgement"), change, theme.JUDGEMENT)],
        _("With judgement"),
        title=period(forecast.period),
        horizontal=True,
        y_range=(low - margin, high + margin),
    )


def _headline(record: Record, forecast: Forecast) -> Slide:
    measure, now, added = Measure.of(forecast), forecast.headline, _added(record, forecast)
    fan = fan_chart(forecast, record.adjustments, None, record.yardsticks)
    figures = outlook.brief_table(record, forecast)
    parts: list[Part] = [without_band_names(fan), figures]
    spread = words.range_sentence(now, measure)
    title, points = words.headline(forecast, False), [f"{spread} {words.context(forecast)}"]
    if now.period in added:
        title = _(
            "{finding} on the model alone; with staff judgement, {value}",
            finding=title,
            value=measure.figure(now.mean + added[now.period]),
        )
    if added and len(figures.rows) <= _ROWS_ABOVE_A_CHART:
        judged = next(f for f in (now, *forecast.forecasts) if f.period in added)
        parts.append(_judgement(judged, added[judged.period]))
    points += words.judgement(forecast, record.adjustments)
    # With inflation, the summary has already given the caution.
    points += [] if record.inflation else outlook.cautions(forecast)
    return Slide(title=title, parts=parts, points=points)


def _contributions(record: Record, forecast: Forecast) -> Slide:
    measure, now, added = Measure.of(forecast), outlook.focus(record), _added(record, forecast)
    shown = contributions.split_other(record.by_block.frame(), record.carried_over)
    own = shown.loc[now.period].to_dict()
    rows = [[contributions.bar_name(block), value] for block, value in own.items()]
    rows.append([_("Model") if now.period in added else _("Forecast"), now.mean])
    strong = [len(rows) - 1]
    if added:
        shown[contributions.JUDGEMENT] = pd.Series(added)
    if now.period in added:
        change = added[now.period]
        rows += [[_("Judgement"), change], [_("With judgement"), now.mean + change]]
        strong.append(len(rows) - 1)
    columns = ["", _("Contribution")]
    table = Table(title=period(now.period), columns=columns, rows=rows, strong=strong)
    chart = contributions.block_chart(shown, forecast.forecasts[0].period, measure)
    title = contributions.finding(own, now.period, measure)
    block = contributions.main_block(own, title, measure)
    return Slide(title=title, parts=[chart, table], points=[block] if block else [])


def _detail(key: str, record: Record, forecast: Forecast) -> Slide | None:
    return pack.slides(record.detail, Measure.of(forecast)).get(key) if record.detail else None


def _about(record: Record, title: str) -> str:
    """For titles that would not tell inflation's slides from those on growth."""
    return _("Inflation. {title}", title=title) if record.prices else title


def _changes(record: Record, forecast: Forecast) -> Slide | None:
    if (move := record.changes) is None:
        return None
    chart, story = waterfall_chart(move, most=7), " ".join(changes.story(move)[1:])
    return Slide(title=_about(record, changes.title(move)), parts=[chart], points=[story])


def _indicators(record: Record, forecast: Forecast) -> Slide | None:
    if record.indicators is None:
        return None
    pace = record.indicators.frame().tail(_HEAT_MONTHS).dropna(axis=1, how="all")
    if pace.empty:
        return None
    weights = record.by_series.frame().abs().mean().reindex(pace.columns).fillna(0)
    blocks = pd.Series({row.series: row.block for row in record.series}).reindex(pace.columns)
    ranks = weights.groupby(blocks).rank(ascending=False, method="first")
    shown = pace.loc[:, ranks.rank(method="first") <= _HEAT_ROWS]
    chart = heat_map(shown, series_names(record.series))
    title = ngettext(
        "{count} of the {total} indicators is running above its usual pace",
        "{count} of the {total} indicators are running above their usual pace",
        int((pace.ffill().iloc[-1] > 0).sum()),
        total=len(pace.columns),
    )
    chosen = _("Shown are those of each block that contribute most to the model's growth.")
    note = f"{chart.note} {chosen}" if shown.size < pace.size and weights.any() else chart.note
    return Slide(title=title, parts=[chart.changed(title="")], note=note)


def _track_record(record: Record, forecast: Forecast) -> Slide | None:
    if record.backtest is None:
        return None
    every = record.backtest.frame()
    rows, model = every[~every["exceptional"]], record.model_name()
    horizon = outlook.focus(record).horizon if record.prices else None
    if rows.empty or accuracy.at_horizon(rows, horizon).empty:
        return None
    finding, detail = accuracy.verdict(rows, model, record.failures, horizon)
    chart = track_chart(rows, model, Measure.of(forecast).unit, horizon)
    remarks = [
        chart.note,
        _("The test is in pseudo real time: today's revised data, cut as it would have arrived."),
        _("Exceptional periods are not scored.") if len(rows) < len(every) else "",
    ]
    title = _about(record, finding)
    return Slide(title=title, parts=[chart], points=[detail], note=" ".join(remarks))


def _pinned(record: Record, pin: Pin) -> Slide:
    slide = pin.slide()
    source = _(
        "A what-if, pinned on the data of {date}, as of {month}.",
        date=day(pin.data_date),
        month=pin.as_of,
    )
    older = (pin.as_of, pin.data_date) != (record.forecast["as_of"], record.data_date)
    caution = _("The other slides use different data.") if older else ""
    return slide.changed(note=sentences(slide.note or slide.parts[0].note, source, caution))


Builder = Callable[[Record, Forecast], Slide | None]
_GROWTH: dict[str, Builder] = {
    "summary": outlook.summary,
    "headline": _headline,
    "year": outlook.year,
    "contributions": _contributions,
    "parts": partial(_detail, "parts"),
    "changes": _changes,
    "indicators": _indicators,
    "monthly": partial(_detail, "monthly"),
    "releases": partial(_detail, "releases"),
    "track": _track_record,
}
_INFLATION: dict[str, Builder] = {
    "inflation": outlook.inflation,
    "inflation-contributions": _contributions,
    "inflation-parts": partial(_detail, "parts"),
    "inflation-changes": _changes,
    "inflation-track": _track_record,
}


def slides(record: Record, only: str | None = None) -> dict[str, Slide]:
    """Every slide that the record can fill, by key, under its automatic title."""
    built = {
        key: build(part, part.result())
        for part, builders in ((record, _GROWTH), (record.inflation, _INFLATION))
        for key, build in builders.items()
        if part and only in (None, key)
    }
    built |= {pin.key: _pinned(record, pin) for pin in record.pins if only in (None, pin.key)}
    return {k: s.changed(title=_title(s.title)) for k, s in built.items() if s}


def edited_title(record: Record, key: str) -> str:
    return record.titles.get(language(), {}).get(key, "")


def retitled(record: Record, key: str, slide: Slide) -> Slide:
    return slide.changed(title=edited_title(record, key) or slide.title)


def _origins(record: Record, frozen: Round | str | None) -> list[str]:
    """The data set, the round and the data's date."""
    name, month = getattr(frozen, "name", frozen), period(record.forecast["as_of"], long=True)
    return [
        record.dataset_name(),
        _("Round: {name}", name=name) if name else _("Draft, not a frozen round"),
        _("Data of {date}, as of {month}", date=day(record.data_date), month=month)
        if record.data_date
        else _("Data as of {month}", month=month),
    ]


def stamp(record: Record, frozen: Round | str | None) -> str:
    """The line at the foot of each slide."""
    return " · ".join(_origins(record, frozen))


def deck(record: Record, frozen: Round | str | None = None) -> Deck:
    """The slides that are shown, with a cover. `frozen` is their round, or only its name."""
    forecast = record.result()
    name = Measure.of(forecast).name
    lines = [*_origins(record, frozen), _("Model: {name}", name=record.model_name())]
    if frozen and not isinstance(frozen, str):
        when = day(frozen.created)
        lines += [_("Frozen on {date} by {who}", date=when, who=frozen.author), frozen.note]
    return Deck(
        title=_("{name}: the nowcast for {period}", name=name, period=forecast.headline.period),
        lines=list(filter(None, lines)),
        stamp=stamp(record, frozen),
        slides={
            key: retitled(record, key, slide)
            for key, slide in slides(record).items()
            if key not in record.skipped
        },
    )
