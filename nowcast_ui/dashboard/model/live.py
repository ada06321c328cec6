"""The top of the Model page: controls, and beside them what each change does.

A change is answered in steps, so that nothing holds up the one before it: for a lag the chart
alone, then the forecast, its score and fan, and the open tab. Each callback listens to `ASKED`, so
Dash drops an answer that a newer change has overtaken.
"""

from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)

from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.model import baseline, controls
from nowcast_ui.dashboard.model.baseline import BASELINES, baseline_of, compared, with_baseline
from nowcast_ui.dashboard.shell.actions import Trigger, follows, on_change, on_click
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.session import CHOICES, SAVED, Choices, Stored
from nowcast_ui.drawing.figure import light_figure
from nowcast_ui.exhibits.model import comparison
from nowcast_ui.exhibits.model.comparison import Checked, Comparison, Fan
from nowcast_ui.language.i18n import _

ASKED = "model-asked"
"""The store of the choices to answer. A change of lag reaches it before `CHOICES`."""
SCORED = "model-scored"
"""The store that changes once a change has been answered."""
_TICKS = 7
_WAIT = 1.0
"""Seconds. A shorter wait adds polls and a second chart just when the server is busiest."""


def actions() -> list[ui.Node]:
    return [
        ui.plain_button(_("Back to the baseline"), "model-back"),
        ui.plain_button(_("Make this the baseline"), "model-baseline"),
        pin_button("model-pin"),
    ]


def top() -> list[ui.Node]:
    heads = {
        _("Headline"): _("The chosen model's nowcast, and its move from the baseline's."),
        _("Block model"): _("The block model's own nowcast, and its move from the baseline's."),
        _("Headline RMSE"): _("The chosen model's typical past error, against the baseline's."),
        _("Block model RMSE"): _("The block model's typical past error, against the baseline's."),
    }
    figures = [
        *(html.Div(ui.term(name, help), className="stat-label") for name, help in heads.items()),
        html.Div(id="model-nowcasts", className="pair"),
        html.Div(id="model-scores", className="pair live"),
        html.Div(id="model-status", className="footnote"),
    ]
    left = [
        html.Section(id="model-controls", className="card", disable_n_clicks=True),
        ui.folded(_("Target, sample and calendar"), html.Div(id="model-sample")),
        html.Div(id="model-notes"),
    ]
    right = [html.Div(figures, className="card model-figures"), html.Div(id="model-chart")]
    sides = [ui.stack(*left), html.Div(right, className="stack model-result")]
    stores = ("redraw", "started", "drawn", "ready", "fan")
    return [
        ui.loading("model-answer"),
        html.Div(sides, className="model-top"),
        dcc.Store(id=BASELINES, storage_type="local"),
        dcc.Store(id=ASKED),
        dcc.Store(id=SCORED),
        *(dcc.Store(id=f"model-{name}") for name in stores),
    ]


clientside_callback(
    ClientsideFunction("model", "edit"),
    Input({"setting": ALL, "block": ALL}, "value"),
    State(SAVED, "data"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("model", "follow"),
    Output(ASKED, "data"),
    Output("model-redraw", "data"),
    Input(CHOICES, "data"),
    State("model-redraw", "data"),
)


@follows("model-controls", "model-sample", Trigger("model-redraw"))
def _controls(choices: Choices) -> tuple[ui.Children, ui.Children]:
    return controls.controls(choices), ui.stack(*controls.sample(choices))


def quick_chart(asked: dict[str, Any]) -> dict[str, Any]:
    """For assets/model.js, which draws it at once. If there is none, `_forecast` will say why."""
    try:
        both = compared(Choices.of(asked.get("choices")), asked.get("baselines"))
        return light_figure(comparison.chart(both, asked.get("fan")), _TICKS)
    except InputError:
        return {}


def _chart(both: Comparison, fan: Fan | None) -> ui.Component:
    return ui.chart_card(comparison.chart(both, fan), "model-graph", "var(--model-chart)", _TICKS)


@follows(
    "model-answer",
    "model-nowcasts",
    "model-chart",
    Output("model-drawn", "data"),
    Input(BASELINES, "data"),
    State("model-fan", "data"),
    choices=Input(ASKED, "data"),
    ready="model-started",
    otherwise=(None, None, False),
)
def _forecast(choices: Choices, baselines: Stored, fan: Fan | None) -> tuple[ui.Children, ...]:
    """The fan keeps its last widths for the moment that `_score` takes to replace or remove it."""
    both = compared(choices, baselines)
    detail = "; ".join(both.changes()) or _(
        "These are the baseline's settings. Change a lag to see what it does."
    )
    finding = ui.answer(comparison.finding(both), html.Span(detail, title=detail))
    return finding, baseline.nowcast_figures(both), _chart(both, fan), True


def _checked(both: Comparison, wait: float) -> tuple[Checked | None, ui.Node]:
    label = _("Backtest and fan")
    return outcome(label, both.check, ("what-if", both.key), "model-ready", wait=wait)


@on_change(
    "model-status",
    "model-scores",
    "model-notes",
    Output("model-fan", "data"),
    Output("model-chart", "children", allow_duplicate=True),
    Output(SCORED, "data"),
    Input("model-drawn", "data"),
    Input(BASELINES, "data"),
    Trigger("model-ready"),
    choices=Input(ASKED, "data"),
    otherwise=(None, None, None, no_update, True),
)
def _score(choices: Choices, drawn: bool, baselines: Stored) -> tuple[object, ...]:
    if not drawn:
        return None, None, None, None, no_update, True
    both = compared(choices, baselines)
    checked, progress = _checked(both, _WAIT)
    if checked is None:
        return progress, baseline.score_figures(None), None, None, _chart(both, None), True
    scores, fan = checked.scores, checked.fan()
    figures, warnings = baseline.score_figures(scores), ui.notes(checked.forecast.warnings)
    return comparison.score_note(scores), figures, warnings, fan, _chart(both, fan), True


# These act on what is shown, which a change of lag has reached before `CHOICES`.
_SHOWN = State(ASKED, "data"), State(BASELINES, "data")


@on_click("model-baseline", *_SHOWN)
def _make_baseline(choices: Choices, asked: Stored, baselines: Stored) -> None:
    set_props(BASELINES, {"data": with_baseline(choices, baselines, Choices.of(asked).spec)})


@on_click("model-back", *_SHOWN)
def _back(choices: Choices, asked: Stored, baselines: Stored) -> None:
    Choices.of(asked).save(spec=baseline_of(choices, baselines))


@on_click("model-pin", *_SHOWN)
def _pin(choices: Choices, asked: Stored, baselines: Stored) -> None:
    both = compared(Choices.of(asked), baselines)
    if not both.changes():
        raise InputError("Nothing differs from the baseline. Change a setting, then pin it.")
    comparison.finding(both)  # If the model cannot be fitted, this says why.
    checked, _progress = _checked(both, wait=2)
    if checked is None:
        raise InputError("The backtest has not finished. Pin this once its score is shown.")
    pin(choices, lambda: comparison.slide(both, checked))
