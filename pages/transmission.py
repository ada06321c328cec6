"""How does a policy shock reach output and prices?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from nowcast_core.transmission.analysis import Transmission, transmission
from nowcast_core.transmission.channels import Setup
from nowcast_ui.dashboard.components import (
    answer,
    card,
    chart_card,
    columns,
    loading,
    note,
    page_frame,
    stat,
    stats,
    table,
)
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.routing import ANALYSIS, Page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.dashboard.transmission import controls
from nowcast_ui.exhibits.transmission import charts
from nowcast_ui.language.i18n import N_, _, percent

_ASKED = State(controls.SETUP, "data"), State(CHOICES, "data")


def layout(choices: Choices) -> Any:
    return page_frame(
        _("Transmission"),
        loading("transmission-answer"),
        controls.main_controls(),
        controls.mapping(choices),
        loading("transmission-result", []),
        dcc.Download(id="transmission-file"),
        actions=[
            dmc.Button(
                _("Download as Excel"), id="transmission-excel", variant="default", size="xs"
            ),
            pin_button("transmission-pin"),
        ],
    )


def _result(setup: Any, stored: Any) -> Transmission:
    choices = Choices.of(stored)
    return transmission(choices.data(), choices.spec, Setup.model_validate(setup or {}))


@callback(
    Output("transmission-answer", "children"),
    Output("transmission-result", "children"),
    Input(controls.SETUP, "data"),
    Input(CHOICES, "data"),
)
@guarded
def _draw(setup: Any, stored: Any) -> tuple[Any, Any]:
    result = _result(setup, stored)
    responses = [
        chart_card(charts.response_chart(one, legend=False), height=220)
        for one in charts.shown_order(result)
    ]
    summary, priors = charts.summary_table(result), charts.priors_table(result)
    risk = charts.recession_table(result)
    chances = stats(*(stat(name, percent(value, 0)) for name, value in risk.rows))
    return (
        answer(charts.finding(result), " ".join(charts.context(result))),
        [
            html.Div(responses, className=f"transmission-responses of-{len(responses)}"),
            *(note(one, "warning") for one in result.notes),
            html.P(charts.method(result), className="footnote"),
            card(summary.title, table(summary)),
            columns(
                card(priors.title, table(priors)),
                card(risk.title, chances, footnote=risk.note),
                widths=(3, 2),
            ),
        ],
    )


@callback(
    Output("transmission-file", "data"),
    Input("transmission-excel", "n_clicks"),
    *_ASKED,
    prevent_initial_call=True,
)
def _export(_clicks: Any, setup: Any, stored: Any) -> Any:
    from nowcast_ui.exports.excel import workbook

    result = _result(setup, stored)
    content = workbook(charts.sheets(result), [Choices.of(stored).name()])
    return dcc.send_bytes(content, f"transmission-{result.setup.channel}.xlsx")


@callback(Input("transmission-pin", "n_clicks"), *_ASKED, prevent_initial_call=True)
def _pin(_clicks: Any, setup: Any, stored: Any) -> None:
    pin(Choices.of(stored), lambda: charts.slide(_result(setup, stored)))


page = Page("/transmission", N_("Transmission"), ANALYSIS, 3, layout)
