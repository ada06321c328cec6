"""The indicators in a scenario, as charts and tables."""

import numpy as np

from nowcast_core.data.forms import YEAR_ON_YEAR
from nowcast_core.data.series import SeriesInfo
from nowcast_core.scenarios.outcome import IndicatorPath, Outcome
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Bars, Chart, Layer, Line, Table, dots, ranking
from nowcast_ui.exhibits.data.charts import FORMS
from nowcast_ui.exhibits.scenarios.words import digits_for, gap_in_words
from nowcast_ui.language.i18n import _, sentences, series_name

RECENT = {"M": 20, "Q": 9}
"""The published periods that a chart opens with."""
_RANKED = 10


def published_unit(info: SeriesInfo) -> str:
    if info.form in ("ytd_yoy", "saar", "event"):
        return _(FORMS[info.form])
    if info.form in YEAR_ON_YEAR:
        return _("% y/y") if info.form == "yoy" else _("Same period a year earlier = 100")
    if info.form in ("pop", "pop100"):
        return _("% on the previous period") if info.form == "pop" else _("Previous period = 100")
    return _("Amount in each single period") if info.form == "ytd" else _("In its published units")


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
        layers.append(dots(_("Assumed"), chosen, theme.JUDGEMENT, width=2.25))
    return Chart(
        title=series_name(path.info.name),
        unit=published_unit(path.info),
        x=x,
        layers=layers,
        forecast_from=str(path.periods[path.published]),
        recent_from=str(x[max(path.published - first - RECENT[path.info.frequency], 0)]),
        digits=digits_for(path.baseline[path.published :]),
    )


def _ranked(outcome: Outcome) -> list[IndicatorPath]:
    """Those that do not move keep their order, whatever the rounding errors."""
    return sorted(outcome.indicators.values(), key=lambda path: -round(path.unusualness, 6))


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
        labels=[gap_in_words(path) for path in others],
        legend=False,
    )
    return ranking(
        [series_name(path.info.name) for path in others],
        bars,
        title=_("The indicators that respond most"),
        unit=_("Level against the baseline at the end of {period}", period=_horizon(outcome)),
        y_range=(low - margin * (low < 0), high + margin * (high > 0)),
        note=_reach(outcome),
    )


def indicators_table(outcome: Outcome) -> Table:
    paths = _ranked(outcome)
    about = _("In their published units. The series that you set are in bold.")
    return Table(
        title=_("All indicators at the end of {period}", period=_horizon(outcome)),
        columns=[_("Series"), _("Baseline"), _("Scenario"), _("Level against the baseline")],
        rows=[
            [series_name(one.info.name), one.baseline[-1], one.scenario[-1], gap_in_words(one)]
            for one in paths
        ],
        strong=[row for row, path in enumerate(paths) if path.assumed],
        note=sentences(about, _reach(outcome)),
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
    table = Table(title=title, columns=columns, rows=rows, digits=1, help=explained)
    return table if rows else None


def paths_table(outcome: Outcome) -> Table:
    rows = [
        [series_name(path.info.name), when, baseline, scenario, _("Yes") if assumed else ""]
        for path in outcome.indicators.values()
        for when, baseline, scenario, assumed in path.coming()
    ]
    columns = [_("Series"), _("Period"), _("Baseline"), _("Scenario"), _("Assumed")]
    return Table(title=_("Paths of the indicators"), columns=columns, rows=rows)
