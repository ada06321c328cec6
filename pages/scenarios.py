"""What if some indicators take another path?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.scenarios.outcome import Outcome, run_scenario
from nowcast_ui.dashboard.components import (
    answer,
    card,
    chart_card,
    columns,
    empty,
    folded,
    loading,
    notes,
    page_frame,
    table,
    toolbar,
)
from nowcast_ui.dashboard.scenarios import saved
from nowcast_ui.dashboard.scenarios.editor import DRAFTS, Draft, editor
from nowcast_ui.dashboard.shell.jobs import first_start, outcome
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.problems import problem
from nowcast_ui.dashboard.shell.routing import ANALYSIS, Page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.exhibits.scenarios import charts
from nowcast_ui.language.i18n import N_, _, series_name

_ASKED = State(DRAFTS, "data"), State(CHOICES, "data")


def layout(choices: Choices) -> Any:
    pick = dmc.Select(
        id="scenarios-look",
        label=_("Look at an indicator"),
        placeholder=_("The first one assumed"),
        searchable=True,
        w=400,
        allowDeselect=False,
    )
    return page_frame(
        _("Scenarios"),
        loading("scenarios-answer"),
        columns(loading("scenarios-target", []), editor(), widths=(2, 1)),
        loading("scenarios-responses", []),
        toolbar(pick),
        loading("scenarios-indicator", []),
        loading("scenarios-detail", []),
        *saved.panel(choices),
        dcc.Store(id="scenarios-ready"),
        dcc.Store(id="scenarios-shown"),
        dcc.Download(id="scenarios-file"),
        actions=[
            html.Div(id="scenarios-progress"),
            dmc.Button(_("Download as Excel"), id="scenarios-excel", variant="default", size="xs"),
            pin_button("scenarios-pin"),
        ],
    )


def _run(drafts: Any, choices: Choices, baseline: Forecast) -> Outcome:
    return run_scenario(choices.data(), choices.spec, Draft.of(drafts, choices).scenario, baseline)


@callback(
    Output("scenarios-answer", "children"),
    Output("scenarios-progress", "children"),
    Output("scenarios-target", "children"),
    Output("scenarios-responses", "children"),
    Output("scenarios-detail", "children"),
    Output("scenarios-shown", "data"),
    Input(DRAFTS, "data"),
    Input(CHOICES, "data"),
    Input("scenarios-ready", "data"),
)
def _draw(drafts: Any, stored: Any, _ready: Any) -> tuple[Any, ...]:
    try:
        screen = first_start("scenarios-ready")
        if screen is None:
            return *_drawn(drafts, Choices.of(stored)), True
    except Exception as error:
        screen = problem(error)
    return screen, None, None, None, None, False


def _drawn(drafts: Any, choices: Choices) -> tuple[Any, ...]:
    data, spec = choices.data(), choices.spec
    calibrated, progress = outcome(
        _("Calibrating the fan on past errors"),
        lambda progress: nowcast(data, spec, progress=progress),
        ("nowcast", choices.key()),
        notify="scenarios-ready",
        wait=0.02,
    )
    result = _run(drafts, choices, calibrated or nowcast(data, spec, calibrate=False))
    steps, responses = charts.target_table(result), charts.responses_chart(result)
    details = charts.indicators_table(result), charts.tunings_table(result)
    return (
        answer(charts.finding(result), charts.caveat()),
        progress,
        [
            chart_card(charts.target_chart(result), height="var(--main-chart)"),
            notes(result.notes),
            card(steps.title, table(steps), footnote=" ".join(charts.assumptions(result))),
        ],
        columns(
            chart_card(charts.contributions_chart(result)),
            chart_card(responses) if responses else empty(_("No other indicator moves.")),
        ),
        [folded(one.title, table(one)) for one in details if one],
    )


@callback(
    Output("scenarios-indicator", "children"),
    Output("scenarios-look", "data"),
    Input("scenarios-look", "value"),
    Input("scenarios-shown", "data"),
    *_ASKED,
    prevent_initial_call=True,
)
def _look(name: Any, drawn: Any, drafts: Any, stored: Any) -> tuple[Any, Any]:
    """Drawn after the headline, which it must not hold up."""
    if not drawn:
        return None, []
    choices = Choices.of(stored)
    result = _run(drafts, choices, nowcast(choices.data(), choices.spec, calibrate=False))
    paths = result.indicators
    name = name if name in paths else next(iter([*result.effects, *paths]))
    options = [{"value": key, "label": series_name(path.info.name)} for key, path in paths.items()]
    return chart_card(charts.indicator_chart(paths[name]), height=260), options


def _final(drafts: Any, choices: Choices) -> Outcome:
    return _run(drafts, choices, nowcast(choices.data(), choices.spec))


@callback(
    Output("scenarios-file", "data"),
    Input("scenarios-excel", "n_clicks"),
    *_ASKED,
    prevent_initial_call=True,
)
def _export(_clicks: Any, drafts: Any, stored: Any) -> Any:
    from nowcast_ui.exports.excel import workbook

    choices = Choices.of(stored)
    content = workbook(charts.sheets(_final(drafts, choices)), [choices.name()])
    return dcc.send_bytes(content, "scenario.xlsx")


@callback(
    Input("scenarios-pin", "n_clicks"),
    State("scenarios-name", "value"),
    *_ASKED,
    prevent_initial_call=True,
)
def _pin(_clicks: Any, name: str | None, drafts: Any, stored: Any) -> None:
    choices = Choices.of(stored)
    result = _final(drafts, choices)
    pin(choices, lambda: charts.slide(result, name or ""))


page = Page("/scenarios", N_("Scenarios"), ANALYSIS, 2, layout)
