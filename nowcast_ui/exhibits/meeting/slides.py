"""The meeting's slides, built from a record with the pages' own charts and sentences."""

import re
from collections.abc import Callable
from typing import Protocol

import pandas as pd

from nowcast_core.forecast import Forecast, PeriodForecast
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Line, Table, along, waterfall
from nowcast_ui.drawing.slide import Deck, Part, Slide
from nowcast_ui.exhibits.accuracy import verdict as accuracy
from nowcast_ui.exhibits.accuracy.charts import track_chart
from nowcast_ui.exhibits.changes import words as changes
from nowcast_ui.exhibits.changes.charts import waterfall_chart
from nowcast_ui.exhibits.contributions import charts as contributions
from nowcast_ui.exhibits.data.charts import heat_map
from nowcast_ui.exhibits.nowcast import words
from nowcast_ui.exhibits.nowcast.charts import fan_chart
from nowcast_ui.language.i18n import _, day, language, ngettext, number, period
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.pin import Pin
from nowcast_ui.workspace.shapes.record import Record

_HEAT_MONTHS, _HEAT_ROWS = 9, 12


class Named(Protocol):
    """What a cover says of a frozen round."""

    @property
    def name(self) -> str: ...
    @property
    def note(self) -> str: ...
    @property
    def author(self) -> str: ...
    @property
    def created(self) -> str: ...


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
    rows = [
        [period(one.period), one.mean, " … ".join(map(number, one.distribution.band(0.9)))]
        for one in forecast.forecasts
    ]
    figures = Table(
        title=_("The model's forecast, {unit}", unit=measure.unit),
        columns=[_("Period"), _("Forecast"), _("90% range")],
        rows=rows,
        strong=[forecast.forecasts.index(now)],
    )
    fan = fan_chart(forecast, record.adjustments)
    # The note names the bands, which leaves the legend one line.
    layers = [one.model_copy(update={"legend": isinstance(one, Line)}) for one in fan.layers]
    parts: list[Part] = [fan.model_copy(update={"layers": layers}), figures]
    low, high = map(measure.figure, now.distribution.band(0.9))
    spread = _("The model's 90% range is {low} to {high}.", low=low, high=high).replace("..", ".")
    title, points = words.headline(forecast, False), [f"{spread} {words.context(forecast)}"]
    if now.period in added:
        title = _(
            "{finding} on the model alone; with staff judgement, {value}",
            finding=title,
            value=measure.figure(now.mean + added[now.period]),
        )
    if added:
        judged = next(f for f in (now, *forecast.forecasts) if f.period in added)
        parts.append(_judgement(judged, added[judged.period]))
        points += [
            _(
                "Judgement for {period}, {change}: {reason}",
                period=one["period"],
                change=measure.change(one["value"], 2),
                reason=one["reason"],
            )
            for one in record.adjustments
            if one["period"] in added
        ]
    return Slide(title=_title(title), parts=parts, points=points)


def _contributions(record: Record, forecast: Forecast) -> Slide:
    measure, now, added = Measure.of(forecast), forecast.headline, _added(record, forecast)
    by_block = record.by_block.frame()
    chart = contributions.block_chart(by_block, forecast.forecasts[0].period, measure)
    rows = [[theme.block_name(block), value] for block, value in by_block.loc[now.period].items()]
    rows.append([_("Model") if now.period in added else _("Forecast"), now.mean])
    strong = [len(rows) - 1]
    if added:
        *bars, line = chart.layers
        own = Bars(name=_("Judgement"), values=along(chart.x, added), colour=theme.JUDGEMENT)
        total = by_block.sum(axis=1) + [added.get(one, 0) for one in by_block.index]
        assert isinstance(line, Line)
        line = line.model_copy(update={"values": total.tolist()})
        chart = chart.model_copy(update={"layers": [*bars, own, line]})
    if now.period in added:
        rows += [
            [_("Judgement"), added[now.period]],
            [_("With judgement"), now.mean + added[now.period]],
        ]
        strong.append(len(rows) - 1)
    figures = Table(
        title=period(now.period),
        columns=["", _("Contribution")],
        rows=rows,
        digits=2,
        strong=strong,
    )
    title = contributions.finding(now.contributions, now.period, measure)
    note = " ".join([_("The line is the sum of the bars."), chart.note])
    return Slide(title=_title(title), parts=[chart, figures], note=note)


def _changes(record: Record, forecast: Forecast) -> Slide | None:
    if (move := record.changes) is None:
        return None
    chart, story = waterfall_chart(move, most=7), " ".join(changes.story(move)[1:])
    return Slide(title=changes.title(move), parts=[chart], points=[story])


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
    chart = heat_map(shown, dict(zip(shown.columns, record.labels(shown.columns), strict=True)))
    title = ngettext(
        "{count} of the {total} indicators is running above its usual pace",
        "{count} of the {total} indicators are running above their usual pace",
        int((pace.ffill().iloc[-1] > 0).sum()),
        total=len(pace.columns),
    )
    chosen = _("Shown are those of each block that contribute most to the model's growth.")
    note = f"{chart.note} {chosen}" if shown.size < pace.size and weights.any() else chart.note
    return Slide(title=title, parts=[chart.model_copy(update={"title": ""})], note=note)


def _track_record(record: Record, forecast: Forecast) -> Slide | None:
    if record.backtest is None:
        return None
    every = record.backtest.frame()
    rows, model = every[~every["exceptional"]], record.model_name()
    if rows.empty or accuracy.at_horizon(rows).empty:
        return None
    finding, detail = accuracy.verdict(rows, model, record.failures)
    chart = track_chart(rows, model, Measure.of(forecast).unit)
    remarks = [
        chart.note,
        _("The test is in pseudo real time: today's revised data, cut as it would have arrived."),
        _("Exceptional periods are not scored.") if len(rows) < len(every) else "",
    ]
    return Slide(title=_title(finding), parts=[chart], points=[detail], note=" ".join(remarks))


def _pinned(record: Record, pin: Pin) -> Slide:
    slide = pin.slide()
    source = _(
        "A what-if, pinned on the data of {date}, as of {month}.",
        date=day(pin.data_date),
        month=pin.as_of,
    )
    older = (pin.as_of, pin.data_date) != (record.forecast["as_of"], record.data_date)
    caution = _("The other slides use different data.") if older else ""
    note = " ".join(filter(None, [slide.note or slide.parts[0].note, source, caution]))
    return slide.model_copy(update={"title": _title(slide.title), "note": note})


_BUILDERS: dict[str, Callable[[Record, Forecast], Slide | None]] = {
    "headline": _headline,
    "contributions": _contributions,
    "changes": _changes,
    "indicators": _indicators,
    "track": _track_record,
}


def slides(record: Record, only: str | None = None) -> dict[str, Slide]:
    """Every slide that the record can fill, by key, under its automatic title."""
    forecast = record.result()
    built = {k: build(record, forecast) for k, build in _BUILDERS.items() if only in (None, k)}
    built |= {pin.key: _pinned(record, pin) for pin in record.pins if only in (None, pin.key)}
    return {key: slide for key, slide in built.items() if slide}


def edited_title(record: Record, key: str) -> str:
    return record.titles.get(language(), {}).get(key, "")


def retitled(record: Record, key: str, slide: Slide) -> Slide:
    return slide.model_copy(update={"title": edited_title(record, key) or slide.title})


def _origins(record: Record, frozen: Named | str | None) -> list[str]:
    """The data set, the round and the data's date."""
    name, month = getattr(frozen, "name", frozen), period(record.forecast["as_of"], long=True)
    return [
        record.dataset_name(),
        _("Round: {name}", name=name) if name else _("Draft, not a frozen round"),
        _("Data of {date}, as of {month}", date=day(record.data_date), month=month)
        if record.data_date
        else _("Data as of {month}", month=month),
    ]


def stamp(record: Record, frozen: Named | str | None) -> str:
    """The line at the foot of each slide."""
    return " · ".join(_origins(record, frozen))


def deck(record: Record, frozen: Named | str | None = None) -> Deck:
    """The slides that are shown, with a cover. `frozen` is their round, or only its name."""
    forecast = record.result()
    lines = [*_origins(record, frozen), _("Model: {name}", name=record.model_name())]
    if frozen and not isinstance(frozen, str):
        when = day(frozen.created)
        lines += [_("Frozen on {date} by {who}", date=when, who=frozen.author), frozen.note]
    return Deck(
        title=_(
            "{name}: the nowcast for {period}",
            name=Measure.of(forecast).name,
            period=forecast.headline.period,
        ),
        lines=list(filter(None, lines)),
        stamp=stamp(record, frozen),
        slides={
            key: retitled(record, key, slide)
            for key, slide in slides(record).items()
            if key not in record.skipped
        },
    )
