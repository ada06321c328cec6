"""The header: the data set, its vintage, the as-of month, the subject, the model, the language."""

from typing import Any

from dash import Input, State, dcc, html, set_props

from nowcast_core.data.periods import period_label
from nowcast_core.models.interface import models
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import Trigger, on_change
from nowcast_ui.dashboard.shell.session import Choices, Stored, dataset_name, signed_in, workspace
from nowcast_ui.dashboard.shell.subjects import subject, subject_names, switched
from nowcast_ui.language.i18n import LANGUAGES, _, day, language, locale, period, tr
from nowcast_ui.workspace.database import author

HEADER_KEY = "header-key"
LATEST = "latest"
_SHOWN = "header-shown"
_SHORTEST_HISTORY = 36
_FIELDS = ("dataset", "vintage", "as_of", "subject", "model")


def model_names() -> dict[str, str]:
    """Each model's name in an economist's words."""
    return {name: tr(model.label) for name, model in models().items()}


def replay_months(choices: Choices) -> range:
    """The months that can be the as-of month."""
    data = choices.whole()
    return range(min(data.first + _SHORTEST_HISTORY, data.origin), data.origin + 1)


def _select(field: str, label: str, **props: Any) -> ui.Component:
    look = {"label": label, "maxDropdownHeight": 420, "className": f"pick pick-{field}"}
    return ui.small_select(f"header-{field}", {}, None, **look | props)


def _language_button(code: str) -> ui.Component:
    state: ui.Props = {"data-language": code, "aria-pressed": str(code == language()).lower()}
    name = str(locale(code).get_language_name()).capitalize()
    return html.Button(name, lang=code, type="button", **state)


def header() -> ui.Component:
    user = [html.Span(author()), html.A(_("Sign out"), href="/sign-out")]
    return html.Header(
        [
            _select("dataset", _("Data set")),
            _select("vintage", _("Vintage"), display="none"),
            _select("as_of", _("As-of month"), searchable=True),
            _select("subject", _("Forecast of"), display="none"),
            _select("model", _("Model")),
            html.Div([_language_button(code) for code in LANGUAGES], className="languages"),
            dcc.Store(id=_SHOWN),
            html.Div(user, className="user") if signed_in() else None,
        ],
        className="top",
    )


def _show(field: str, options: dict[str, str], value: str, **props: Any) -> None:
    past = " past" if LATEST in options and value != LATEST else ""
    props["className"] = f"pick pick-{field}{past}"
    set_props(f"header-{field}", {"data": ui.options_of(options), "value": value, **props})


@on_change(Trigger(HEADER_KEY))
def _fill(choices: Choices) -> None:
    sets = workspace().data
    shown = {"dataset": choices.dataset, "model": choices.spec.model}
    set_props(_SHOWN, {"data": shown})
    # These two come first, so that other data can be chosen even if this cannot be loaded.
    _show("dataset", {one.id: dataset_name(one) for one in sets.list()}, choices.dataset)
    _show("model", model_names(), choices.spec.model)

    *older, latest = sets.vintages(choices.dataset)
    vintages = {LATEST: _("{date} (latest)", date=day(latest.date))}
    vintages |= {one.id: day(one.date) for one in reversed(older)}
    vintage = shown["vintage"] = str(choices.vintage) if choices.vintage in vintages else LATEST
    _show("vintage", vintages, vintage, display="block" if older else "none")

    newest, *earlier = map(period_label, reversed(replay_months(choices)))
    month = shown["as_of"] = LATEST if choices.month() == newest else choices.month()
    months = {LATEST: _("{date} (latest)", date=period(newest))}
    months |= {one: period(one) for one in (*earlier, choices.month()) if one != newest}
    _show("as_of", months, month)

    subjects, shown["subject"] = subject_names(choices), subject(choices)
    _show("subject", subjects, shown["subject"], display="block" if subjects else "none")


@on_change(State(_SHOWN, "data"), *(Input(f"header-{field}", "value") for field in _FIELDS))
def _choose(choices: Choices, shown: Stored, *picked: str | None) -> None:
    # What `_fill` has set is no choice, and may already be out of date.
    changes: ui.Props = {
        field: None if value == LATEST else value
        for field, value in zip(_FIELDS, picked, strict=True)
        if value and shown and value != shown.get(field, value)
    }
    if wanted := changes.pop("subject", None):
        changes |= vars(switched(choices, wanted))
    if model := changes.pop("model", None):
        changes["spec"] = choices.spec.changed(model=model)
    choices.save(**changes)
