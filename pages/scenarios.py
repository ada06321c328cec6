"""What if some indicators take another path?"""

import dash
from dash import Input, Output, State, dcc, html

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.scenarios.outcome import Outcome, run_scenario
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.scenarios import saved
from nowcast_ui.dashboard.scenarios.editor import DRAFTS, Draft, editor
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.jobs import nowcast_so_far
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.routing import ANALYSIS, page
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.exhibits.scenarios import indicators, target, words
from nowcast_ui.language.i18n import N_, _, sentences
from nowcast_ui.language.units import series_names


def layout(choices: Choices) -> ui.Component:
    label, usual = _("Look at an indicator"), _("The first one assumed")
    pick = ui.select("scenarios-look", {}, label=label, placeholder=usual, searchable=True, w=400)
    return ui.page_frame(
        _("Scenarios"),
        ui.loading("scenarios-answer"),
        ui.columns(ui.loading("scenarios-target", []), editor(), widths=(2, 1)),
        ui.loading("scenarios-responses", []),
        ui.toolbar(pick),
        ui.loading("scenarios-indicator", []),
        ui.loading("scenarios-detail", []),
        *saved.panel(choices),
        dcc.Store(id="scenarios-ready"),
        dcc.Store(id="scenarios-shown"),
        actions=[
            html.Div(id="scenarios-progress"),
            actions.excel_button("scenarios-excel"),
            pin_button("scenarios-pin"),
        ],
    )


def _run(drafts: Stored, choices: Choices, baseline: Forecast) -> Outcome:
    return run_scenario(choices.data(), choices.spec, Draft.of(drafts, choices).scenario, baseline)


@actions.draws(
    "scenarios-answer",
    "scenarios-progress",
    "scenarios-target",
    "scenarios-responses",
    "scenarios-detail",
    Output("scenarios-shown", "data"),
    Input(DRAFTS, "data"),
    ready="scenarios-ready",
    otherwise=(None, None, None, None, False),
)
def _draw(choices: Choices, drafts: Stored) -> tuple[object, ...]:
    baseline, progress = nowcast_so_far(choices, "scenarios-ready")
    result = _run(drafts, choices, baseline)
    steps, responses = target.target_table(result, most=5), indicators.responses_chart(result)
    details = indicators.indicators_table(result), indicators.tunings_table(result)
    return (
        ui.answer(words.finding(result), sentences(words.years(result), words.caveat(result))),
        progress,
        [
            ui.chart_card(target.target_chart(result), height="var(--main-chart)"),
            ui.notes(result.notes),
            ui.table_card(steps, footnote=" ".join(words.assumptions(result))),
        ],
        ui.columns(
            ui.chart_card(target.contributions_chart(result, most=5), height=400),
            ui.chart_card(responses, height=90 + 31 * len(responses.x))
            if responses
            else ui.empty(_("No other indicator moves.")),
        ),
        [ui.folded_table(one) for one in details if one],
        True,
    )


@actions.on_change(
    "scenarios-indicator",
    Output("scenarios-look", "data"),
    Input("scenarios-look", "value"),
    Input("scenarios-shown", "data"),
    State(DRAFTS, "data"),
)
def _look(choices: Choices, name: str | None, drawn: bool, drafts: Stored) -> tuple[object, ...]:
    """Drawn after the headline, which it must not hold up."""
    if not drawn:
        return None, []
    result = _run(drafts, choices, nowcast(choices.data(), choices.spec, calibrate=False))
    paths = result.indicators
    name = name if name and name in paths else next(iter([*result.effects, *paths]))
    options = ui.options_of(series_names(path.info for path in paths.values()))
    return ui.chart_card(indicators.indicator_chart(paths[name]), height=260), options


def _final(drafts: Stored, choices: Choices) -> Outcome:
    return _run(drafts, choices, nowcast(choices.data(), choices.spec))


@actions.on_click("scenarios-excel", State(DRAFTS, "data"))
def _export(choices: Choices, drafts: Stored) -> None:
    actions.download_excel(target.sheets(_final(drafts, choices)), [choices.name()], "scenario")


@actions.on_click("scenarios-pin", State("scenarios-name", "value"), State(DRAFTS, "data"))
def _pin(choices: Choices, name: str | None, drafts: Stored) -> None:
    result = _final(drafts, choices)
    pin(choices, lambda: target.slide(result, name or ""))


dash.register_page(
    __name__, path="/scenarios", order=120, **page(N_("Scenarios"), ANALYSIS, layout)
)
