"""Where is each monthly indicator heading over the next six months?"""

from dataclasses import asdict, replace

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from pydantic import TypeAdapter, ValidationError

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.indicators.arima import Criterion
from nowcast_core.indicators.bulletin import ORIGINS, Settings, bulletin, monthly_names
from nowcast_core.indicators.stationarity import stationarity
from nowcast_core.progress import Progress
from nowcast_core.unitroot.panel_tests import Deterministic
from nowcast_ui.dashboard.components import Children, loading, page_frame, segmented, stack, toolbar
from nowcast_ui.dashboard.indicators import controls, tabs
from nowcast_ui.dashboard.shell.actions import download, draws, excel_button, on_change, on_click
from nowcast_ui.dashboard.shell.jobs import background, wait_for
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.routing import ANALYSIS, page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.exhibits.indicators import indicator as one
from nowcast_ui.exhibits.indicators import summary
from nowcast_ui.exports.excel import workbook
from nowcast_ui.language.i18n import N_, _

_SETTINGS = "indicators-settings"
"""In the browser's local storage: each data set's `Settings`."""
_CONTEXT = Input(_SETTINGS, "data"), Input("indicators-tab", "value")


def layout(choices: Choices) -> Component:
    data = choices.whole()
    monthly_names(data)
    panels = {
        "one": (
            _("One indicator"),
            toolbar(
                *controls.indicator(data, choices.dataset), pin_button("indicators-pin", size="sm")
            ),
            loading("indicators-forecast"),
            html.H2(_("How it is forecast"), className="section-title"),
            toolbar(*controls.models(data)),
            loading("indicators-models", []),
        ),
        "all": (
            _("All indicators"),
            toolbar(
                segmented(
                    "indicators-measure",
                    _("Measure"),
                    {key: _(text) for key, text in summary.MEASURES.items()},
                    "year",
                    persistence=True,
                )
            ),
            loading("indicators-all"),
            toolbar(controls.group(data)),
            loading("indicators-gallery", []),
        ),
        "quality": (_("Forecast quality"), loading("indicators-quality")),
        "roots": (_("Stationarity"), toolbar(*controls.panel()), loading("indicators-roots")),
    }
    return page_frame(
        _("Indicators"),
        html.Div(id="indicators-exporting"),
        dmc.Tabs(
            [
                dmc.TabsList([dmc.TabsTab(panel[0], value=key) for key, panel in panels.items()]),
                *(
                    dmc.TabsPanel(stack(*panel[1:]), value=key, pt="sm")
                    for key, panel in panels.items()
                ),
            ],
            id="indicators-tab",
            value="one",
            persistence=True,
            persistence_type="session",
        ),
        dcc.Store(id=_SETTINGS, storage_type="local"),
        dcc.Store(id="indicators-exported"),
        actions=excel_button("indicators-excel"),
    )


def _chosen(choices: Choices, saved: Stored) -> tuple[Dataset, Settings]:
    """The data and its settings, less any series that it no longer has."""
    data = choices.data()
    try:
        settings = TypeAdapter(Settings).validate_python((saved or {})[choices.dataset])
    except (TypeError, KeyError, ValidationError):
        return data, Settings()
    known = monthly_names(data)
    drivers = {name: [d for d in own if d in known] for name, own in settings.drivers.items()}
    return data, replace(
        settings,
        drivers={name: own for name, own in drivers.items() if name in known and own},
        surveys=[name for name in settings.surveys if name in known],
    )


def _shown(tab: str, wanted: str, choices: Choices, saved: Stored) -> tuple[Dataset, Settings]:
    if tab != wanted:
        raise PreventUpdate
    return _chosen(choices, saved)


@callback(
    Output(_SETTINGS, "data"),
    Output("indicators-drivers", "value"),
    Output("indicators-surveys", "value"),
    Output("indicators-criterion", "value"),
    Input("indicators-series", "value"),
    Input("indicators-drivers", "value"),
    Input("indicators-surveys", "value"),
    Input("indicators-criterion", "value"),
    State(_SETTINGS, "data"),
    State(CHOICES, "data"),
)
def _remember(
    name: str,
    drivers: list[str],
    surveys: list[str],
    criterion: Criterion,
    saved: Stored,
    stored: Stored,
) -> tuple[object, ...]:
    settings = _chosen(Choices.of(stored), saved)[1]
    if len(ctx.triggered) != 1 or ctx.triggered_id in (None, "indicators-series"):
        return no_update, settings.drivers.get(name, []), settings.surveys, settings.criterion
    drivers = [other for other in drivers if other != name]
    new = Settings(
        criterion=criterion, drivers={**settings.drivers, name: drivers}, surveys=surveys
    )
    others = saved if isinstance(saved, dict) else {}
    return others | {Choices.of(stored).dataset: asdict(new)}, drivers, no_update, no_update


@draws(
    Output("indicators-forecast", "children"),
    Output("indicators-models", "children"),
    *_CONTEXT,
    Input("indicators-series", "value"),
    Input("indicators-scale", "value"),
)
def _draw_one(
    choices: Choices, saved: Stored, tab: str, name: str, scale: str
) -> tuple[Children, Children]:
    data, settings = _shown(tab, "one", choices, saved)
    above, below = tabs.forecast(tabs.indicator(data, settings, name), scale == "year", data)
    record = background(
        _("Repeating the forecast from earlier months"),
        lambda progress: tabs.record(tabs.indicator(data, settings, name, ORIGINS, progress)),
        ("indicators-record", data.key, repr(settings), name),
    )
    return above, [below[0], record, *below[1:]]


@draws(Output("indicators-all", "children"), *_CONTEXT, Input("indicators-measure", "value"))
def _draw_all(choices: Choices, saved: Stored, tab: str, measure: str) -> Children:
    data, settings = _shown(tab, "all", choices, saved)
    return background(
        _("Forecasting the indicators"),
        lambda progress: tabs.everything(
            bulletin(data, settings, None, 0, progress), measure, data
        ),
        ("indicators-all", data.key, repr(settings), measure),
    )


@draws(
    Output("indicators-gallery", "children"),
    *_CONTEXT,
    Input("indicators-measure", "value"),
    Input("indicators-group", "value"),
)
def _draw_gallery(choices: Choices, saved: Stored, tab: str, measure: str, group: str) -> Children:
    data, settings = _shown(tab, "all", choices, saved)
    names = controls.groups(data)[int(group)][1]
    return tabs.gallery(bulletin(data, settings, names, origins=0), measure)


@draws(Output("indicators-quality", "children"), *_CONTEXT)
def _draw_quality(choices: Choices, saved: Stored, tab: str) -> Children:
    data, settings = _shown(tab, "quality", choices, saved)
    return background(
        _("Repeating the bulletin from earlier months"),
        lambda progress: tabs.quality(bulletin(data, settings, progress=progress), data),
        ("indicators-quality", data.key, repr(settings)),
    )


_PANEL = [f"indicators-{name}" for name in ("terms", "lags", "tested")]


@draws(Output("indicators-roots", "children"), *_CONTEXT, *(Input(c, "value") for c in _PANEL))
def _draw_roots(
    choices: Choices, saved: Stored, tab: str, terms: Deterministic, lags: str, tested: str
) -> Children:
    data = _shown(tab, "roots", choices, saved)[0]
    asked = terms, int(lags), tested == "differences"
    return background(
        _("Testing for unit roots"),
        lambda progress: tabs.unit_roots(stationarity(data, *asked, progress), data),
        ("indicators-roots", data.key, asked),
    )


@on_change(
    Output("indicators-exporting", "children"),
    Input("indicators-excel", "n_clicks"),
    Input("indicators-exported", "data"),
    State(_SETTINGS, "data"),
    *(State(control, "value") for control in _PANEL),
)
@guarded
def _export(
    choices: Choices,
    _clicks: int,
    _ended: object,
    saved: Stored,
    terms: Deterministic,
    lags: str,
    tested: str,
) -> None:
    data, settings = _chosen(choices, saved)
    asked, month = (terms, int(lags), tested == "differences"), period_label(data.origin)
    about = [_("{name}, as of {month}", name=choices.name(), month=month)]

    def work(progress: Progress) -> bytes:
        result = bulletin(data, settings, progress=progress)
        return workbook(summary.sheets(result, stationarity(data, *asked), one.labels(data)), about)

    key = ("indicators-excel", data.key, repr(settings), asked, *about)
    content = wait_for(_("Preparing the bulletin"), work, key, "indicators-exported")
    download(content, f"indicators-{month}.xlsx")


@on_click(
    "indicators-pin",
    State(_SETTINGS, "data"),
    State("indicators-series", "value"),
    State("indicators-scale", "value"),
)
def _pin(choices: Choices, saved: Stored, name: str, scale: str) -> None:
    indicator = tabs.indicator(*_chosen(choices, saved), name)
    pin(choices, lambda: one.slide(indicator, scale == "year"))


dash.register_page(
    __name__, path="/indicators", order=110, **page(N_("Indicators"), ANALYSIS, layout)
)
