"""The header: the data set, its vintage, the as-of month, the model and the language."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, callback, ctx, html, set_props

from nowcast_core.data.periods import period_label
from nowcast_core.models.interface import models
from nowcast_ui.i18n import LANGUAGES, _, day, language, locale, period, tr
from nowcast_ui.security import current_user, signed_in
from nowcast_ui.session import CHOICES, Choices, dataset_name, workspace

HEADER_KEY = "header-key"
LATEST = "latest"
_SHORTEST_HISTORY = 36
_FIELDS = ("dataset", "vintage", "as_of", "model")


def model_names() -> dict[str, str]:
    """Each model's name in an economist's words."""
    return {name: tr(model.label) for name, model in models().items()}


def replay_months(choices: Choices) -> range:
    """The months that can be the as-of month."""
    data = choices.whole()
    return range(min(data.first + _SHORTEST_HISTORY, data.origin), data.origin + 1)


def _select(field: str, label: str, **props: Any) -> Any:
    return dmc.Select(
        id=f"header-{field}",
        label=label,
        size="xs",
        allowDeselect=False,
        maxDropdownHeight=420,
        comboboxProps={"width": "max-content", "position": "bottom-start", "keepMounted": False},
        className=f"pick pick-{field}",
        **props,
    )


def _language_button(code: str) -> Any:
    state: dict[str, Any] = {"data-language": code, "aria-pressed": str(code == language()).lower()}
    name = str(locale(code).get_language_name()).capitalize()
    return html.Button(name, lang=code, type="button", **state)


def header() -> Any:
    user = [html.Span(current_user()), html.A(_("Sign out"), href="/sign-out")]
    return html.Header(
        [
            _select("dataset", _("Data set")),
            _select("vintage", _("Vintage"), display="none"),
            _select("as_of", _("As-of month"), searchable=True),
            _select("model", _("Model")),
            html.Div([_language_button(code) for code in LANGUAGES], className="languages"),
            html.Div(user, className="user") if signed_in() else None,
        ],
        className="top",
    )


def _show(field: str, options: dict[str, str], value: str | None, **props: Any) -> None:
    data = [{"value": key, "label": text} for key, text in options.items()]
    set_props(f"header-{field}", {"data": data, "value": value or LATEST, **props})


@callback(Input(HEADER_KEY, "data"), State(CHOICES, "data"), prevent_initial_call=True)
def _fill(_key: str, stored: Any) -> None:
    choices, sets = Choices.of(stored), workspace().data
    _show("dataset", {one.id: dataset_name(one) for one in sets.list()}, choices.dataset)
    _show("model", model_names(), choices.spec.model)

    *older, latest = sets.vintages(choices.dataset)
    vintages = {LATEST: _("{date} (latest)", date=day(latest.date))}
    vintages |= {one.id: day(one.date) for one in reversed(older)}
    vintage = None if choices.vintage == latest.id else choices.vintage
    _show("vintage", vintages, vintage, display="block" if older else "none")

    newest, *earlier = (period_label(month) for month in reversed(replay_months(choices)))
    months = {LATEST: _("{date} (latest)", date=period(newest))}
    months |= {month: period(month) for month in earlier}
    as_of = None if choices.as_of == newest else choices.as_of
    _show("as_of", months, as_of, className="pick pick-as_of" + (" past" if as_of else ""))


@callback(
    *(Input(f"header-{field}", "value") for field in _FIELDS),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
def _choose(*values: Any) -> None:
    # A user changes one list at a time; when several change, `_fill` has set them.
    if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
        return
    choices = Choices.of(values[-1])
    field, value = str(ctx.triggered_id).removeprefix("header-"), ctx.triggered[0]["value"]
    if field == "model":
        choices.save(spec=choices.spec.changed(model=value))
    else:
        choices.save(**{field: None if value == LATEST else value})
