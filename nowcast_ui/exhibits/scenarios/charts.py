"""A scenario's outcome as sentences, charts, tables and a slide."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from nowcast_core.data.forms import AS_THEY_ARE, YEAR_ON_YEAR
from nowcast_core.data.periods import MONTHS_IN, parse_period
from nowcast_core.data.series import SeriesInfo
from nowcast_core.forecast import Forecast
from nowcast_core.scenarios.indicator_paths import IndicatorPath
from nowcast_core.scenarios.outcome import Outcome
from nowcast_core.scenarios.scenario import ENGINES, Assumption
from nowcast_core.transmission.channels import IDENTIFICATIONS
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Bars, Chart, Layer, Line, Table, along
from nowcast_ui.drawing.slide import Part, Slide
from nowcast_ui.exhibits.contributions.charts import block_chart
from nowcast_ui.exhibits.data.charts import FORMS
from nowcast_ui.exhibits.nowcast.charts import fan_chart
from nowcast_ui.exhibits.transmission.charts import assumptions as assumed_signs
from nowcast_ui.language.i18n import _, number, percent, period, series_name, tr
from nowcast_ui.language.units import Measure, band_name, points

_RANKED = 10
_RECENT = {"M": 20, "Q": 9}
"""The published periods that a chart opens with."""


def caveat(outcome: Outcome) -> str:
    """Whether the effects are correlations or a policy decision's."""
    if outcome.policy is None:
        return _(
            "These are conditional forecasts, not causal effects: they show what has usually come "
            "with such moves, whatever caused them."
        )
    result = outcome.policy.transmission
    decision = _(
        "“{name}” is read as a policy decision, with the effect that Transmission identifies "
        "({method}).",
        name=result.shock.info.name,
        method=tr(IDENTIFICATIONS[result.identification]).lower(),
    )
    rise = outcome.indicators[result.shock.info.series].gap.sum() >= 0
    others = _("The other assumptions are correlations.") if outcome.effects.shape[1] > 1 else ""
    return " ".join(filter(None, [decision, assumed_signs(result, 1 if rise else -1), others]))


def _amount(path: IndicatorPath, value: float) -> str:
    if path.info.form in AS_THEY_ARE:
        return number(value, 2, signed=True)
    return points(value, 2) if path.is_rate else percent(value, signed=True)


def digits_for(values: np.ndarray) -> int:
    """Decimals that show about five significant figures, two at most."""
    return int(np.clip(4 - np.log10(max(np.nanmax(np.abs(values)), 1)) // 1, 0, 2))


def published_unit(info: SeriesInfo) -> str:
    if info.form in ("ytd_yoy", "saar", "event"):
        return _(FORMS[info.form])
    if info.form in YEAR_ON_YEAR:
        return _("% y/y") if info.form == "yoy" else _("Same period a year earlier = 100")
    if info.form in ("pop", "pop100"):
        return _("% on the previous period") if info.form == "pop" else _("Previous period = 100")
    return _("Amount in each single period") if info.form == "ytd" else _("In its published units")


def _described(assumption: Assumption, path: IndicatorPath) -> str:
    count, step = path.assumed, MONTHS_IN[path.info.frequency]
    if assumption.path is None:
        count = min(count, -(-assumption.months // step))
    elif assumption.hold:
        typed = max(parse_period(one)[0] for one in assumption.path)
        count = min(count, (typed - parse_period(str(path.periods[path.published]))[0]) // step + 1)
    last = path.published + count - 1
    values = {"name": path.info.name, "period": period(path.periods[last])}
    held = " " + _("It is then held.") if assumption.hold else ""
    if assumption.path is None:
        gap = _amount(path, path.gap[count - 1])
        return _("{name}: {gap} against its baseline by {period}.", gap=gap, **values) + held
    value = number(path.scenario[last], digits_for(path.scenario[last:]))
    return _("{name}: a typed path, reaching {value} in {period}.", value=value, **values) + held


def assumptions(outcome: Outcome) -> list[str]:
    paths = [(one, outcome.indicators[one.series]) for one in outcome.scenario.assumptions]
    return [_described(one, path) for one, path in paths if path.assumed]


def finding(outcome: Outcome) -> str:
    """About the period in which the scenario is furthest from the baseline."""
    measure, effects = Measure.of(outcome.baseline), outcome.effects.sum(axis=1).to_numpy()
    place = int(np.abs(effects).argmax())
    base, new = outcome.baseline.forecasts[place], outcome.forecast.forecasts[place]
    if not round(effects[place], 2):
        return _("This scenario leaves the forecast of {name} at its baseline.", name=measure.name)
    digits = 1 if measure.figure(base.mean) != measure.figure(new.mean) else 2
    values = {
        "name": measure.name,
        "value": measure.stated(new.mean, digits),
        "period": new.period,
        "base": measure.figure(base.mean, digits),
    }
    if measure.form == "asis":
        return _("In this scenario, {name} is {value} in {period} (baseline: {base}).", **values)
    if measure.form == "rate":
        return _(
            "In this scenario, {name} moves by {value} in {period} (baseline: {base}).", **values
        )
    return _("In this scenario, {name} growth is {value} in {period} (baseline: {base}).", **values)


def years(outcome: Outcome) -> str:
    """The calendar years that the forecast completes; empty if there is none."""
    measure = Measure.of(outcome.baseline).annual()
    figures = ", ".join(
        _(
            "{value} in {year} (baseline: {base})",
            value=measure.figure(new.mean, 2),
            year=new.period,
            base=measure.figure(old.mean, 2),
        )
        for old, new in zip(outcome.baseline.years, outcome.forecast.years, strict=False)
    )
    return figures and _("The year as a whole: {figures}.", figures=figures)


def _joined(forecast: Forecast, x: list[str], values: list[float]) -> list[float | None]:
    """Forecasts along `x`, starting from the last outturn."""
    last = dict(list(forecast.history.items())[-1:])
    return along(x, last | dict(zip((f.period for f in forecast.forecasts), values, strict=True)))


def _means(forecast: Forecast) -> list[float]:
    return [one.mean for one in forecast.forecasts]


def _against_baseline(
    chart: Chart, baseline: Forecast, layers: list[Layer], **changes: str
) -> Chart:
    """The fan's chart with other forecasts in it."""
    means = _joined(baseline, chart.x, _means(baseline))
    lines = [
        Line(name=_("Baseline"), values=means, colour=theme.NEGATIVE, style="dash", markers=True),
        Line(name=_("Outturn"), values=along(chart.x, baseline.history), width=2.75),
    ]
    recent = chart.x[-min(_RECENT[baseline.frequency] + len(baseline.forecasts), len(chart.x))]
    return chart.changed(layers=[*layers, *lines], recent_from=recent, digits=2, **changes)


def target_chart(outcome: Outcome) -> Chart:
    forecast, fan = outcome.forecast, fan_chart(outcome.forecast)
    layers: list[Layer] = [layer for layer in fan.layers if isinstance(layer, Band)]
    note = _("The fan is the baseline's, moved with the scenario.")
    if outcome.spread is not None:
        note += " " + _("Dotted lines are the lowest and highest of the tunings' forecasts.")
        low, high = (_joined(forecast, fan.x, list(edge)) for edge in outcome.spread)
        layers += [
            Line(name=name, values=edge, colour=theme.INK, style="dot", width=1.25, legend=False)
            for name, edge in ((_("Lowest tuning"), low), (_("Highest tuning"), high))
        ]
    means = _joined(forecast, fan.x, _means(forecast))
    layers.append(
        Line(name=_("Scenario"), values=means, colour=theme.ACCENT, width=3, markers=True)
    )
    return _against_baseline(fan, outcome.baseline, layers, note=note)


def comparison_chart(baseline: Forecast, scenarios: Mapping[str, Forecast]) -> Chart:
    fan, colours = fan_chart(baseline), [c for c in theme.SERIES if c != theme.SERIES[3]]
    layers: list[Layer] = [
        Line(name=name, values=_joined(baseline, fan.x, _means(one)), colour=colour, markers=True)
        for (name, one), colour in zip(list(scenarios.items())[-8:], colours, strict=False)
    ]
    title = _("{name} in the saved scenarios", name=Measure.of(baseline).name)
    return _against_baseline(fan, baseline, layers, title=title, note="")


def thinned(outcome: Outcome, most: int = 5) -> Outcome:
    """With as many periods as a screen or a slide has room for, the peak among them."""
    periods, count = outcome.baseline.forecasts, len(outcome.effects)
    peak = int(outcome.effects.sum(axis=1).abs().argmax())
    evenly = np.linspace(periods.index(outcome.baseline.headline), count - 1, most).round()
    evenly[1 + np.abs(evenly[1:-1] - peak).argmin()] = peak
    kept = sorted(set(evenly.astype(int).tolist())) if count > most else list(range(count))
    baseline, forecast = (
        replace(one, forecasts=tuple(one.forecasts[place] for place in kept))
        for one in (outcome.baseline, outcome.forecast)
    )
    spread, band = (
        None if one is None else one[:, kept] for one in (outcome.spread, outcome.policy_band)
    )
    return replace(
        outcome,
        baseline=baseline,
        forecast=forecast,
        effects=outcome.effects.iloc[kept],
        spread=spread,
        policy_band=band,
    )


def contributions_chart(outcome: Outcome) -> Chart:
    """Each period's baseline and scenario as a pair of stacked bars."""
    rows = {}
    for base, new in zip(outcome.baseline.forecasts, outcome.forecast.forecasts, strict=True):
        rows[_("{period}, baseline", period=base.period)] = base.contributions
        rows[_("{period}, scenario", period=new.period)] = new.contributions
    parts = pd.DataFrame.from_dict(rows, orient="index").fillna(0.0)
    chart = block_chart(parts, "", Measure.of(outcome.baseline), trend=False)
    total = chart.layers[-1].changed(style="points", width=3.5)
    sideways = chart.changed(x_kind="category", horizontal=True, note="")
    return sideways.changed(
        layers=[*chart.layers[:-1], total], forecast_from=None, recent_from=None
    )


def target_table(outcome: Outcome) -> Table:
    def spans(edges: list[tuple[float, float]]) -> list[str]:
        return [f"{number(low)} … {number(high)}" for low, high in edges]

    forecasts, measure = outcome.forecast.forecasts, Measure.of(outcome.baseline)
    rows: list[list] = [[_("Baseline"), *_means(outcome.baseline)]]
    for name, effect in outcome.effects.items():
        label = outcome.indicators[str(name)].info.name
        if outcome.policy and name == outcome.policy.transmission.shock.info.series:
            assert outcome.policy_band is not None
            rows.append([_("The decision's effect"), *effect])
            rows.append([_("Its 90% band"), *spans(list(outcome.policy_band.T))])
        else:
            rows.append([_("Effect of {name}", name=label), *effect])
    rows.append([_("Scenario"), *_means(outcome.forecast)])
    strong, band = [len(rows) - 1], band_name(0.9)
    rows.append([band, *spans([one.distribution.band(0.9) for one in forecasts])])
    if outcome.spread is not None:
        rows.append([_("Range of the tunings"), *spans(list(outcome.spread.T))])
    return Table(
        title=_("From the baseline to the scenario"),
        columns=[measure.unit, *(period(one.period) for one in forecasts)],
        rows=rows,
        digits=2,
        strong=strong,
    )


def indicator_chart(path: IndicatorPath) -> Chart:
    first = int(np.isnan(path.baseline).argmin())
    x, coming = path.periods[first:], np.arange(first, len(path.periods)) - path.published

    def ahead(values: np.ndarray) -> np.ndarray:
        return np.where(coming >= -1, values[first:], np.nan)

    layers: list[Layer] = []
    if path.spread is not None:
        low, high = map(ahead, path.spread)
        layers.append(Band(name=_("Range of the tunings"), low=low, high=high))
    layers += [
        Line(name=_("Scenario"), values=ahead(path.scenario), colour=theme.ACCENT),
        Line(name=_("Baseline"), values=ahead(path.baseline), colour=theme.NEGATIVE, style="dash"),
        Line(name=_("Outturn"), values=np.where(coming < 0, path.baseline[first:], np.nan)),
    ]
    if path.assumed:
        chosen = np.where((coming >= 0) & (coming < path.assumed), path.scenario[first:], np.nan)
        layers.append(
            Line(name=_("Assumed"), values=chosen, colour=theme.JUDGEMENT, style="points")
        )
    return Chart(
        title=series_name(path.info.name),
        unit=published_unit(path.info),
        x=x,
        layers=layers,
        forecast_from=str(path.periods[path.published]),
        recent_from=str(x[max(path.published - first - _RECENT[path.info.frequency], 0)]),
        digits=digits_for(path.baseline[path.published :]),
    )


def _ranked(outcome: Outcome) -> list[IndicatorPath]:
    return sorted(outcome.indicators.values(), key=lambda path: -path.unusualness)


def _horizon(outcome: Outcome) -> str:
    return outcome.forecast.forecasts[-1].period


def _reach(outcome: Outcome) -> str:
    return _("A decision moves only the series of Transmission's model.") if outcome.policy else ""


def responses_chart(outcome: Outcome) -> Chart | None:
    """The indicators that move most for their usual size of change, apart from those assumed."""
    others = [one for one in _ranked(outcome) if not one.assumed and one.unusualness > 1e-6]
    others = others[:_RANKED]
    if not others:
        return None
    others.sort(key=lambda path: path.gap[-1])
    gaps = [path.gap[-1] for path in others]
    low, high = min([0, *gaps]), max([0, *gaps])
    margin = 0.5 * (high - low)
    bars = Bars(
        name=_("Against the baseline"),
        values=gaps,
        colours=[theme.NEGATIVE if gap < 0 else theme.POSITIVE for gap in gaps],
        labels=[_amount(path, path.gap[-1]) for path in others],
        legend=False,
    )
    return Chart(
        title=_("The indicators that respond most"),
        unit=_("Level against the baseline at the end of {period}", period=_horizon(outcome)),
        x=[series_name(path.info.name) for path in others],
        x_kind="category",
        horizontal=True,
        layers=[bars],
        y_range=(low - margin * (low < 0), high + margin * (high > 0)),
        note=_reach(outcome),
        digits=2,
    )


def indicators_table(outcome: Outcome) -> Table:
    return Table(
        title=_("All indicators at the end of {period}", period=_horizon(outcome)),
        columns=[_("Series"), _("Baseline"), _("Scenario"), _("Level against the baseline")],
        rows=[
            [
                series_name(path.info.name),
                path.baseline[-1],
                path.scenario[-1],
                _amount(path, path.gap[-1]),
            ]
            for path in _ranked(outcome)
        ],
        digits=2,
        strong=[row for row, path in enumerate(_ranked(outcome)) if path.assumed],
        note=" ".join(
            [_("In their published units. The series that you set are in bold."), _reach(outcome)]
        ).strip(),
    )


def tunings_table(outcome: Outcome) -> Table | None:
    explained = {
        _("Factors"): _("How many factors forecast this series best on the held-out months."),
        _("Lags"): _("The length of the factors' autoregressions."),
        _("Weight on dynamics"): _("How much a factor's predictability counts; 0 is none."),
        _("Favoured block"): _("The block whose series weigh most in finding the factors."),
    }
    rows = [
        [series_name(name), one.factors, one.lags, one.dynamics, theme.block_name(one.focus) or "–"]
        for name, one in outcome.tunings.items()
    ]
    title, columns = _("The tuning for each indicator"), [_("Series"), *explained]
    return Table(title=title, columns=columns, rows=rows, help=explained) if rows else None


def _source(outcome: Outcome) -> str:
    if outcome.policy and outcome.effects.shape[1] == 1:
        return ""
    return _("Engine: {engine}.", engine=ENGINES[outcome.scenario.engine])


def slide(outcome: Outcome, name: str = "") -> Slide:
    lead = [name and f"{name}.", *assumptions(outcome), years(outcome)]
    return Slide(
        title=finding(outcome),
        points=[" ".join(filter(None, lead)), caveat(outcome)],
        parts=[target_chart(outcome), target_table(thinned(outcome, 4))],
        note=" ".join([_source(outcome), *map(tr, outcome.notes)]).strip(),
    )


def _paths_table(outcome: Outcome) -> Table:
    return Table(
        title=_("Paths of the indicators"),
        columns=[_("Series"), _("Period"), _("Baseline"), _("Scenario"), _("Assumed")],
        rows=[
            [
                series_name(path.info.name),
                str(path.periods[place]),
                path.baseline[place],
                path.scenario[place],
                _("Yes") if place < path.published + path.assumed else "",
            ]
            for path in outcome.indicators.values()
            for place in range(path.published, len(path.periods))
        ],
        digits=2,
    )


def sheets(outcome: Outcome) -> dict[str, Part]:
    """All that an export holds."""
    about = [finding(outcome), years(outcome), *assumptions(outcome), caveat(outcome)]
    note = " ".join(filter(None, [*about, _source(outcome), *map(tr, outcome.notes)]))
    parts = {
        _("Scenario"): target_table(outcome).changed(note=note),
        _("Fan"): target_chart(outcome),
        _("Contributions"): contributions_chart(outcome),
        _("Indicators"): indicators_table(outcome),
        _("Paths"): _paths_table(outcome),
        _("Tunings"): tunings_table(outcome),
    }
    return {name: part for name, part in parts.items() if part}
