"""The meeting's slides, built from a record with the pages' own charts and sentences."""

import re
from collections.abc import Callable
from typing import Protocol

from nowcast_core.forecast import Forecast
from nowcast_ui import theme
from nowcast_ui.charts import Bars, Line, Table, along, waterfall
from nowcast_ui.i18n import _, day, language, number, period
from nowcast_ui.pack.record import Pin, Record
from nowcast_ui.pack.slide import Deck, Part, Slide
from nowcast_ui.units import Measure
from nowcast_ui.views.accuracy import verdict as accuracy
from nowcast_ui.views.accuracy.charts import track_chart
from nowcast_ui.views.changes import words as changes
from nowcast_ui.views.changes.charts import waterfall_chart
from nowcast_ui.views.contributions import charts as contributions
from nowcast_ui.views.nowcast import words
from nowcast_ui.views.nowcast.charts import fan_chart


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
    return sentence if sentence[-3:-2] == " " else sentence.removesuffix(".")


def _added(record: Record, forecast: Forecast) -> dict[str, float]:
    """Staff's judgement by period."""
    judged = words.adjusted(forecast, record.adjustments)
    return {f.period: judged[f.period] - f.mean for f in forecast.forecasts if f.period in judged}


def _headline(record: Record, forecast: Forecast) -> Slide:
    measure, now, added = Measure.of(forecast), forecast.headline, _added(record, forecast)
    rows = [
        [period(one.period), one.mean, " … ".join(map(number, one.distribution.band(0.9)))]
        for one in forecast.forecasts
    ]
    last = [[period(when), value, _("Outturn")] for when, value in forecast.history.items()][-1:]
    figures = Table(
        title=_("The model's forecast"),
        columns=[_("Period"), measure.unit, _("90% range")],
        rows=[*last, *rows],
        strong=[len(last) + forecast.forecasts.index(now)],
    )
    parts: list[Part] = [fan_chart(forecast, record.adjustments), figures]
    low, high = map(measure.figure, now.distribution.band(0.9))
    spread = _("The model's 90% range is {low} to {high}.", low=low, high=high).replace("..", ".")
    title, points = words.headline(forecast, False), [f"{spread} {words.context(forecast)}"]
    if now.period in added:
        title = _(
            "{finding} by the model; with staff judgement the figure is {value}",
            finding=title,
            value=measure.figure(now.mean + added[now.period]),
        )
    if added:
        judged = next(f for f in (now, *forecast.forecasts) if f.period in added)
        steps = [(_("Judgement"), added[judged.period], theme.JUDGEMENT)]
        start = (_("Model"), judged.mean)
        parts.append(waterfall(start, steps, _("Staff"), title=period(judged.period)))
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
    rows = [[theme.block_name(block), value] for block, value in now.contributions.items()]
    rows.append([_("Forecast"), now.mean])
    strong = [len(rows) - 1]
    if added:
        *bars, line = chart.layers
        own = Bars(name=_("Judgement"), values=along(chart.x, added), colour=theme.JUDGEMENT)
        total = by_block.sum(axis=1) + [added.get(one, 0) for one in by_block.index]
        assert isinstance(line, Line)
        line = line.model_copy(update={"values": total.tolist()})
        chart = chart.model_copy(update={"layers": [*bars, own, line]})
    if now.period in added:
        rows += [[_("Judgement"), added[now.period]], [_("Staff"), now.mean + added[now.period]]]
        strong.append(len(rows) - 1)
    figures = Table(
        title=chart.unit, columns=["", period(now.period)], rows=rows, digits=2, strong=strong
    )
    title = contributions.finding(now.contributions, now.period, measure)
    return Slide(title=_title(title), parts=[chart, figures])


def _changes(record: Record, forecast: Forecast) -> Slide | None:
    if (move := record.changes) is None:
        return None
    chart, story = waterfall_chart(move, most=7), " ".join(changes.story(move)[1:])
    return Slide(title=changes.title(move), parts=[chart], points=[story])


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


def deck(record: Record, frozen: Named | str | None = None) -> Deck:
    """The slides that are shown, with a cover. `frozen` is their round, or only its name."""
    forecast, name = record.result(), getattr(frozen, "name", frozen)
    month = period(forecast.as_of, long=True)
    which = _("Round: {name}", name=name) if name else _("Draft, not a frozen round")
    data = (
        _("Data of {date}, as of {month}", date=day(record.data_date), month=month)
        if record.data_date
        else _("Data as of {month}", month=month)
    )
    lines = [record.dataset_name(), which, data, _("Model: {name}", name=record.model_name())]
    if frozen and not isinstance(frozen, str):
        when = day(frozen.created)
        lines += [_("Frozen on {date} by {who}", date=when, who=frozen.author), frozen.note]
    return Deck(
        title=_(
            "{name}: the nowcast for {period}",
            name=forecast.label,
            period=forecast.headline.period,
        ),
        lines=list(filter(None, lines)),
        stamp=" · ".join(lines[:3]),
        slides={
            key: retitled(record, key, slide)
            for key, slide in slides(record).items()
            if key not in record.skipped
        },
    )
