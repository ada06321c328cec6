"""The baseline that a change is measured against, and the figures that compare the two."""

import math

from dash import html

from nowcast_core.explain.inflation import inflation_specification
from nowcast_core.explain.what_if import SharedScores
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.session import Choices, Stored, entry, with_entry
from nowcast_ui.dashboard.shell.subjects import growth_spec, subject
from nowcast_ui.exhibits.model.comparison import Comparison, shown_move
from nowcast_ui.language.i18n import _, number

BASELINES = "nowcast-baselines"
"""In the browser's local storage: each data set's baselines for growth and for inflation."""


def _key(choices: Choices) -> str:
    return choices.dataset if subject(choices) == "growth" else f"{choices.dataset}/inflation"


def baseline_of(choices: Choices, baselines: Stored) -> Specification:
    """The pinned baseline, or else the defaults, shown as the present choices are."""
    spec = entry(baselines, _key(choices), Specification)
    if spec is None and subject(choices) == "inflation":
        spec = inflation_specification(choices.whole(), choices.spec.target, growth_spec(choices))
    shown = ("target", "growth", "ahead", "skew", "parts")
    present = {key: getattr(choices.spec, key) for key in shown}
    return (spec or Specification()).model_copy(update=present)


def with_baseline(choices: Choices, baselines: Stored, spec: Specification) -> Stored:
    return with_entry(baselines, _key(choices), spec)


def compared(choices: Choices, baselines: Stored) -> Comparison:
    return Comparison(choices.data(), choices.spec, baseline_of(choices, baselines))


def _figure(value: str, detail: str, tone: str = "") -> ui.Component:
    return html.Div([html.Div(value, className="stat-value"), detail], className=f"figure {tone}")


def nowcast_figures(both: Comparison) -> list[ui.Component]:
    def moved(now: float, before: float) -> str:
        if abs(now - before) < 1e-9:
            return _("unchanged")
        move = number(shown_move(now, before, 2), 2, True)
        return _("{move} from {value}", move=move, value=number(before, 2))

    measure, values = both.measure, both.nowcasts
    return [
        _figure(measure.figure(now, 2), moved(now, before))
        if math.isfinite(now)
        else _figure("–", _("cannot be fitted"), "worse")
        for now, before in zip(values[:2], values[2:], strict=True)
    ]


def score_figures(scores: SharedScores | None) -> list[ui.Component]:
    if scores is None:
        return [_figure("…", "\u00a0")] * 2
    figures = []
    for now, before in zip(scores.rmse[:2], scores.rmse[2:], strict=True):
        move = shown_move(now, before, 3)
        if move < 0:
            words, tone = _("better than {value:.3f}", value=before), "better"
        elif move > 0:
            words, tone = _("worse than {value:.3f}", value=before), "worse"
        else:
            words, tone = _("unchanged") if move == 0 else "\u00a0", ""
        figures.append(_figure(number(now, 3), words, tone))
    return figures
