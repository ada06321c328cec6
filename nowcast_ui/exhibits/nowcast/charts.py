"""The fan, the table of forecasts, the members' spread and the blocks' factors."""

from collections.abc import Mapping

from nowcast_core.data.periods import MONTHS_IN, parse_month, parse_period, period_label
from nowcast_core.explain.block_report import BlockDetail
from nowcast_core.forecast import Forecast
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Chart, Layer, Line, Mark, Table, along
from nowcast_ui.exhibits.nowcast.words import Adjustments, adjusted, fan_note
from nowcast_ui.language.i18n import _, number, percent, period
from nowcast_ui.language.units import Measure

_NORMAL_90 = 1.645


def fan_chart(
    forecast: Forecast, adjustments: Adjustments = (), later: Mapping[str, float] | None = None
) -> Chart:
    """The fan, joined to the last outturn. `later` has outturns published after the as-of month."""
    measure, ahead = Measure.of(forecast), forecast.forecasts
    first = parse_period(min([*forecast.history, ahead[0].period]))[0]
    months = range(first, parse_period(ahead[-1].period)[0] + 1, MONTHS_IN[forecast.frequency])
    x = [period_label(month, forecast.frequency) for month in months]
    outturns = along(x, forecast.history)

    def joined(values: list[float]) -> list[float | None]:
        last = outturns[: -len(ahead)][-1:]
        return [*[None] * (len(x) - len(ahead) - len(last)), *last, *values]

    layers: list[Layer] = []
    for coverage, colour in theme.FAN.items():
        low, high = zip(*(one.distribution.band(coverage) for one in ahead), strict=True)
        name = _("{share} band", share=percent(100 * coverage, 0))
        layers.append(Band(name=name, low=joined([*low]), high=joined([*high]), colour=colour))
    means = joined([one.mean for one in ahead])
    layers += [
        Line(name=_("Central forecast"), values=means, style="dot", markers=True, width=2),
        Line(name=_("Outturn"), values=outturns, width=2.75),
    ]
    if judged := adjusted(forecast, adjustments):
        name = _("With staff judgement")
        layers.append(
            Line(
                name=name, values=along(x, judged), style="points", colour=theme.JUDGEMENT, width=4
            )
        )
    if since := {one.period: later[one.period] for one in ahead if later and one.period in later}:
        name = _("Published later")
        layers.append(
            Line(name=name, values=along(x, since), style="points", colour=theme.NEGATIVE, width=3)
        )
    skewed = forecast.headline.distribution.skew
    return Chart(
        title=_("{name}, with staff's skew", name=measure.name) if skewed else measure.name,
        unit=measure.unit,
        x=x,
        layers=layers,
        forecast_from=ahead[0].period,
        recent_from=x[-min(30, len(x))] if forecast.frequency == "M" else None,
        note=fan_note(forecast),
    )


def forecast_table(forecast: Forecast) -> Table:
    def span(low: float, high: float) -> str:
        return f"{number(low)} … {number(high)}"

    measure, errors = Measure.of(forecast), _("Past errors")
    bands = {_("{share} band", share=percent(100 * c, 0)): c for c in sorted(theme.FAN)}
    explained = _("The range that should hold the outturn with this probability.")
    return Table(
        title=_("The forecast in figures, {unit}", unit=measure.unit),
        columns=[_("Period"), _("Central forecast"), *bands, errors],
        rows=[
            [
                period(one.period),
                one.mean,
                *(span(*one.distribution.band(coverage)) for coverage in bands.values()),
                one.past_errors or None,
            ]
            for one in forecast.forecasts
        ],
        strong=[forecast.forecasts.index(forecast.headline)],
        help=dict.fromkeys(bands, explained)
        | {errors: _("How many past errors set the bands. A dash means the model's own bands.")},
    )


def members_chart(forecast: Forecast, names: Mapping[str, str]) -> Chart | None:
    """Each member of a combination beside the headline. `names` gives models their labels."""
    now, measure = forecast.headline, Measure.of(forecast)
    if not now.members:
        return None
    ranked = dict(sorted(now.members.items(), key=lambda member: -member[1]))
    low, high = min(ranked.values()), max(ranked.values())
    margin = max(0.25, 0.2 * (high - low))
    values = list(ranked.values())
    lowest, highest = measure.figure(low), measure.figure(high)
    return Chart(
        title=_("The models range from {low} to {high}", low=lowest, high=highest)
        if lowest != highest
        else _("The models agree on {value}", value=lowest),
        unit=f"{period(now.period)}, {measure.unit}",
        x=[names.get(name, name) for name in ranked],
        x_kind="category",
        horizontal=True,
        layers=[
            Line(name=_("Forecast"), values=values, style="points", colour=theme.ACCENT, width=4.5)
        ],
        marks=[Mark(label=_("Headline: {value}", value=measure.figure(now.mean, 2)), y=now.mean)],
        y_range=(low - margin, high + margin),
        digits=2,
    )


def factor_chart(block: str, detail: BlockDetail, use: int, as_of: str, colour: str) -> Chart:
    """The factor that the block gives to the equation, with its 90% band."""
    factor, spread = detail.factors[use], _NORMAL_90 * detail.standard_errors[use]
    share = detail.shares[use - 1] - (detail.shares[use - 2] if use > 1 else 0)
    band = _("{share} band", share=percent(90, 0))
    low, high = factor - spread, factor + spread
    return Chart(
        title=theme.block_name(block),
        unit=_(
            "Factor {number}, standard deviations; {share} of the block's variance",
            number=use,
            share=percent(100 * share, 0),
        ),
        x=factor.index,
        layers=[
            Band(name=band, low=low, high=high, colour=theme.tint(colour, 0.25), legend=False),
            Line(name=_("Factor"), values=factor, colour=colour, width=1.75, legend=False),
        ],
        forecast_from=period_label(parse_month(as_of) + 1),
        digits=2,
    )
