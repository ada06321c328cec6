"""The round in progress: staff's judgement, and freezing it all."""

import secrets
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, callback, ctx, dcc, html, set_props

from nowcast_core.forecast import Forecast
from nowcast_core.messages import msg
from nowcast_core.progress import Progress, silent
from nowcast_ui.dashboard.components import card, note, notify
from nowcast_ui.dashboard.components.fields import number_input
from nowcast_ui.dashboard.shell import draft_judgement, kept_items
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, workspace
from nowcast_ui.exhibits.rounds.tables import DIGITS
from nowcast_ui.language.i18n import _, number, period
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace import Conflict
from nowcast_ui.workspace.database import MAX_NAME, checked_name


def judgement_card(choices: Choices, forecast: Forecast) -> Any:
    every, version = draft_judgement.draft(choices)
    saved = {one["period"]: one for one in draft_judgement.adjustments(choices)}
    rows = [_row(one.period, one.mean, saved.get(one.period, {})) for one in forecast.forecasts]
    names = [_("Period"), _("Model"), _("Add, pp"), _("Reason")]
    elsewhere = any(
        one["period"] >= forecast.forecasts[0].period and one not in saved.values() for one in every
    )
    other = _("Judgement entered for another target or growth measure is kept, but not used here.")
    return card(
        _("Staff judgement"),
        kept_items.listing(names, rows, last=_("Total")),
        html.Div(note(other) if elsewhere else None, className="outcome"),
        dcc.Store(id="rounds-seen", data={"version": version, "data": choices.data().key}),
        subtitle=_(
            "{name}, {unit}. An adjustment has its own bar and is scored apart from the model.",
            name=forecast.label,
            unit=Measure.of(forecast).unit,
        ),
        actions=dmc.Button(_("Save"), id={"rounds-do": "save"}, variant="default", size="xs"),
        className="judgement",
    )


def _row(when: str, mean: float, saved: Mapping[str, Any]) -> list[Any]:
    size: dict[str, Any] = {"aria-label": _("Adjustment for {period}", period=when)}
    why: dict[str, Any] = {"aria-label": _("Reason for {period}", period=when)}
    return [
        period(when),
        [number(mean, DIGITS), dcc.Store(id={"rounds-mean": when}, data=mean)],
        number_input(
            saved.get("value"),
            id={"rounds-add": when},
            placeholder="0",
            debounce=False,
            w=76,
            **size,
        ),
        dmc.TextInput(id={"rounds-reason": when}, value=saved.get("reason", ""), **why),
        html.Strong(number(mean + saved.get("value", 0), DIGITS), id={"rounds-total": when}),
    ]


def freeze_card(name: str) -> Any:
    return card(
        _("Freeze this round"),
        html.Div(
            [
                dmc.TextInput(
                    id="rounds-name",
                    label=_("Name"),
                    value=name,
                    inputProps={"maxLength": MAX_NAME},
                ),
                dmc.Textarea(
                    id="rounds-note", label=_("Note"), value="", autosize=True, minRows=2, maxRows=8
                ),
                html.Div(dmc.Button(_("Freeze the round"), id={"rounds-do": "freeze"})),
                html.Div(id="rounds-freezing"),
            ],
            className="stack",
        ),
        dcc.Store(id="rounds-form", data=secrets.token_hex(8)),
        subtitle=_("Keeps the data, specification, judgement and slides exactly as they are now."),
    )


def freeze(choices: Choices, name: str, note: str = "", progress: Progress = silent) -> str:
    """Store what the dashboard shows now as a round, and return its id."""
    from nowcast_ui.dashboard.rounds.current import current_record

    store = workspace()
    choices = choices.changed(vintage=store.data.vintage(choices.dataset, choices.vintage).id)
    seen, judged = choices.data().key, draft_judgement.adjustments(choices)
    results = current_record(choices, progress)
    with store.database.write():
        _unchanged(choices.data().key == seen and results["adjustments"] == judged)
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
            msg(
                "Someone has just changed the data or the judgement, so nothing was frozen. "
                "Reload the page and check the figures."
            )
        )


@callback(
    Output({"rounds-total": MATCH}, "children"),
    Input({"rounds-add": MATCH}, "value"),
    State({"rounds-mean": MATCH}, "data"),
    prevent_initial_call=True,
)
def _total(added: Any, mean: float) -> str:
    return number(mean + draft_judgement.size_of(added), DIGITS)


@callback(
    Output("rounds-freezing", "children"),
    Input({"rounds-do": ALL}, "n_clicks"),
    State({"rounds-add": ALL}, "value"),
    State({"rounds-reason": ALL}, "value"),
    State("rounds-seen", "data", allow_optional=True),
    State("rounds-name", "value"),
    State("rounds-note", "value"),
    State("rounds-form", "data"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
@guarded
def _save_or_freeze(
    _clicks: Any, sizes: Any, reasons: Any, seen: Any, name: str, text: str, form: str, stored: Any
) -> Any:
    action, choices = kept_items.clicked()["rounds-do"], Choices.of(stored)
    if not seen:
        return note(_("There is no forecast to freeze yet."), "warning")
    periods = [state["id"]["rounds-add"] for state in ctx.states_list[0]]
    entries = dict(zip(periods, zip(sizes, reasons, strict=True), strict=True))
    with workspace().database.write():
        version = draft_judgement.save(choices, entries, seen["version"])
    set_props("rounds-seen", {"data": seen | {"version": version}})
    if action == "save":
        notify(_("The judgement is saved. It is in the slides, and in the next round you freeze."))
        return None
    _unchanged(choices.data().key == seen["data"])
    name = checked_name(name)

    def work(progress: Progress) -> Any:
        freeze(choices, name, (text or "").strip(), progress)
        return kept_items.finished(_("The round “{name}” is frozen.", name=name))

    # The key makes a double click freeze one round.
    return background(_("Freezing the round"), work, ("freeze", form), keep=True)
