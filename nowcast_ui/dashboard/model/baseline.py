"""The baseline that a change is measured against, and the figures that compare the two."""

import math

from dash import html

from nowcast_core.explain.inflation import inflation_specification
from nowcast_core.explain.what_if import SharedScores
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.components import Component
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.dashboard.shell.subjects import growth_spec, subject
from nowcast_ui.exhibits.model.comparison import Comparison, shown_move
from nowcast_ui.language.i18n import _, number

BASELINES = "nowcast-baselines"
"""In the browser's local storage: each data set's baselines for growth and for inflation."""


def _key(choices: Choices) -> str:
    return choices.dataset if subject(choices) == "growth" else f"{choices.dataset}/inflation"


def baseline_of(choices: Choices, baselines: Stored) -> Specification:
    """The pinned baseline, or else the defaults, shown as the present choices are."""
    pinned = baselines.get(_key(choices)) if isinstance(baselines, dict) else None
    if pinned is None and subject(choices) == "inflation":
        spec = inflation_specification(choices.whole(), choices.spec.target, growth_spec(choices))
    else:
        spec = Choices.of({"spec": pinned}).spec
    shown = ("target", "growth", "ahead", "skew", "parts")
    return spec.model_copy(update={key: getattr(choices.spec, key) for key in shown})


def with_baseline(choices: Choices, baselines: Stored, spec: Specification) -> Stored:
    others = baselines if isinstance(baselines, dict) else {}
    return others | {_key(choices): spec.model_dump(mode="json")}


def compared(choices: Choices, baselines: Stored) -> Comparison:
    return Comparison(choices.data(), choices.spec, baseline_of(choices, baselines))


def _figure(value: str, detail: str, tone: str = "") -> Component:
    return html.Div([html.Div(value, className="stat-value"), detail], className=f"figure {tone}")


def nowcast_figures(both: Comparison) -> list[Component]:
    def moved(now: float, before: float) -> str:
        if abs(now - before) < 1e-9:
            return _("unchanged")
        return _(
            "{move} from {value}",
            move=number(shown_move(now, before, 2), 2, True),
            value=number(before, 2),
        )

    measure, values = both.measure, both.nowcasts
    return [
        _figure(measure.figure(now, 2), moved(now, before))
        if math.isfinite(now)
        else _figure("–", _("cannot be fitted"), "worse")
        for now, before in zip(values[:2], values[2:], strict=True)
    ]


def score_figures(scores: SharedScores | None) -> list[Component]:
    if scores is None:
        return [_figure("…", "\u00a0")] * 2
    figures = []
    for now, before in zip(scores.rmse[:2], scores.rmse[2:], strict=True):
        move = shown_move(now, before, 3)
        tone = "better" if move < 0 else "worse" if move > 0 else ""
        words = {
            "better": _("better than {value:.3f}", value=before),
            "worse": _("worse than {value:.3f}", value=before),
            "": _("unchanged") if move == 0 else "\u00a0",
        }
        figures.append(_figure(number(now, 3), words[tone], tone))
    return figures
