"""Entering outside forecasts and the inflation target, which everyone in the workspace shares."""

import datetime
from collections.abc import Callable

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, html, set_props

from nowcast_core.data.series import TARGET
from nowcast_core.explain.inflation import inflation_specification, price_candidates
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, number_of
from nowcast_ui.dashboard.shell import subjects
from nowcast_ui.dashboard.shell.actions import Trigger, on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices, Stored, workspace
from nowcast_ui.language.i18n import _, day, number, period
from nowcast_ui.language.units import Measure, series_names
from nowcast_ui.workspace.shapes.yardsticks import (
    DEMO_YARDSTICKS,
    KIND,
    MAX_SOURCE,
    NAME,
    NONE,
    Outside,
    Yardsticks,
    target_band,
)

EDITED = "nowcast-edited"
"""The store that changes when the yardsticks have."""


def kept(dataset: str) -> Yardsticks:
    saved = workspace().documents.get(dataset, KIND, NAME)
    return Yardsticks.model_validate(saved.body) if saved else DEMO_YARDSTICKS.get(dataset, NONE)


def _change(dataset: str, change: Callable[[Yardsticks], dict[str, object]]) -> None:
    def changed(_body: object) -> object:
        before = kept(dataset)
        return before.model_copy(update=change(before)).model_dump(mode="json")

    saved = workspace().documents.update(dataset, KIND, NAME, changed)
    set_props(EDITED, {"data": saved.version})


def outside_form() -> ui.Component:
    source = dmc.TextInput(
        id="outside-source",
        label=_("Source"),
        placeholder=_("IMF, a survey, our last forecast"),
        inputProps={"maxLength": MAX_SOURCE},
        w=280,
    )
    about = _(
        "They stand beside ours on the charts, in the tables and in the pack. Give a year's "
        "figure as growth of its total, and a period's in the units of the chart above."
    )
    return ui.folded(
        _("Outside forecasts"),
        ui.muted(about),
        ui.toolbar(
            source,
            ui.select("outside-period", {}, label=_("Period"), w=150),
            number_input(id="outside-value", label=_("Forecast"), debounce=False, w=100),
            dmc.Button(_("Add"), id="outside-add", variant="default"),
        ),
        html.Div(id="outside-list"),
    )


@on_change(
    Output("outside-period", "data"),
    "outside-list",
    Trigger("nowcast-settled"),
    State("nowcast-shown", "data"),
)
def _list(choices: Choices, shown: Stored) -> tuple[list[dict[str, str]], ui.Component | None]:
    if not shown:
        return [], None
    forecast = Forecast.from_json(shown)
    periods = [one.period for one in forecast.years] + [one.period for one in forecast.forecasts]
    measure = Measure.of(forecast)

    def unit(one: Outside) -> str:
        return (measure.annual() if one.is_yearly else measure._replace(growth=one.growth)).unit

    rows: list[list[ui.Node]] = [
        [
            one.source,
            period(one.period),
            f"{number(one.value, 2)} {unit(one)}",
            day(one.entered) if one.entered else "",
            ui.small_button(_("Remove"), {"outside-remove": one.key}),
        ]
        for one in kept(choices.dataset).outside
        if one.target == forecast.target
    ]
    names = [_("Source"), _("Period"), _("Forecast"), _("Entered")]
    options = ui.period_options(periods)
    return options, ui.listing(names, rows) if rows else None


@on_click("outside-add", *(State(f"outside-{n}", "value") for n in ("source", "period", "value")))
def _add(choices: Choices, source: str | None, when: str | None, typed: str) -> None:
    if not when:
        raise InputError("Choose the period that the outside forecast is for.")
    new = Outside.typed(
        source or "",
        when,
        number_of(typed),
        target=choices.whole().target(choices.spec.target).series,
        growth="yoy" if when.isdigit() else choices.spec.growth,
        entered=datetime.date.today().isoformat(),
    )
    _change(
        choices.dataset,
        lambda old: {"outside": [*(one for one in old.outside if one.key != new.key), new]},
    )
    set_props("outside-value", {"value": ""})


@on_click({"outside-remove": ALL})
def _remove(choices: Choices, button: dict[str, str]) -> None:
    key = button["outside-remove"]
    _change(choices.dataset, lambda old: {"outside": [o for o in old.outside if o.key != key]})


def inflation_form(choices: Choices) -> ui.Component:
    data, (low, high) = choices.whole(), kept(choices.dataset).band or (None, None)
    try:
        chosen = subjects.inflation_spec(choices).target
    except InputError:
        chosen = None
    growth = subjects.growth_spec(choices).target
    options = series_names(
        row
        for row in price_candidates(data)
        if row.series != growth and (growth or row.block != TARGET)
    )
    return ui.folded(
        _("Inflation: the price series and the bank's target"),
        ui.toolbar(
            ui.select("inflation-series", options, chosen, label=_("Price series"), w=320),
            number_input(low, id="inflation-low", label=_("Target from, %"), debounce=False, w=130),
            number_input(high, id="inflation-high", label=_("Target to, %"), debounce=False, w=130),
            dmc.Button(_("Save the target"), id="inflation-save", variant="default"),
        ),
        ui.muted(_("Fill in one edge for a point target, and neither for none.")),
    )


@on_change(Input("inflation-series", "value"))
def _choose_prices(choices: Choices, series: str) -> None:
    spec = inflation_specification(choices.whole(), series, subjects.growth_spec(choices))
    choices.save(**vars(subjects.with_inflation(choices, spec)))


@on_click("inflation-save", State("inflation-low", "value"), State("inflation-high", "value"))
def _save_band(choices: Choices, *typed: str | None) -> None:
    low, high = (number_of(text) for text in typed)
    if any(str(text or "").strip() and number_of(text) is None for text in typed):
        raise InputError("Enter a number.")
    band = target_band(low, high)
    _change(choices.dataset, lambda _old: {"band": band})
