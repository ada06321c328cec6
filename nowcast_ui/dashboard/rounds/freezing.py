"""The round in progress: staff's judgement, and freezing it all."""

import secrets
from itertools import compress

import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, callback, dcc, html, set_props

from nowcast_core.forecast import Forecast
from nowcast_core.progress import Progress, silent
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input
from nowcast_ui.dashboard.rounds.current import current_record
from nowcast_ui.dashboard.shell import draft_judgement, kept_items
from nowcast_ui.dashboard.shell.actions import fields, on_click
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.session import Choices, Stored, workspace
from nowcast_ui.dashboard.shell.subjects import switched
from nowcast_ui.exhibits.nowcast import years
from nowcast_ui.exhibits.rounds.tables import DIGITS
from nowcast_ui.language.i18n import _, number, period
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace import Conflict
from nowcast_ui.workspace.database import MAX_NAME, checked_name
from nowcast_ui.workspace.shapes.judgement import Adjustment, by_period, entered

SAVED_JUDGEMENT = "rounds-saved"
"""The store that changes when judgement is saved, so that what it carries on is drawn."""


def judgement_card(choices: Choices, forecast: Forecast) -> ui.Component:
    every, version = draft_judgement.draft(choices)
    in_force = draft_judgement.in_force(choices)
    saved = {one["period"]: one for one in entered(in_force)}
    carried = by_period(one for one in in_force if "source" in one)
    rows = [
        _row(one.period, one.mean, carried.get(one.period, 0.0), saved.get(one.period, {}))
        for one in forecast.forecasts
    ]
    lasts = _(
        "A lasting adjustment shifts the level, so it carries into a year of y/y rates and "
        "into the other growth measures. Clear the box for a one-off."
    )
    names = [_("Period"), _("Model"), _("Carried in"), _("Add, pp"), _("Lasts"), _("Reason")]
    elsewhere = any(
        one["period"] >= forecast.forecasts[0].period
        and one["target"] == forecast.target
        and one not in saved.values()
        and "lasts" not in one
        for one in every
    )
    other = _("Judgement entered for another growth measure is kept, but not used here.")
    further = [ui.note(text, "judgement") for text in _far_effects(forecast, in_force)]
    return ui.card(
        _("Staff judgement"),
        ui.listing(names, rows, last=_("Total")),
        html.Div(ui.note(other) if elsewhere else None, className="outcome"),
        html.Div(further, className="outcome stack"),
        dcc.Store(id="rounds-seen", data={"version": version, "data": choices.data().key}),
        subtitle=_(
            "{name}, {unit}. An adjustment has its own bar and is scored apart from the model.",
            name=Measure.of(forecast).name,
            unit=Measure.of(forecast).unit,
        ),
        actions=ui.plain_button(_("Save"), {"rounds-do": "save"}),
        footnote=lasts,
        className="judgement",
    )


def _far_effects(forecast: Forecast, in_force: list[Adjustment]) -> list[str]:
    """What the table has no row for: the years, and what was entered for later periods."""
    last = forecast.forecasts[-1].period
    later = [
        _(
            "There is also judgement for {period}. Run the forecast that far to change it.",
            period=one["period"],
        )
        for one in entered(in_force)
        if one["period"] > last
    ]
    return [years.finding(forecast, in_force), *later] if in_force and forecast.years else later


def _row(when: str, mean: float, carried: float, saved: Adjustment) -> list[ui.Children]:
    added = saved.get("value")
    lasts = ui.labelled(_("The change in {period} lasts", period=when))
    size = ui.labelled(_("Adjustment for {period}", period=when))
    why = ui.labelled(_("Reason for {period}", period=when))
    return [
        period(when),
        [number(mean, DIGITS), dcc.Store(id={"rounds-mean": when}, data=mean + carried)],
        number(carried or None, DIGITS, signed=True),
        number_input(added, id={"rounds-add": when}, placeholder="0", debounce=False, w=76, **size),
        dmc.Checkbox(id={"rounds-lasts": when}, checked=not saved or "lasts" in saved, **lasts),
        dmc.TextInput(id={"rounds-reason": when}, value=saved.get("reason", ""), **why),
        html.Strong(number(mean + carried + (added or 0), DIGITS), id={"rounds-total": when}),
    ]


def freeze_card(name: str) -> ui.Component:
    longest = {"maxLength": MAX_NAME}
    return ui.card(
        _("Freeze this round"),
        ui.stack(
            dmc.TextInput(id="rounds-name", label=_("Name"), value=name, inputProps=longest),
            dmc.Textarea(
                id="rounds-note", label=_("Note"), value="", autosize=True, minRows=2, maxRows=8
            ),
            html.Div(dmc.Button(_("Freeze the round"), id={"rounds-do": "freeze"})),
            html.Div(id="rounds-freezing"),
        ),
        dcc.Store(id="rounds-form", data=secrets.token_hex(8)),
        subtitle=_("Keeps the data, specification, judgement and slides exactly as they are now."),
    )


def freeze(choices: Choices, name: str, note: str = "", progress: Progress = silent) -> str:
    """Store what the dashboard shows now as a round, and return its id."""
    store = workspace()
    choices = switched(choices, "growth")
    choices = choices.changed(vintage=store.data.vintage(choices.dataset, choices.vintage).id)
    seen, judged = choices.data().key, draft_judgement.draft(choices)
    results = current_record(choices, progress)
    with store.database.write():
        _unchanged(choices.data().key == seen and draft_judgement.draft(choices) == judged)
        return store.rounds.freeze(
            choices.dataset,
            choices.vintage,
            name=name,
            note=note,
            as_of=choices.as_of,
            specification=choices.spec,
            results=results,
        )


def _unchanged(same: bool) -> None:
    if not same:
        raise Conflict(
            "Someone has just changed the data or the judgement, so nothing was frozen. "
            "Reload the page and check the figures."
        )


@callback(
    Output({"rounds-total": MATCH}, "children"),
    Input({"rounds-add": MATCH}, "value"),
    State({"rounds-mean": MATCH}, "data"),
    prevent_initial_call=True,
)
def _total(added: str, mean: float) -> str:
    return number(mean + draft_judgement.size_of(added), DIGITS)


@on_click(
    {"rounds-do": ALL},
    "rounds-freezing",
    State({"rounds-add": ALL}, "value"),
    State({"rounds-reason": ALL}, "value"),
    State({"rounds-lasts": ALL}, "checked"),
    State("rounds-seen", "data", allow_optional=True),
    State("rounds-name", "value"),
    State("rounds-note", "value"),
    State("rounds-form", "data"),
)
def _save_or_freeze(
    choices: Choices,
    button: dict[str, str],
    sizes: list[str],
    reasons: list[str],
    lasts: list[bool],
    seen: Stored,
    name: str,
    text: str,
    form: str,
) -> ui.Component | None:
    if not seen:
        return ui.note(_("There is no forecast to freeze yet."), "warning")
    periods = [id["rounds-add"] for id, _size in fields("rounds-add")]
    entries = dict(zip(periods, zip(sizes, reasons, strict=True), strict=True))
    with workspace().database.write():
        lasting = set(compress(periods, lasts))
        version = draft_judgement.save(choices, entries, seen["version"], lasting)
    set_props("rounds-seen", {"data": seen | {"version": version}})
    if button["rounds-do"] == "save":
        ui.notify(
            _("The judgement is saved. It is in the slides, and in the next round you freeze.")
        )
        set_props(SAVED_JUDGEMENT, {"data": version})
        return None
    _unchanged(choices.data().key == seen["data"])
    name = checked_name(name)

    def work(progress: Progress) -> ui.Component:
        freeze(choices, name, (text or "").strip(), progress)
        return kept_items.finished(_("The round “{name}” is frozen.", name=name))

    # The key makes a double click freeze one round.
    return background(_("Freezing the round"), work, ("freeze", form), keep=True)
