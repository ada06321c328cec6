"""How does a policy shock reach output and prices?"""

import dash
from dash import Input, State, html

from nowcast_core.transmission.analysis import Transmission, transmission
from nowcast_core.transmission.channels import Setup
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import download_excel, draws, excel_button, on_click
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.routing import ANALYSIS, page
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.dashboard.transmission import SETUP, controls
from nowcast_ui.exhibits.transmission import charts
from nowcast_ui.language.i18n import N_, _, percent


def layout(choices: Choices) -> ui.Component:
    return ui.page_frame(
        _("Transmission"),
        ui.loading("transmission-answer"),
        *controls(choices),
        ui.loading("transmission-result", []),
        actions=[excel_button("transmission-excel"), pin_button("transmission-pin")],
    )


def _result(setup: Stored, choices: Choices) -> Transmission:
    return transmission(choices.data(), choices.spec, Setup.model_validate(setup or {}))


@draws("transmission-answer", "transmission-result", Input(SETUP, "data"))
def _draw(choices: Choices, setup: Stored) -> tuple[ui.Component, list[ui.Node]]:
    result = _result(setup, choices)
    responses = [
        ui.chart_card(charts.response_chart(result, one, legend=False), height=220)
        for one in charts.shown_order(result)
    ]
    risk = charts.recession_table(result)
    chances = ui.stats(*(ui.stat(name, percent(value, 0)) for name, value in risk.rows))
    recession = ui.card(risk.title, chances, footnote=risk.note)
    return (
        ui.answer(charts.finding(result), " ".join(charts.context(result))),
        [
            html.Div(responses, className=f"transmission-responses of-{len(responses)}"),
            *(ui.note(one, "warning") for one in result.notes),
            ui.small_print(charts.method(result)),
            ui.table_card(charts.summary_table(result)),
            ui.columns(ui.table_card(charts.priors_table(result)), recession, widths=(3, 2)),
        ],
    )


@on_click("transmission-excel", State(SETUP, "data"))
def _export(choices: Choices, setup: Stored) -> None:
    result = _result(setup, choices)
    download_excel(charts.sheets(result), [choices.name()], f"transmission-{result.setup.channel}")


@on_click("transmission-pin", State(SETUP, "data"))
def _pin(choices: Choices, setup: Stored) -> None:
    pin(choices, lambda: charts.slide(_result(setup, choices)))


dash.register_page(
    __name__, path="/transmission", order=130, **page(N_("Transmission"), ANALYSIS, layout)
)
