"""A specification beside its baseline: the sentence, the chart and the slide."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from nowcast_core.data.dataset import Dataset
from nowcast_core.explain.nowcast import bare_forecast
from nowcast_core.explain.what_if import Outlook, SharedScores, outlook, shared_scores
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.progress import Progress, stage
from nowcast_core.specification import Specification
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Chart, Layer, Line, Table, along
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.model.settings import differences
from nowcast_ui.language.i18n import _, period
from nowcast_ui.language.units import Measure, band_name

Fan = Mapping[str, list[list[float]]]
"""By period, each band's edges as distances from the mean, in the order of `theme.FAN`."""
_HISTORY = 5
_BLOCK_MODEL = theme.series_colour(6)


class Checked(NamedTuple):
    """What takes longer than the forecast itself."""

    scores: SharedScores
    forecast: Forecast

    def fan(self) -> Fan:
        return {
            one.period: [[edge - one.mean for edge in one.distribution.band(c)] for c in theme.FAN]
            for one in self.forecast.forecasts
        }


@dataclass(frozen=True)
class Comparison:
    """Results come in fours: headline and block model now, then the baseline's two."""

    data: Dataset
    spec: Specification
    baseline: Specification

    @property
    def key(self) -> tuple[str, ...]:
        return self.data.key, self.spec.model_dump_json(), self.baseline.model_dump_json()

    @cached_property
    def specs(self) -> list[Specification]:
        now, before = self.spec, self.baseline
        return [now, now.changed(model="blocks"), before, before.changed(model="blocks")]

    @cached_property
    def headline(self) -> Outlook:
        return outlook(self.data, self.spec, _HISTORY)

    @cached_property
    def means(self) -> list[dict[str, float]]:
        """By period; empty for a model that cannot be fitted. The headline must be."""
        found = [self.headline.means]
        for spec in self.specs[1:]:
            try:
                found.append(outlook(self.data, spec).means)
            except InputError:
                found.append({})
        return found

    @property
    def nowcasts(self) -> list[float]:
        return [means.get(self.headline.period, math.nan) for means in self.means]

    @property
    def measure(self) -> Measure:
        return Measure.chosen(self.data, self.spec)

    def changes(self) -> list[str]:
        return differences(self.data, self.baseline, self.spec)

    def check(self, progress: Progress) -> Checked:
        scores = shared_scores(self.data, self.specs, stage(progress, 0, 2))
        return Checked(scores, bare_forecast(self.data, self.spec, progress=stage(progress, 1, 2)))


def shown_move(now: float, before: float, digits: int) -> float:
    """Between the figures as they are shown, so that a reader's own subtraction agrees."""
    return round(round(now, digits) - round(before, digits), digits)


def finding(both: Comparison) -> str:
    now, _blocks, before, _before_blocks = both.nowcasts
    measure, move = both.measure, shown_move(now, before, 2)
    values = {
        "period": both.headline.period,
        "value": measure.stated(now, 2),
        "size": measure.change(abs(move), 2).removeprefix("+"),
    }
    if move > 0:
        return _("The nowcast for {period} is {value}, {size} above the baseline.", **values)
    if move < 0:
        return _("The nowcast for {period} is {value}, {size} below the baseline.", **values)
    if move == 0:
        return _("The nowcast for {period} is {value}, as in the baseline.", **values)
    return _("The nowcast for {period} is {value}; the baseline cannot be fitted.", **values)


def score_note(scores: SharedScores) -> str:
    if not scores.origins:
        return _("The history is too short for a backtest.")
    text = _(
        "Backtest from {first} to {last} (months: {count}). Naive RMSE: {naive:.3f}.",
        count=len(scores.origins),
        first=scores.origins[0],
        last=scores.origins[-1],
        naive=scores.naive_rmse,
    )
    failed = _("Failed fits: {count}.", count=max(scores.failures))
    return f"{text} {failed}" if any(scores.failures) else text


def chart(both: Comparison, fan: Fan | None) -> Chart:
    """The last few periods and the forecasts. A baseline shows wherever it differs."""
    history, ahead = both.headline.history, both.headline.means
    x, last = [*history, *ahead], dict(list(history.items())[-1:])
    layers: list[Layer] = []
    if fan and fan.keys() == ahead.keys():
        for band, (coverage, colour) in enumerate(theme.FAN.items()):
            low, high = (
                along(x, last | {one: mean + fan[one][band][side] for one, mean in ahead.items()})
                for side in (0, 1)
            )
            name = band_name(coverage)
            pale = theme.tint(colour, 0.6)
            layers.append(Band(name=name, low=low, high=high, colour=pale, legend=False))
    now, blocks, before, blocks_before = both.means
    if both.spec.model == "blocks":
        blocks = blocks_before = {}
    lines: list[tuple[str, dict[str, float], dict[str, Any]]] = [
        (_("Block model"), blocks, {"colour": _BLOCK_MODEL, "markers": True}),
        (_("Its baseline"), blocks_before, {"colour": _BLOCK_MODEL, "width": 1.5, "style": "dot"}),
        (_("Baseline"), before, {"colour": theme.INK, "width": 1.5, "style": "dash"}),
        (_("Headline"), now, {"colour": theme.ACCENT, "width": 3, "markers": True}),
    ]
    layers.append(Line(name=_("Outturn"), values=along(x, history), width=2.75, legend=False))
    layers += [Line(name=n, values=along(x, last | one), **look) for n, one, look in lines if one]
    return Chart(
        title=both.measure.name,
        unit=both.measure.unit,
        x=x,
        layers=layers,
        forecast_from=next(iter(ahead)),
        recent_from=x[0],
    )


def slide(both: Comparison, checked: Checked) -> Slide:
    figures = {period(both.headline.period): both.nowcasts, _("RMSE"): checked.scores.rmse}
    rows = [
        [f"{model}, {name}", values[place + 2], values[place]]
        for name, values in figures.items()
        for place, model in enumerate([_("Headline"), _("Block model")])
    ]
    changes, sentence = both.changes(), finding(both).removesuffix(".")
    return Slide(
        title=f"{_('What-if')}: {sentence[0].lower()}{sentence[1:]}",
        parts=[
            chart(both, checked.fan()),
            Table(columns=["", _("Baseline"), _("What-if")], rows=rows, strong=[0]),
        ],
        points=changes if len(changes) <= 3 else ["; ".join(changes)],
        note=f"{score_note(checked.scores)} {_('The fan shows the 30, 60 and 90% bands.')}",
    )
