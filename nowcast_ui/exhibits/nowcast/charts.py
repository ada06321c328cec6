"""The fan, the table of forecasts, the members' spread and the blocks' pull."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import pandas as pd

from nowcast_core.data.periods import MONTHS_IN, parse_month, parse_period, period_label
from nowcast_core.forecast import Forecast, PeriodForecast, YearForecast
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Chart, Layer, Line, Mark, Table, along, dots, ranking
from nowcast_ui.exhibits.nowcast.words import Adjustments, adjusted, fan_note, span
from nowcast_ui.language.i18n import _, period
from nowcast_ui.language.units import Measure, band_name
from nowcast_ui.workspace.shapes.yardsticks import NONE, Yardsticks

_NORMAL_90 = 1.645
_OUTSIDE_COLOURS = ("#D98E04", "#1A5A96", "#5B7F1E", "#6B4423", "#C2589A")
Ahead = Sequence[PeriodForecast | YearForecast]
Beside = dict[str, tuple[Mapping[str, float], str]]
"""Figures that stand beside the model's: by name, their values by period and their colour."""


def beside(forecast: Forecast, adjustments: Adjustments, yardsticks: Yardsticks) -> Beside:
    """The figures with staff's judgement, and others' forecasts."""
    figures: Beside = {
        _("With staff judgement"): (adjusted(forecast, adjustments), theme.JUDGEMENT)
    }
    for place, (source, values) in enumerate(yardsticks.beside(forecast).items()):
        figures.setdefault(source, (values, _OUTSIDE_COLOURS[place % len(_OUTSIDE_COLOURS)]))
    return figures


def within(figures: Beside, ahead: Ahead) -> Beside:
    """Only for these periods, and only those that have any."""
    return {
        name: (kept, colour)
        for name, (values, colour) in figures.items()
        if (kept := {one.period: values[one.period] for one in ahead if one.period in values})
    }


def joined(outturns: Sequence[float | None], ahead: Iterable[float]) -> list[float | None]:
    """Forecasts for the last places of `outturns`, starting from the outturn before them."""
    ahead = list(ahead)
    before = outturns[: -len(ahead)]
    return [*[None] * (len(before) - 1), *before[-1:], *ahead]


def fan_bands(
    outturns: Sequence[float | None], edges: Callable[[float], Iterable[Sequence[float]]]
) -> list[Layer]:
    """`edges(coverage)` gives the low and the high edge of that band in each period ahead."""
    bands: list[Layer] = []
    for coverage, colour in theme.FAN.items():
        low, high = (joined(outturns, edge) for edge in zip(*edges(coverage), strict=True))
        bands.append(Band(name=band_name(coverage), low=low, high=high, colour=colour))
    return bands


def fan(history: Mapping[str, float], ahead: Ahead, figures: Beside) -> Chart:
    """Bands joined to the last outturn, as yet without words."""
    first, frequency = parse_period(min([*history, ahead[0].period]))
    months = range(first, parse_period(ahead[-1].period)[0] + 1, MONTHS_IN[frequency])
    x = [period_label(month, frequency) for month in months]
    outturns, few = along(x, history), len(ahead) < 12
    means = joined(outturns, (one.mean for one in ahead))
    layers = fan_bands(outturns, lambda held: [one.distribution.band(held) for one in ahead])
    layers += [
        Line(name=_("Central forecast"), values=means, style="dot", markers=few, width=2),
        Line(name=_("Outturn"), values=outturns, width=2.75, markers=frequency == "A"),
    ]
    for name, (values, colour) in within(figures, ahead).items():
        layers.append(dots(name, along(x, values), colour, width=3 + few))
    recent = x[-min(len(ahead) + 24, len(x))] if frequency == "M" else None
    return Chart(x=x, layers=layers, forecast_from=ahead[0].period, recent_from=recent, digits=1)


def fan_chart(
    forecast: Forecast,
    adjustments: Adjustments = (),
    later: Mapping[str, float] | None = None,
    yardsticks: Yardsticks = NONE,
) -> Chart:
    """`later` has outturns published after the as-of month."""
    measure, figures = Measure.of(forecast), beside(forecast, adjustments, yardsticks)
    figures[_("Published later")] = (later or {}, theme.NEGATIVE)
    skewed = forecast.headline.distribution.skew
    title = _("{name}, with staff's skew", name=measure.name) if skewed else measure.name
    chart = fan(forecast.history, forecast.forecasts, figures)
    return chart.changed(title=title, unit=measure.unit, note=fan_note(forecast))


def without_band_names(chart: Chart) -> Chart:
    """For a chart whose note names the fan's bands, which leaves its legend one line."""
    layers = [
        one.changed(legend=False)
        if isinstance(one, Band) and one.colour in theme.FAN.values()
        else one
        for one in chart.layers
    ]
    return chart.changed(layers=layers)


def with_columns(table: Table, ahead: Ahead, figures: Beside) -> Table:
    """A table with a row for each of `ahead`, and now a column for each of the figures."""
    shown = within(figures, ahead)
    rows = [
        [*row, *(values.get(one.period) for values, _colour in shown.values())]
        for row, one in zip(table.rows, ahead, strict=True)
    ]
    return table.changed(columns=[*table.columns, *shown], rows=rows)


def forecast_table(
    forecast: Forecast, adjustments: Adjustments = (), yardsticks: Yardsticks = NONE
) -> Table:
    measure, errors = Measure.of(forecast), _("Past errors")
    bands = {band_name(c): c for c in sorted(theme.FAN)}
    explained = _("The range that should hold the outturn with this probability.")
    own = Table(
        title=_("The forecast in figures, {unit}", unit=measure.unit),
        columns=[_("Period"), _("Central forecast"), *bands, errors],
        rows=[
            [
                period(one.period),
                one.mean,
                *(span(one, coverage) for coverage in bands.values()),
                one.past_errors or None,
            ]
            for one in forecast.forecasts
        ],
        digits=1,
        strong=[forecast.forecasts.index(forecast.headline)],
        help=dict.fromkeys(bands, explained)
        | {errors: _("How many past errors set the bands. A dash means the model's own bands.")},
    )
    return with_columns(own, forecast.forecasts, beside(forecast, adjustments, yardsticks))


def members_chart(forecast: Forecast, names: Mapping[str, str]) -> Chart | None:
    """Each member of a combination beside the headline. `names` gives models their labels."""
    now, measure = forecast.headline, Measure.of(forecast)
    if not now.members:
        return None
    ranked = dict(sorted(now.members.items(), key=lambda member: -member[1]))
    low, high = min(ranked.values()), max(ranked.values())
    margin = max(0.25, 0.2 * (high - low))
    lowest, highest = measure.figure(low), measure.figure(high)
    return ranking(
        [names.get(name, name) for name in ranked],
        dots(_("Forecast"), ranked.values(), theme.ACCENT, width=4.5),
        title=_("The models range from {low} to {high}", low=lowest, high=highest)
        if lowest != highest
        else _("The models agree on {value}", value=lowest),
        unit=f"{period(now.period)}, {measure.unit}",
        marks=[Mark(label=_("Headline: {value}", value=measure.figure(now.mean, 2)), y=now.mean)],
        y_range=(low - margin, high + margin),
    )


def pull_charts(pulls: Mapping[str, pd.DataFrame], as_of: str, unit: str) -> list[Chart]:
    """Each block's pull on growth with its 90% band."""
    colours, name = theme.block_colours(pulls), band_name(0.9)
    first, drawn = period_label(parse_month(as_of) + 1), []
    for block, frame in pulls.items():
        pull, spread, colour = frame["pull"], _NORMAL_90 * frame["standard_error"], colours[block]
        pale = theme.tint(colour, 0.25)
        layers: list[Layer] = [
            Band(name=name, low=pull - spread, high=pull + spread, colour=pale, legend=False),
            Line(name=_("Pull on growth"), values=pull, colour=colour, width=2, legend=False),
        ]
        chart = Chart(x=frame.index, layers=layers, marks=[Mark(y=0)], forecast_from=first)
        drawn.append(chart.changed(title=theme.block_name(block), unit=unit))
    return drawn
