"""Has it beaten the naive forecast, and the other models?"""

from functools import partial

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, ctx, dcc, html, no_update

from nowcast_core.evaluation.scores import Convention
from nowcast_core.messages import InputError
from nowcast_core.models.interface import models
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.accuracy import panels
from nowcast_ui.dashboard.accuracy.trial import FIELDS, Trial, controls
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.header import model_names
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.exhibits.accuracy import tables
from nowcast_ui.language.i18n import N_, _, period

_SHOWN = Input("accuracy-shown", "data")
"""The controls' values once the first result is on the page, which the rest must not hold up."""


def layout(choices: Choices) -> ui.Component:
    conventions = {"pooled": _("Pooled"), "paper": _("Orlov's way")}
    rivals = {"naive": _("Tests against naive"), "chosen": _("Against the chosen model")}
    small: ui.Props = {"size": "xs", "persistence": True}
    league = ui.card(
        _("League table"),
        html.Div(id="accuracy-league", className="stack"),
        actions=[
            ui.segmented("accuracy-against", _("Rival in the tests"), rivals, "naive", **small),
            dmc.Button(_("Test all models"), id="accuracy-all", size="xs"),
        ],
    )
    measures = ui.card(
        _("Errors by horizon and month"),
        html.Div(id="accuracy-measures"),
        actions=ui.segmented("accuracy-convention", _("Scoring"), conventions, "pooled", **small),
    )
    about = _(
        "How well the three small models forecast each of their core series, one to four periods "
        "ahead. The core series are chosen on the Model page."
    )
    vars_ = ui.card(
        _("VAR, BVAR and FAVAR by lag and horizon"),
        html.Div(id="accuracy-vars", className="stack"),
        subtitle=about,
        actions=dmc.Button(_("Compare the VARs"), id="accuracy-compare", size="xs"),
    )
    rest = [league, ui.columns(measures, html.Div(id="accuracy-fans"), widths=(7, 4)), vars_]
    stores = ("ready", "shown", "league-ready", "all-for")
    return ui.page_frame(
        _("Accuracy"),
        ui.loading("accuracy-answer"),
        controls(choices),
        ui.loading("accuracy-record", []),
        html.Div(rest, id="accuracy-rest", className="stack", hidden=True),
        *(dcc.Store(id=f"accuracy-{name}") for name in stores),
        actions=actions.excel_button("accuracy-excel"),
    )


@actions.draws(
    "accuracy-answer",
    "accuracy-record",
    Output("accuracy-rest", "hidden"),
    Output("accuracy-shown", "data"),
    Output("accuracy-first", "placeholder"),
    Output("accuracy-last", "placeholder"),
    *(Input(f"accuracy-{name}", held) for name, held in FIELDS.items()),
    ready="accuracy-ready",
    otherwise=(None, True, None, no_update, no_update),
)
def _draw(choices: Choices, *values: str | bool | None) -> tuple[object, ...]:
    asked = dict(zip(FIELDS, values, strict=True))
    trial = Trial.of(choices, asked)
    window = period(trial.first), period(trial.last)
    result, progress = trial.run(_("Refitting the model in each test month"), "accuracy-ready")
    if result is None:
        return html.Div(progress, className="answer"), None, True, None, *window
    trial.require_outturns(result)
    return panels.finding(trial, result), panels.record(trial, result), False, asked, *window


@actions.follows("accuracy-measures", Input("accuracy-convention", "value"), _SHOWN)
def _measures(choices: Choices, convention: Convention, asked: Stored) -> ui.Component | None:
    if not asked:
        return None
    trial = Trial.of(choices, asked)
    result, progress = trial.run(_("Refitting the model in each test month"), "accuracy-ready")
    return ui.table(tables.measures_table(trial.rows(result), convention)) if result else progress


@actions.follows(
    "accuracy-league",
    "accuracy-fans",
    Output("accuracy-all-for", "data"),
    Output("accuracy-all", "disabled"),
    actions.Trigger("accuracy-all", "n_clicks"),
    actions.Trigger("accuracy-league-ready"),
    Input("accuracy-against", "value"),
    _SHOWN,
    State("accuracy-all-for", "data"),
)
def _league(choices: Choices, against: str, asked: Stored, all_for: str) -> tuple[object, ...]:
    if not asked:
        return None, None, no_update, no_update
    trial, ready = Trial.of(choices, asked), "accuracy-league-ready"
    all_for = repr(trial.key) if ctx.triggered_id == "accuracy-all" else all_for
    label = _("Testing the fans and the nearest rivals")
    near, progress = trial.run(label, ready, panels.nearest_rivals(trial), fans=True)
    if near is None:
        return progress, None, all_for, False
    points = every = None
    if all_for == repr(trial.key):
        # Fans need three times as many fits, so the ranking is shown before them.
        points, progress = trial.run(_("Testing all models"), ready, list(models()))
    if points:
        every, progress = trial.run(_("Testing their fans"), ready, list(models()), fans=True)
    result, chosen = every or points or near, trial.spec.model
    rival = chosen if against == "chosen" else None
    ranks = tables.league_table(trial.rows(result), model_names(), chosen, trial.horizon, rival)
    league = [progress, ui.table(ranks), panels.failures(result.failures)]
    return league, panels.fans(trial, near), all_for, every is not None


@actions.draws(
    "accuracy-vars",
    Input("accuracy-compare", "n_clicks"),
    Input("accuracy-window", "value"),
    prevent_initial_call=True,
)
def _vars(choices: Choices, clicks: int | None, window: str) -> ui.Component | None:
    data, spec = choices.data(), choices.spec.changed(window=int(window) or None)
    work, key = partial(panels.compared_vars, data, spec), ("var table", choices.key(), window)
    return background(_("Refitting the VARs"), work, key) if clicks else None


@actions.on_click(
    "accuracy-excel", State("accuracy-shown", "data"), State("accuracy-all", "disabled")
)
def _excel(choices: Choices, asked: Stored, tested_all: bool) -> None:
    result = None
    if asked:
        trial = Trial.of(choices, asked)
        rivals = list(models()) if tested_all else panels.nearest_rivals(trial)
        result, _progress = trial.run("", "accuracy-league-ready", rivals, fans=True)
    if result is None:
        raise InputError(
            "The backtest has not finished. Download it once the league table is shown."
        )
    about = [choices.name(), panels.caveat(trial)]
    actions.download_excel(panels.sheets(trial, result), about, "accuracy")


dash.register_page(__name__, path="/accuracy", order=60, **page(N_("Accuracy"), ROUND, layout))
