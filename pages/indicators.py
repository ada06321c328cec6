"""Where is each monthly indicator heading over the next six months?"""

import dash
from dash import State, dcc, html

from nowcast_core.indicators.bulletin import bulletin
from nowcast_core.progress import Progress
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.indicators import controls, panels
from nowcast_ui.dashboard.shell.actions import Trigger, download, excel_button, on_change, on_click
from nowcast_ui.dashboard.shell.jobs import wait_for
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.routing import ANALYSIS, page
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.exhibits.indicators import indicator as one
from nowcast_ui.exhibits.indicators import summary
from nowcast_ui.language.i18n import N_, _


def layout(choices: Choices) -> ui.Component:
    data = choices.whole()
    measures = {key: _(text) for key, text in summary.MEASURES.items()}
    single = ui.stack(
        ui.toolbar(
            *controls.indicator(data, choices.dataset), pin_button("indicators-pin", size="sm")
        ),
        ui.loading("indicators-forecast"),
        html.H2(_("How it is forecast"), className="section-title"),
        ui.toolbar(*controls.models(data)),
        ui.loading("indicators-models", []),
    )
    every = ui.stack(
        ui.toolbar(
            ui.segmented("indicators-measure", _("Measure"), measures, "year", persistence=True)
        ),
        ui.loading("indicators-all"),
        ui.toolbar(controls.group(data)),
        ui.loading("indicators-gallery", []),
    )
    shown = {
        "one": (_("One indicator"), single),
        "all": (_("All indicators"), every),
        "quality": (_("Forecast quality"), ui.stack(ui.loading("indicators-quality"))),
        "roots": (
            _("Stationarity"),
            ui.stack(ui.toolbar(*controls.panel()), ui.loading("indicators-roots")),
        ),
    }
    return ui.page_frame(
        _("Indicators"),
        html.Div(id="indicators-exporting"),
        ui.tabs(shown, "sm", id="indicators-tab", persistence=True, persistence_type="session"),
        dcc.Store(id=controls.SETTINGS, storage_type="local"),
        dcc.Store(id="indicators-exported"),
        actions=excel_button("indicators-excel"),
    )


@on_change(
    "indicators-exporting",
    Trigger("indicators-excel", "n_clicks"),
    State(controls.SETTINGS, "data"),
    *(State(control, "value") for control in controls.PANEL),
    ready="indicators-exported",
)
def _export(choices: Choices, saved: Stored, *panel: str) -> None:
    from nowcast_ui.exports.excel import workbook  # XlsxWriter stays off the start-up path.

    data, settings = controls.chosen(choices, saved)
    about = [_("{name}, as of {month}", name=choices.name(), month=choices.month())]

    def work(progress: Progress) -> bytes:
        result, tests = bulletin(data, settings, progress=progress), panels.unit_roots(data, panel)
        return workbook(summary.sheets(result, tests, one.labels(data)), about)

    key = ("indicators-excel", data.key, repr(settings), panel, *about)
    content = wait_for(_("Preparing the bulletin"), work, key, "indicators-exported")
    download(content, f"indicators-{choices.month()}.xlsx")


@on_click(
    "indicators-pin",
    State(controls.SETTINGS, "data"),
    State("indicators-series", "value"),
    State("indicators-scale", "value"),
)
def _pin(choices: Choices, saved: Stored, name: str, scale: str) -> None:
    indicator = panels.indicator(*controls.chosen(choices, saved), name)
    pin(choices, lambda: one.slide(indicator, scale == "year"))


dash.register_page(
    __name__, path="/indicators", order=110, **page(N_("Indicators"), ANALYSIS, layout)
)
