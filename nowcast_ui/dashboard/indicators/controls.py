"""The controls of the Indicators page, and the settings that it keeps for each data set."""

from dataclasses import replace
from functools import partial

from dash import Input, Output, State, no_update

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.indicators.arima import Criterion
from nowcast_core.indicators.bulletin import Settings, monthly_names
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import edited, follows
from nowcast_ui.dashboard.shell.session import Choices, Stored, entry, with_entry
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _
from nowcast_ui.language.units import series_names

SETTINGS = "indicators-settings"
"""In the browser's local storage: each data set's `Settings`."""
PANEL = [f"indicators-{name}" for name in ("terms", "lags", "tested")]
_CHARTS_AT_ONCE = 24


def _by_block(data: Dataset) -> dict[str, list[SeriesInfo]]:
    monthly = [data.info(name) for name in monthly_names(data)]
    blocks: dict[str, list[SeriesInfo]] = {}
    for row in sorted(monthly, key=lambda row: not row.block):
        name = _("Target") if row.block == "target" else theme.block_name(row.block)
        blocks.setdefault(name or _("In no block"), []).append(row)
    return blocks


def _options(data: Dataset) -> dict[str, dict[str, str]]:
    return {block: series_names(rows) for block, rows in _by_block(data).items()}


def indicator(data: Dataset, dataset: str) -> list[ui.Node]:
    options, scales = _options(data), {"level": _("Level"), "year": _("On the year")}
    names = [name for block in options.values() for name in block]
    # The choice is kept for as long as the data set has the same series.
    look = {"persistence": f"{dataset} {names}", "searchable": True, "w": 380}
    return [
        ui.select("indicators-series", options, names[0], **look, **ui.labelled(_("Indicator"))),
        ui.segmented("indicators-scale", _("Measure"), scales, "level", persistence=True),
    ]


def models(data: Dataset) -> list[ui.Node]:
    def series(id: str, label: str, about: str, most: int) -> ui.Component:
        return ui.several(id, _options(data), label=label, description=about, maxValues=most, w=350)

    criteria = {"bic": _("Schwarz"), "aic": _("Akaike")}
    drivers = _("If none is chosen, the two closest series are used.")
    surveys = _("Each indicator takes the one that fits it best.")
    return [
        series("indicators-drivers", _("Drivers of this indicator"), drivers, most=6),
        series("indicators-surveys", _("Survey series"), surveys, most=8),
        ui.select("indicators-criterion", criteria, "bic", label=_("Choose models by"), w=170),
    ]


def groups(data: Dataset) -> list[tuple[str, list[str]]]:
    """The series whose charts are drawn together: a block, or a part of a large one."""
    found = []
    for block, rows in _by_block(data).items():
        for first in range(0, len(rows), _CHARTS_AT_ONCE):
            names = [row.series for row in rows[first : first + _CHARTS_AT_ONCE]]
            whole = len(names) == len(rows)
            found.append((block if whole else f"{block}, {first + 1}–{first + len(names)}", names))
    return found


def group(data: Dataset) -> ui.Component:
    options = {str(place): one[0] for place, one in enumerate(groups(data))}
    return ui.select("indicators-group", options, "0", label=_("Charts of"))


def panel() -> list[ui.Node]:
    terms = {"none": _("None"), "constant": _("Constants"), "trend": _("Constants and trends")}
    tested = {"levels": _("Levels"), "differences": _("Differences")}
    field = partial(ui.select, persistence=True)
    return [
        field("indicators-tested", tested, "levels", label=_("Panel tests of")),
        field("indicators-terms", terms, "constant", label=_("Deterministic terms")),
        field("indicators-lags", ui.numbered(range(13)), "2", label=_("Lags")),
    ]


def chosen(choices: Choices, saved: Stored) -> tuple[Dataset, Settings]:
    """The data and its settings, less any series that it no longer has."""
    data, settings = choices.data(), entry(saved, choices.dataset, Settings) or Settings()
    known = monthly_names(data)
    drivers = {name: [d for d in own if d in known] for name, own in settings.drivers.items()}
    return data, replace(
        settings,
        drivers={name: own for name, own in drivers.items() if name in known and own},
        surveys=[name for name in settings.surveys if name in known],
    )


@follows(
    Output(SETTINGS, "data"),
    Output("indicators-drivers", "value"),
    Output("indicators-surveys", "value"),
    Output("indicators-criterion", "value"),
    Input("indicators-series", "value"),
    Input("indicators-drivers", "value"),
    Input("indicators-surveys", "value"),
    Input("indicators-criterion", "value"),
    State(SETTINGS, "data"),
)
def _remember(
    choices: Choices, name: str, drivers: list[str], surveys: list[str], by: Criterion, kept: Stored
) -> tuple[object, ...]:
    settings = chosen(choices, kept)[1]
    if edited()[0] in (None, "indicators-series"):
        return no_update, settings.drivers.get(name, []), settings.surveys, settings.criterion
    drivers = [other for other in drivers if other != name]
    new = Settings(criterion=by, drivers={**settings.drivers, name: drivers}, surveys=surveys)
    return with_entry(kept, choices.dataset, new), drivers, no_update, no_update
