"""The scenario being edited: its rows of controls, and its draft in the browser.

Typing changes only the draft. Whatever changes the rows themselves also asks for a redraw.
"""

import secrets
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import ALL, Input, Output, State, ctx, dcc, html, set_props
from pydantic import BaseModel, ConfigDict

from nowcast_core.data.periods import MONTHS_IN, period_label
from nowcast_core.messages import InputError
from nowcast_core.scenarios.baseline import Baseline, baseline_of
from nowcast_core.scenarios.scenario import ENGINES, Assumption, Scenario
from nowcast_core.specification import MOST_MONTHS_AHEAD
from nowcast_core.transmission.channels import Setup
from nowcast_core.transmission.quarters import roles_of
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, read_number
from nowcast_ui.dashboard.shell.actions import Trigger, draws, fields, on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices, Stored, entry, with_entry
from nowcast_ui.dashboard.transmission import KEPT, kept_setup, kept_store
from nowcast_ui.exhibits.scenarios.indicators import published_unit
from nowcast_ui.exhibits.scenarios.words import digits_for
from nowcast_ui.language.i18n import _, number, period, tr
from nowcast_ui.language.units import series_names

DRAFTS, _REDRAW = "scenarios-drafts", "scenarios-redraw"
_FIELDS = {"assumption": ALL, "series": ALL, "period": ALL}
_KEPT = State(DRAFTS, "data"), State(KEPT, "data")


class Draft(BaseModel):
    """A scenario, with the name and version that it was opened or last saved under."""

    model_config = ConfigDict(frozen=True)

    scenario: Scenario
    name: str = ""
    version: int = 0

    @classmethod
    def of(cls, drafts: Stored, choices: Choices) -> "Draft":
        """This data set's draft, or else a worked example."""
        if kept := entry(drafts, choices.dataset, cls):
            return kept
        example = baseline_of(choices.data(), choices.spec, "model").example()
        return cls(scenario=Scenario(engine="model", assumptions=(example,)))

    def changed(self, **values: object) -> "Draft":
        scenario = Scenario.from_dict(self.scenario.model_dump() | values)
        return self.model_copy(update={"scenario": scenario})

    def keep(self, drafts: Stored, choices: Choices, redraw: bool = True) -> None:
        set_props(DRAFTS, {"data": with_entry(drafts, choices.dataset, self)})
        if redraw:
            set_props(_REDRAW, {"data": secrets.token_hex(4)})


def editor() -> ui.Component:
    about = _(
        "The nowcast's model treats your path as published data. The Kalman smoother reads it as "
        "news in one factor model of all series. Sequential factors carry it forward month by "
        "month, in one tuning for each indicator."
    )
    engines = {str(name): tr(label) for name, label in ENGINES.items()}
    engine = ui.segmented(
        "scenarios-engine", _("Engine"), engines, "model", size="xs", orientation="vertical"
    )
    return ui.card(
        _("Assumptions"),
        html.Div(id="scenarios-rows", className="scenarios-rows"),
        html.Div([ui.term(_("Engine"), about), engine], className="scenarios-engine"),
        dcc.Store(id=DRAFTS, storage_type="session"),
        dcc.Store(id=_REDRAW),
        kept_store(),
        actions=ui.small_button(_("Add an indicator"), "scenarios-add", variant="light"),
        className="scenarios-editor",
    )


def _id(part: str, series: str, when: str = "") -> dict[str, str]:
    return {"assumption": part, "series": series, "period": when}


def _values(one: Assumption, base: Baseline) -> list[ui.Component]:
    track = base.tracks[one.series]
    if one.path is None:
        label = _("Change, pp") if track.is_rate else _("Change, %")
        size = number_input(id=_id("shift", one.series), label=label, value=one.shift, size="xs")
        counts = {count * track.step for count in range(1, len(track.rows) + 1)}
        id, spans = _id("months", one.series), ui.numbered(sorted({*counts, one.months}))
        months = ui.select(id, spans, str(one.months), label=_("Over, months"), size="xs")
        hint = _("Against the baseline, from {period}.", period=track.periods[0])
        return [html.Div([size, months], className="scenarios-values"), html.P(hint)]
    baseline = base.values(one.series)
    digits = digits_for(np.array(list(baseline.values())))
    typed = [
        number_input(
            id=_id("value", one.series, when),
            label=period(when),
            value=one.path.get(when),
            placeholder=number(value, digits),
            size="xs",
        )
        for when, value in baseline.items()
    ]
    hint = _("{unit}. Grey figures are the baseline.", unit=published_unit(track.info))
    return [html.Div(typed, className="scenarios-values"), html.P(hint)]


def _reading(one: Assumption, is_policy_rate: bool) -> list[ui.Component]:
    """How the path is to be read."""
    options = {"hold": _("Hold to the end"), "accepted": _("Take in full if extreme")}
    boxes = [dmc.Checkbox(value=key, label=text, size="xs") for key, text in options.items()]
    ticked = [key for key in options if getattr(one, key)]
    flags = dmc.CheckboxGroup(
        html.Div(boxes, className="how"), id=_id("flags", one.series), value=ticked
    )
    if not (is_policy_rate or one.policy):
        return [flags]
    ways = {"policy": _("Policy decision"), "correlation": _("Correlation")}
    way = "policy" if one.policy else "correlation"
    about = _(
        "A decision has the effect that Transmission identifies, with the settings you have there "
        "when you choose this. A correlation is what has usually come with such a rate."
    )
    how = ui.segmented(_id("reading", one.series), _("Read as"), ways, way, size="xs")
    return [flags, html.Div([ui.term(_("Read as"), about), how], className="how")]


def _policy_rate(choices: Choices, kept: Stored) -> tuple[str | None, Setup]:
    """The Transmission page's interest rate, and that page's settings."""
    setup = kept_setup(kept, choices)
    return roles_of(choices.data(), choices.spec, setup).get("rate"), setup


def _row(one: Assumption, base: Baseline, taken: set[str], rate: str | None) -> ui.Component:
    names = series_names(track.info for name, track in base.tracks.items() if name not in taken)
    label = names.setdefault(one.series, one.series)
    about = ui.labelled(_("Indicator"))
    series = ui.select(_id("series", one.series), names, one.series, searchable=True, **about)
    kinds = {"shift": _("Shift"), "path": _("Type values")}
    kind = "shift" if one.path is None else "path"
    how = [
        ui.segmented(_id("kind", one.series), _("Kind of assumption"), kinds, kind, size="xs"),
        ui.small_button(_("Remove"), {"assumption-remove": one.series}, label),
    ]
    values = _values(one, base) if one.series in base.tracks else []
    values += _reading(one, one.series == rate)
    return html.Div([series, html.Div(how, className="how"), *values], className="scenarios-row")


@draws("scenarios-rows", Output("scenarios-engine", "value"), Trigger(_REDRAW), *_KEPT)
def _draw_rows(choices: Choices, drafts: Stored, kept: Stored) -> tuple[ui.Children, str]:
    draft = Draft(scenario=Scenario(engine="model"))
    try:
        draft = Draft.of(drafts, choices)
        scenario = draft.scenario
        base = baseline_of(choices.data(), choices.spec, scenario.engine)
    except InputError:
        # The page's answer gives the reason, and the other engine may still work.
        return None, draft.scenario.engine
    if ctx.triggered_id != _REDRAW:
        set_props("scenarios-name", {"value": draft.name})
    taken = {one.series for one in scenario.assumptions}
    rate = _policy_rate(choices, kept)[0]
    rows = [_row(one, base, taken - {one.series}, rate) for one in scenario.assumptions]
    nothing = ui.muted(_("Nothing is assumed yet. Add an indicator."))
    return [*(rows or [nothing]), _horizon(choices)], scenario.engine


def _horizon(choices: Choices) -> ui.Component:
    """The specification's `ahead`, since a decision takes a year or two to work."""
    origin, frequency = choices.data().origin, choices.target().frequency
    months = range(origin, origin + MOST_MONTHS_AHEAD + 1, MONTHS_IN[frequency])
    ends = {str(n): period(period_label(month, frequency)) for n, month in enumerate(months)}
    chosen = str(choices.spec.ahead)
    return ui.select({"scenarios-ahead": 0}, ends, chosen, label=_("Forecast until"), size="xs")


@on_change(Input({"scenarios-ahead": ALL}, "value"))
def _reach(choices: Choices, values: list[str]) -> None:
    if values:
        choices.specify(ahead=int(values[0]))


def _edited(
    one: Assumption, field: dict[str, str], value: Any, rate: str | None, setup: Setup
) -> Assumption:
    part = field["assumption"]
    if part == "series":
        if value in (one.series, None):
            return one
        return Assumption(series=value, hold=value == rate, policy=setup if value == rate else None)
    change: dict[str, object]
    if part == "kind":
        change = {"path": (one.path or {}) if value == "path" else None}
    elif part == "value":
        path = (one.path or {}) | {field["period"]: read_number(field, value)}
        change = {"path": {when: typed for when, typed in path.items() if typed is not None}}
    elif part == "flags":
        change = {key: key in (value or ()) for key in ("hold", "accepted")}
    elif part == "reading":
        change = {"policy": (one.policy or setup) if value == "policy" else None}
    elif part == "months":
        change = {"months": int(value or one.months)}
    else:
        change = {"shift": read_number(field, value) or 0.0}
    return one.model_copy(update=change)


@on_change(Trigger(_FIELDS, "value"), Input("scenarios-engine", "value"), *_KEPT)
def _read(choices: Choices, engine: str, drafts: Stored, kept: Stored) -> None:
    draft, policy = Draft.of(drafts, choices), _policy_rate(choices, kept)
    rows = {one.series: one for one in draft.scenario.assumptions}
    # Values come before the kind and the series, which may discard them.
    for field, value in reversed(fields("assumption")):
        if (series := field["series"]) in rows:
            rows[series] = _edited(rows[series], field, value, *policy)
    new = draft.changed(engine=engine, assumptions=list(rows.values()))

    def shape(scenario: Scenario) -> object:
        return scenario.engine, [(one.series, one.path is None) for one in scenario.assumptions]

    if new != draft:
        new.keep(drafts, choices, redraw=shape(new.scenario) != shape(draft.scenario))


@on_click("scenarios-add", State(DRAFTS, "data"))
def _add(choices: Choices, drafts: Stored) -> None:
    draft = Draft.of(drafts, choices)
    tracks = baseline_of(choices.data(), choices.spec, draft.scenario.engine).tracks
    taken = {one.series for one in draft.scenario.assumptions}
    free = [Assumption(series=name) for name in tracks if name not in taken]
    if not free:
        raise InputError("Every indicator already has an assumption.")
    draft.changed(assumptions=[*draft.scenario.assumptions, free[0]]).keep(drafts, choices)


@on_click({"assumption-remove": ALL}, State(DRAFTS, "data"))
def _remove(choices: Choices, button: dict[str, str], drafts: Stored) -> None:
    draft = Draft.of(drafts, choices)
    rest = [one for one in draft.scenario.assumptions if one.series != button["assumption-remove"]]
    draft.changed(assumptions=rest).keep(drafts, choices)
