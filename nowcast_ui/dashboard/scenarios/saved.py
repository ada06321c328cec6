"""Saved scenarios: naming, opening and comparing them."""

import dash_mantine_components as dmc
from dash import ALL, Output, State, dcc, html, set_props

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import Scenario
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.scenarios.editor import DRAFTS, Draft
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import Trigger, draws, on_click
from nowcast_ui.dashboard.shell.problems import explain
from nowcast_ui.dashboard.shell.session import Choices, Stored, cached, workspace
from nowcast_ui.exhibits.scenarios.target import comparison_chart
from nowcast_ui.language.i18n import _, number, period
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.database import MAX_NAME

KIND = "scenario"
_NAME, _DRAFTS = "scenarios-name", State(DRAFTS, "data")


def panel(choices: Choices) -> list[ui.Component]:
    undo, bin_ = kept_items.deleted(choices.dataset, "document")
    name = ui.name_input(_NAME, _("Name"), w=320, inputProps={"maxLength": MAX_NAME})
    naming = ui.toolbar(name, dmc.Button(_("Save the scenario"), id="scenarios-save"))
    listed = html.Div(id="scenarios-list", className="live")
    return [
        ui.card(_("Saved scenarios"), ui.stack(naming, undo, listed, bin_)),
        ui.loading("scenarios-comparison", []),
        kept_items.question(),
        dcc.Store(id="scenarios-saved"),
    ]


def _forecast(choices: Choices, body: object, name: str, baseline: Forecast) -> Forecast:
    def compute() -> Forecast:
        scenario = Scenario.from_dict(body, name)
        return run_scenario(choices.data(), choices.spec, scenario, baseline).forecast

    return cached(("scenario", choices.key(), body), compute)


@draws("scenarios-list", "scenarios-comparison", Trigger("scenarios-saved"))
def _compare(choices: Choices) -> tuple[ui.Component, ui.Component | None]:
    documents = workspace().documents.list(choices.dataset, KIND)
    if not documents:
        text = _("Save scenarios to compare them here. They are rerun whenever the data changes.")
        return ui.muted(text), None
    baseline = nowcast(choices.data(), choices.spec, calibrate=False)
    ahead, measure = baseline.forecasts, Measure.of(baseline)
    usual = [number(one.mean, 2) for one in ahead]
    rows: list[list[ui.Children]] = [[_("Baseline"), *usual, "", None]]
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
            ui.small_button(_("Open"), {"scenario-open": document.id}, name),
            kept_items.delete_button("document", document.id, name),
        ]
        rows.append([html.Div([name, ui.small_print(remark)]), *cells, document.author, buttons])
    heads = [measure.unit, *(period(one.period) for one in ahead), _("Saved by")]
    return ui.listing(heads, rows), ui.chart_card(comparison_chart(baseline, forecasts), height=300)


@on_click("scenarios-save", State(_NAME, "value"), _DRAFTS, enter=_NAME)
def _save(choices: Choices, name: str | None, drafts: Stored) -> None:
    name = " ".join((name or "").split())
    if not name:
        raise InputError("Give the scenario a name, and save it again.")
    draft = Draft.of(drafts, choices)
    body, version = draft.scenario.model_dump(mode="json"), draft.version * (name == draft.name)
    saved = workspace().documents.save(choices.dataset, KIND, name, body, version)
    Draft(scenario=draft.scenario, name=name, version=saved.version).keep(drafts, choices, False)
    ui.notify(_("Saved as “{name}”.", name=name))
    set_props("scenarios-saved", {"data": [saved.id, saved.version]})


@on_click({"scenario-open": ALL}, Output(_NAME, "value"), _DRAFTS)
def _open(choices: Choices, button: dict[str, str], drafts: Stored) -> str:
    for document in workspace().documents.list(choices.dataset, KIND):
        if document.id == button["scenario-open"]:
            scenario = Scenario.from_dict(document.body, document.name)
            draft = Draft(scenario=scenario, name=document.name, version=document.version)
            draft.keep(drafts, choices)
            ui.notify(_("“{name}” is now shown at the top of the page.", name=document.name))
            return document.name
    raise InputError("This scenario has been deleted meanwhile. Reload the page.")
