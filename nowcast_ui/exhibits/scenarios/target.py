"""The target in a scenario as charts and a table, with the slide and the workbook."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nowcast_core.forecast import Forecast
from nowcast_core.scenarios.outcome import Outcome
from nowcast_core.scenarios.scenario import ENGINES
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Chart, Layer, Line, Table, along
from nowcast_ui.drawing.slide import Part, Slide
from nowcast_ui.exhibits.contributions.charts import block_chart
from nowcast_ui.exhibits.nowcast.charts import fan_chart, joined
from nowcast_ui.exhibits.scenarios import indicators
from nowcast_ui.exhibits.scenarios.words import assumptions, caveat, finding, years
from nowcast_ui.language.i18n import _, interval, period, sentences
from nowcast_ui.language.units import Measure, band_name


def _means(forecast: Forecast) -> list[float]:
    return [one.mean for one in forecast.forecasts]


def _against_baseline(fan: Chart, baseline: Forecast, layers: list[Layer], **changes: str) -> Chart:
    """The fan's chart with other forecasts in it."""
    outturns = along(fan.x, baseline.history)
    means = joined(outturns, _means(baseline))
    lines = [
        Line(name=_("Baseline"), values=means, colour=theme.NEGATIVE, style="dash", markers=True),
        Line(name=_("Outturn"), values=outturns, width=2.75),
    ]
    shown = fan.x[-indicators.RECENT[baseline.frequency] - len(baseline.forecasts) :]
    return fan.changed(layers=[*layers, *lines], recent_from=shown[0], digits=2, **changes)


def target_chart(outcome: Outcome) -> Chart:
    fan = fan_chart(outcome.forecast)
    outturns = along(fan.x, outcome.baseline.history)
    layers: list[Layer] = [layer for layer in fan.layers if isinstance(layer, Band)]
    note = _("The fan is the baseline's, moved with the scenario.")
    if outcome.spread is not None:
        note += " " + _("Dotted lines are the lowest and highest of the tunings' forecasts.")
        low, high = (joined(outturns, edge) for edge in outcome.spread)
        layers += [
            Line(name=name, values=edge, style="dot", width=1.25, legend=False)
            for name, edge in ((_("Lowest tuning"), low), (_("Highest tuning"), high))
        ]
    means = joined(outturns, _means(outcome.forecast))
    line = Line(name=_("Scenario"), values=means, colour=theme.ACCENT, width=3, markers=True)
    return _against_baseline(fan, outcome.baseline, [*layers, line], note=note)


def comparison_chart(baseline: Forecast, scenarios: Mapping[str, Forecast]) -> Chart:
    fan, colours = fan_chart(baseline), [c for c in theme.SERIES if c != theme.SERIES[3]]
    outturns = along(fan.x, baseline.history)
    layers: list[Layer] = [
        Line(name=name, values=joined(outturns, _means(one)), colour=colour, markers=True)
        for (name, one), colour in zip(list(scenarios.items())[-8:], colours, strict=False)
    ]
    title = _("{name} in the saved scenarios", name=Measure.of(baseline).name)
    return _against_baseline(fan, baseline, layers, title=title, note="")


def _places(outcome: Outcome, most: int | None) -> list[int]:
    """Of as many periods as a screen or a slide has room for, the peak among them."""
    periods = outcome.baseline.forecasts
    if most is None or len(periods) <= most:
        return list(range(len(periods)))
    peak = int(outcome.effects.sum(axis=1).abs().argmax())
    evenly = np.linspace(periods.index(outcome.baseline.headline), len(periods) - 1, most).round()
    evenly[1 + np.abs(evenly[1:-1] - peak).argmin()] = peak
    return sorted(set(evenly.astype(int).tolist()))


def contributions_chart(outcome: Outcome, most: int | None = None) -> Chart:
    """Each period's baseline and scenario as a pair of stacked bars."""
    rows = {}
    for place in _places(outcome, most):
        base, new = outcome.baseline.forecasts[place], outcome.forecast.forecasts[place]
        rows[_("{period}, baseline", period=base.period)] = base.contributions
        rows[_("{period}, scenario", period=new.period)] = new.contributions
    parts = pd.DataFrame.from_dict(rows, orient="index").fillna(0.0)
    chart = block_chart(parts, "", Measure.of(outcome.baseline), trend=False)
    total = chart.layers[-1].changed(style="points", width=3.5)
    sideways = chart.changed(x_kind="category", horizontal=True, note="")
    return sideways.changed(
        layers=[*chart.layers[:-1], total], forecast_from=None, recent_from=None
    )


def target_table(outcome: Outcome, most: int | None = None) -> Table:
    forecasts, measure = outcome.forecast.forecasts, Measure.of(outcome.baseline)
    rows: list[list] = [[_("Baseline"), *_means(outcome.baseline)]]
    for name, effect in outcome.effects.items():
        label = outcome.indicators[str(name)].info.name
        if outcome.policy and name == outcome.policy.series:
            assert outcome.policy_band is not None
            rows.append([_("The decision's effect"), *effect])
            rows.append([_("Its 90% band"), *map(interval, outcome.policy_band.T)])
        else:
            rows.append([_("Effect of {name}", name=label), *effect])
    rows.append([_("Scenario"), *_means(outcome.forecast)])
    strong = [len(rows) - 1]
    rows.append([band_name(0.9), *(interval(one.distribution.band(0.9)) for one in forecasts)])
    if outcome.spread is not None:
        rows.append([_("Range of the tunings"), *map(interval, outcome.spread.T)])
    return Table(
        title=_("From the baseline to the scenario"),
        columns=[measure.unit, *(period(one.period) for one in forecasts)],
        rows=rows,
        strong=strong,
    ).only([0, *(1 + place for place in _places(outcome, most))])


def _notes(outcome: Outcome) -> str:
    only_policy = outcome.policy and outcome.effects.shape[1] == 1
    engine = _("Engine: {engine}.", engine=ENGINES[outcome.scenario.engine])
    return sentences("" if only_policy else engine, *outcome.notes)


def slide(outcome: Outcome, name: str = "") -> Slide:
    lead = sentences(name and f"{name}.", *assumptions(outcome), years(outcome))
    return Slide(
        title=finding(outcome),
        points=[lead, caveat(outcome)],
        parts=[target_chart(outcome), target_table(outcome, most=4)],
        note=_notes(outcome),
    )


def sheets(outcome: Outcome) -> dict[str, Part]:
    """All that an export holds."""
    about = [finding(outcome), years(outcome), *assumptions(outcome), caveat(outcome)]
    parts = {
        _("Scenario"): target_table(outcome).changed(note=sentences(*about, _notes(outcome))),
        _("Fan"): target_chart(outcome),
        _("Contributions"): contributions_chart(outcome),
        _("Indicators"): indicators.indicators_table(outcome),
        _("Paths"): indicators.paths_table(outcome),
        _("Tunings"): indicators.tunings_table(outcome),
    }
    return {name: part for name, part in parts.items() if part}
