"""Saved scenarios: naming, opening and comparing them."""

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, dcc, html

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import Scenario
from nowcast_ui.dashboard.components import (
    Children,
    Component,
    card,
    chart_card,
    loading,
    muted,
    notify,
    stack,
    toolbar,
)
from nowcast_ui.dashboard.scenarios.editor import DRAFTS, Draft
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import draws, on_change
from nowcast_ui.dashboard.shell.problems import explain
from nowcast_ui.dashboard.shell.session import Choices, Stored, cached, workspace
from nowcast_ui.exhibits.scenarios.target import comparison_chart
from nowcast_ui.language.i18n import _, number, period
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.database import MAX_NAME

KIND = "scenario"


def panel(choices: Choices) -> list[Component]:
    undo, bin_ = kept_items.deleted(choices.dataset, "document")
    naming = toolbar(
        dmc.TextInput(
            id="scenarios-name", label=_("Name"), w=320, inputProps={"maxLength": MAX_NAME}
        ),
        dmc.Button(_("Save the scenario"), id="scenarios-save"),
    )
    listed = html.Div(id="scenarios-list", className="live")
    return [
        card(_("Saved scenarios"), stack(naming, undo, listed, bin_)),
        loading("scenarios-comparison", []),
        kept_items.question(),
        dcc.Store(id="scenarios-saved"),
    ]


def _forecast(choices: Choices, body: object, name: str, baseline: Forecast) -> Forecast:
    def compute() -> Forecast:
        scenario = Scenario.from_dict(body, name)
        return run_scenario(choices.data(), choices.spec, scenario, baseline).forecast

    return cached(("scenario", choices.key(), body), compute)


@draws(
    Output("scenarios-list", "children"),
    Output("scenarios-comparison", "children"),
    Input("scenarios-saved", "data"),
)
def _compare(choices: Choices, _saved: object) -> tuple[Component, Component | None]:
    documents = workspace().documents.list(choices.dataset, KIND)
    if not documents:
        text = _("Save scenarios to compare them here. They are rerun whenever the data changes.")
        return muted(text), None
    baseline = nowcast(choices.data(), choices.spec, calibrate=False)
    ahead, measure = baseline.forecasts, Measure.of(baseline)
    rows: list[list[Children]] = [
        [_("Baseline"), *(number(one.mean, 2) for one in ahead), "", None]
    ]
    forecasts = {}
    for document in documents:
        name, cells = document.name, ["–"] * len(ahead)
        try:
            forecasts[name], remark = _forecast(choices, document.body, name, baseline), ""
            cells = [
                f"{number(new.mean, 2)} ({number(new.mean - old.mean, 2, signed=True)})"
                for new, old in zip(forecasts[name].forecasts, ahead, strict=True)
            ]
        except InputError as error:
            remark = explain(error)
        buttons = [
            kept_items.small_button(_("Open"), {"scenario-open": document.id}, name),
            kept_items.delete_button("document", document.id, name),
        ]
        title = [name, remark and html.P(remark, className="footnote")]
        rows.append([html.Div(title), *cells, document.author, buttons])
    heads = [measure.unit, *(period(one.period) for one in ahead), _("Saved by")]
    comparison = comparison_chart(baseline, forecasts)
    return kept_items.listing(heads, rows), chart_card(comparison, height=300)


@on_change(
    Output("scenarios-saved", "data"),
    Input("scenarios-save", "n_clicks"),
    Input("scenarios-name", "n_submit"),
    State("scenarios-name", "value"),
    State(DRAFTS, "data"),
)
def _save(
    choices: Choices, _clicks: object, _enter: object, name: str | None, drafts: Stored
) -> list[object]:
    name = " ".join((name or "").split())
    if not name:
        raise InputError("Give the scenario a name, and save it again.")
    draft = Draft.of(drafts, choices)
    body, version = draft.scenario.model_dump(mode="json"), draft.version * (name == draft.name)
    saved = workspace().documents.save(choices.dataset, KIND, name, body, version)
    Draft(scenario=draft.scenario, name=name, version=saved.version).keep(drafts, choices, False)
    notify(_("Saved as “{name}”.", name=name))
    return [saved.id, saved.version]


@on_change(
    Output("scenarios-name", "value"),
    Input({"scenario-open": ALL}, "n_clicks"),
    State(DRAFTS, "data"),
)
def _open(choices: Choices, _clicks: object, drafts: Stored) -> str:
    wanted = kept_items.clicked()["scenario-open"]
    for document in workspace().documents.list(choices.dataset, KIND):
        if document.id == wanted:
            scenario = Scenario.from_dict(document.body, document.name)
            draft = Draft(scenario=scenario, name=document.name, version=document.version)
            draft.keep(drafts, choices)
            notify(_("“{name}” is now shown at the top of the page.", name=document.name))
            return document.name
    raise InputError("This scenario has been deleted meanwhile. Reload the page.")
