"""How would growth run with the economy's turning points, and without them?"""

from typing import Any

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import Input, Output, State, callback, ctx, dcc, html
from dash.development.base_component import Component

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.progress import Progress, silent
from nowcast_core.reading import File, read
from nowcast_core.turning import analysis
from nowcast_core.turning.analysis import VARIABLES, TurningPoints
from nowcast_ui.dashboard.components import (
    Children,
    Node,
    answer,
    chart_card,
    columns,
    loading,
    note,
    notes,
    notify,
    optional,
    page_frame,
    segmented,
    select,
    table_card,
    toolbar,
)
from nowcast_ui.dashboard.shell.actions import download_excel, excel_button, on_click
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.kept_items import uploaded
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.routing import ANALYSIS, page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.dashboard.turning.setup import FIELDS, Setup
from nowcast_ui.exhibits.turning import results, sources
from nowcast_ui.exhibits.turning.sources import EXAMPLES, ROLES, Annual
from nowcast_ui.language.i18n import N_, _, tr

_SETUP = "turning-setup"
"""In the browser's session storage: the `Setup`."""


def layout(choices: Choices) -> Component:
    def field(name: str, label: str, width: int, **props: Any) -> Component:
        return select(f"turning-{name}", {}, label=label, w=width, **props)

    prices = {"constant": _("Constant prices"), "current": _("Current prices")}
    roles = [
        optional(f"turning-{role}", {}, label=_(label), w=250, clearable="_" in role)
        for role, label in ROLES.items()
    ]
    return page_frame(
        _("Turning points (experimental)"),
        toolbar(
            field("source", _("Data"), 220),
            dcc.Upload(dmc.Button(_("Upload a file"), variant="default"), id="turning-upload"),
            field("first", _("From the year"), 110),
            field("until", _("Calibrate to"), 120),
            dmc.MultiSelect(
                id="turning-turns",
                label=_("Turning points"),
                maxValues=analysis.MOST_TURNS,
                data=[],
                value=[],
                miw=200,
            ),
            dmc.Button(_("Suggest from the data"), id="turning-suggest", variant="subtle"),
        ),
        html.Div(toolbar(*roles), id="turning-roles", hidden=True),
        loading("turning-result"),
        dcc.Store(id=_SETUP, storage_type="session"),
        actions=[
            segmented("turning-prices", _("Prices"), prices, "constant", size="xs"),
            excel_button("turning-excel"),
            pin_button("turning-pin"),
        ],
    )


@callback(
    Output(_SETUP, "data"),
    Output("turning-roles", "hidden"),
    Output("turning-upload", "contents"),
    *(Output(f"turning-{field}", part) for field in FIELDS for part in ("data", "value")),
    Input(CHOICES, "data"),
    Input("turning-suggest", "n_clicks"),
    Input("turning-upload", "contents"),
    State("turning-upload", "filename"),
    State(_SETUP, "data"),
    *(Input(f"turning-{field}", "value") for field in FIELDS),
)
def _edit(
    stored: Stored, _clicks: object, contents: str | None, name: str, saved: Stored, *values: Any
) -> tuple[object, ...]:
    choices, setup = Choices.of(stored), Setup.of(saved)
    field = str(ctx.triggered_id).removeprefix("turning-") if len(ctx.triggered) == 1 else ""
    if field == "upload" and contents:
        try:
            file = sources.from_reading(read(File(name, uploaded(contents, name))), name)
            setup = Setup(file=file).changed(choices, "source", "file")
            for remark in file.notes[:3]:
                notify(remark, "warning")
        except InputError as error:
            notify(error.message, "error")
    elif field == "suggest":
        setup = setup.suggested(choices)
        if not setup.turns:
            notify(_("The data shows no clear turning point in these years."))
    elif field in FIELDS:
        setup = setup.changed(choices, field, values[FIELDS.index(field)])
    shown = [part for control in setup.controls(choices) for part in control]
    return setup.model_dump(mode="json"), setup.source in EXAMPLES, None, *shown


def _view(result: TurningPoints, prices: results.Prices, remarks: list[Message]) -> list[Node]:
    charts = [results.chart(result, variable, prices) for variable in VARIABLES]
    return [
        answer(*results.finding(result)),
        notes([*result.notes, *remarks]),
        columns(*(chart_card(chart, height=300, ticks=6) for chart in charts)),
        note(analysis.EXPERIMENTAL, "warning"),
        table_card(results.errors_table(result)),
        table_card(results.parameters_table(result)),
    ]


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


@callback(
    Output("turning-result", "children"),
    Input(_SETUP, "data"),
    Input("turning-prices", "value"),
    State(CHOICES, "data"),
)
@guarded
def _draw(saved: Stored, shown: str, stored: Stored) -> Children:
    setup, current = Setup.of(saved), shown == "current"
    series = setup.series(Choices.of(stored))
    setup.table(series)

    def work(progress: Progress) -> list[Node]:
        result, prices = _calibrated(setup, series, current, progress)
        remark = (
            msg("Prices are taken as published, also after the calibration: they are not forecast.")
            if len(prices) == len(VARIABLES)
            else msg("To show both in current prices, choose the series in current prices above.")
        )
        return _view(result, prices, [remark] * current)

    key = ("turning", setup.model_dump_json(), series.model_dump_json(), current)
    return background(_("Calibrating the model"), work, key)


@on_click("turning-excel", State(_SETUP, "data"))
def _export(choices: Choices, saved: Stored) -> None:
    setup = Setup.of(saved)
    series = setup.series(choices)
    sheets = results.sheets(*_calibrated(setup, series, True))
    download_excel(sheets, [series.name, tr(analysis.EXPERIMENTAL)], "turning-points")


@on_click("turning-pin", State(_SETUP, "data"), State("turning-prices", "value"))
def _pin(choices: Choices, saved: Stored, shown: str) -> None:
    setup = Setup.of(saved)
    result, prices = _calibrated(setup, setup.series(choices), shown == "current")
    pin(choices, lambda: results.slide(result, prices, setup.series(choices).name))


dash.register_page(
    __name__, path="/turning-points", order=140, **page(N_("Turning points"), ANALYSIS, layout)
)
