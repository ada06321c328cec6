"""How would growth run with the economy's turning points, and without them?"""

import dash
import pandas as pd
from dash import Input, Output, State, dcc, html, set_props

from nowcast_core.messages import msg
from nowcast_core.progress import Progress, silent
from nowcast_core.reading import File, read
from nowcast_core.turning import analysis
from nowcast_core.turning.analysis import VARIABLES, TurningPoints
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.routing import ANALYSIS, page
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.dashboard.turning import FIELDS, Setup
from nowcast_ui.exhibits.turning import results, sources
from nowcast_ui.exhibits.turning.sources import Annual
from nowcast_ui.language.i18n import N_, _, tr

_SETUP = "turning-setup"
"""In the browser's session storage: the `Setup`."""


def layout(choices: Choices) -> ui.Component:
    prices = {"constant": _("Constant prices"), "current": _("Current prices")}
    return ui.page_frame(
        _("Turning points (experimental)"),
        html.Div(id="turning-controls", className="stack"),
        ui.loading("turning-result"),
        dcc.Store(id=_SETUP, storage_type="session"),
        actions=[
            ui.segmented("turning-prices", _("Prices"), prices, "constant", size="xs"),
            actions.excel_button("turning-excel"),
            pin_button("turning-pin"),
        ],
    )


@actions.draws(
    Output(_SETUP, "data"),
    "turning-controls",
    actions.Trigger("turning-suggest", "n_clicks", allow_optional=True),
    *(actions.Trigger(f"turning-{field}", "value", allow_optional=True) for field in FIELDS),
    Input(_SETUP, "data"),
)
def _edit(choices: Choices, saved: Stored) -> tuple[Stored, list[ui.Component]]:
    setup, (control, value) = Setup.of(saved), actions.edited()
    field = str(control).removeprefix("turning-")
    if field == "suggest":
        setup = setup.suggested(choices)
        if not setup.turns:
            ui.notify(_("The data shows no clear turning point in these years."))
    elif field in FIELDS:
        setup = setup.changed(choices, field, value)
    return setup.model_dump(mode="json"), setup.controls(choices)


@actions.on_upload("turning-upload")
def _upload(choices: Choices, files: list[File]) -> None:
    annual = sources.from_reading(read(files[0]), files[0].name)
    for remark in annual.notes[:3]:
        ui.notify(remark, "warning")
    setup = Setup(file=annual).changed(choices, "source", "file")
    set_props(_SETUP, {"data": setup.model_dump(mode="json")})


def _calibrated(
    setup: Setup, series: Annual, current: bool, progress: Progress = silent
) -> tuple[TurningPoints, dict[str, pd.Series]]:
    actual = setup.table(series)
    result = analysis.turning_points(actual, setup.until or 0, setup.turns, progress)
    years = result.with_turns.paths.index
    return result, {
        variable: analysis.price_ratio(series.get(name), actual[variable], years)
        for variable in VARIABLES
        if current and (name := getattr(setup, f"{variable}_current"))
    }


@actions.follows("turning-result", Input(_SETUP, "data"), Input("turning-prices", "value"))
def _draw(choices: Choices, saved: Stored, shown: str) -> ui.Children:
    setup, current = Setup.of(saved), shown == "current"
    series = setup.series(choices)
    setup.table(series)

    def work(progress: Progress) -> list[ui.Node]:
        result, prices = _calibrated(setup, series, current, progress)
        remark = (
            msg("Prices are taken as published, also after the calibration: they are not forecast.")
            if len(prices) == len(VARIABLES)
            else msg("To show both in current prices, choose the series in current prices above.")
        )
        charts = [results.chart(result, variable, prices) for variable in VARIABLES]
        return [
            ui.answer(*results.finding(result)),
            ui.notes([*result.notes, *[remark] * current]),
            ui.columns(*(ui.chart_card(chart, height=300, ticks=6) for chart in charts)),
            ui.note(analysis.EXPERIMENTAL, "warning"),
            ui.table_card(results.errors_table(result)),
            ui.table_card(results.parameters_table(result)),
        ]

    key = ("turning", setup.model_dump_json(), series.model_dump_json(), current)
    return background(_("Calibrating the model"), work, key)


@actions.on_click("turning-excel", State(_SETUP, "data"))
def _export(choices: Choices, saved: Stored) -> None:
    setup = Setup.of(saved)
    series = setup.series(choices)
    sheets = results.sheets(*_calibrated(setup, series, True))
    actions.download_excel(sheets, [series.name, tr(analysis.EXPERIMENTAL)], "turning-points")


@actions.on_click("turning-pin", State(_SETUP, "data"), State("turning-prices", "value"))
def _pin(choices: Choices, saved: Stored, shown: str) -> None:
    setup = Setup.of(saved)
    result, prices = _calibrated(setup, setup.series(choices), shown == "current")
    pin(choices, lambda: results.slide(result, prices, setup.series(choices).name))


dash.register_page(
    __name__, path="/turning-points", order=140, **page(N_("Turning points"), ANALYSIS, layout)
)
