"""The controls that make a `Setup`. Each data set's last setup is kept in the browser."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component
from pydantic import ValidationError

from nowcast_core.transmission.channels import CHANNELS, IDENTIFICATIONS, PRIORS, ROLES, Setup
from nowcast_core.transmission.quarters import Variable, roles_of
from nowcast_ui.dashboard.components import folded, muted, optional, options_of, select, toolbar
from nowcast_ui.dashboard.components.fields import number_input, read_number, text_of
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.language.i18n import _, tr
from nowcast_ui.language.units import series_names

SETUP, KEPT = "transmission-setup", "transmission-kept"
_PLACES = max(len(channel.order) for channel in CHANNELS.values())
_LIKELIEST = "likeliest"
_FIELDS = ("channel", "shock", "size", "identification", "prior", "lags", "horizon", "holdouts")


def _select(field: str, label: str, options: Mapping[Any, str], width: int) -> Component:
    return select(f"transmission-{field}", options, label=label, w=width)


def _counts(*values: int) -> dict[str, str]:
    return {str(value): str(value) for value in values}


def main_controls() -> Component:
    channels = {name: tr(channel.label) for name, channel in CHANNELS.items()}
    ways = {name: tr(label) for name, label in IDENTIFICATIONS.items()}
    return toolbar(
        _select("channel", _("Channel"), channels, 330),
        _select("shock", _("Shock to"), {}, 190),
        number_input(id="transmission-size", label=_("Size"), w=110),
        _select("identification", _("Shock identified by"), ways, 230),
        dcc.Store(id=SETUP),
        kept_store(),
    )


def kept_store() -> Component:
    return dcc.Store(id=KEPT, storage_type="local")


def mapping(choices: Choices) -> Component:
    """Folded away while the recognised series will do."""
    data = choices.whole()
    series = series_names(row for row in data.table if row.frequency != "A")
    roles = [
        optional({"transmission-role": role}, series, label=tr(label), placeholder=_("None"))
        for role, label in ROLES.items()
    ]
    places = [
        select({"transmission-place": place}, {}, label=_("Place {number}", number=place + 1))
        for place in range(_PLACES)
    ]
    ways = {"free": _("Left to the data"), "+": _("Rises"), "-": _("Falls")}
    signs = [
        select({"transmission-sign": role}, ways, label=tr(one)) for role, one in ROLES.items()
    ]
    priors = {_LIKELIEST: _("By marginal likelihood"), "holdout": _("Best on the hold-out")}
    priors |= {name: tr(label) for name, label in PRIORS.items()}
    found = roles_of(data, choices.spec, Setup())
    return folded(
        _("Series, order and horizon; signs and prior"),
        muted(_("Series are recognised by their names. Check them, and choose those missing.")),
        html.Div(roles, className="transmission-roles"),
        muted(_("Recursive order: a series reacts within the quarter only to those before it.")),
        html.Div(places, className="transmission-roles places"),
        muted(_("Sign restrictions: what is assumed for the year after the shocked series rises.")),
        html.Div(signs, className="transmission-roles places"),
        toolbar(
            _select("prior", _("Prior"), priors, 290),
            _select("lags", _("Lags"), _counts(1, 2, 3, 4), 70),
            _select("horizon", _("Quarters shown"), _counts(8, 12, 16, 20, 40), 160),
            _select("holdouts", _("Windows held out"), _counts(1, 4, 8, 12), 160),
            dmc.Button(_("Restore the defaults"), id="transmission-reset", variant="default"),
        ),
        open=not {"gdp", "rate", "prices"} <= set(found),
    )


def kept_setup(kept: Stored, dataset: str, names: tuple[str, ...]) -> Setup:
    try:
        setup = Setup.model_validate((kept or {})[dataset])
    except (ValidationError, KeyError, TypeError):
        return Setup()
    roles = {role: name for role, name in setup.roles.items() if not name or name in names}
    return setup.model_copy(update={"roles": roles})


def _changed(setup: Setup, control: Any, value: Any) -> Setup:
    """The setup after one control has changed."""
    change: dict[str, Any]
    afresh: dict[str, Any] = {"size": None, "identification": None, "signs": {}}
    if control == "transmission-reset":
        return Setup(channel=setup.channel)
    if "transmission-role" in control:
        others = {role: "" if name == value else name for role, name in setup.roles.items()}
        change = {"roles": others | {control["transmission-role"]: value or ""}}
    elif "transmission-sign" in control:
        signs = setup.signs | {control["transmission-sign"]: value}
        change = {"signs": signs, "identification": "signs"}
    elif isinstance(control, dict):
        order = list(setup.ordered)
        order.insert(control["transmission-place"], order.pop(order.index(value)))
        change = {"order": order, "identification": "recursive"}
    elif control == "transmission-channel":
        change = {"channel": value, "order": None, "shock": None} | afresh
    elif control == "transmission-shock":
        change = {"shock": value} | afresh
    elif control == "transmission-size":
        size = read_number(control, value, -100, 100)
        change = {"size": setup.size if size is None else size}
    elif control == "transmission-prior":
        prior = None if value == _LIKELIEST else value
        change = {"prior": prior, "identification": setup.identified_by}
    else:
        change = {control.removeprefix("transmission-"): value}
    return Setup.model_validate(setup.model_dump() | change)


@callback(
    Output(SETUP, "data"),
    Output("transmission-shock", "data"),
    Output("transmission-size", "label"),
    Output({"transmission-role": ALL}, "value"),
    Output({"transmission-place": ALL}, "value"),
    Output({"transmission-place": ALL}, "data"),
    Output({"transmission-place": ALL}, "display"),
    Output({"transmission-sign": ALL}, "value"),
    Output({"transmission-sign": ALL}, "display"),
    *(Output(f"transmission-{field}", "value") for field in _FIELDS),
    State(KEPT, "data"),
    Input(CHOICES, "data"),
    Input("transmission-reset", "n_clicks"),
    Input({"transmission-role": ALL}, "value"),
    Input({"transmission-place": ALL}, "value"),
    Input({"transmission-sign": ALL}, "value"),
    *(Input(f"transmission-{field}", "value") for field in _FIELDS),
)
def _follow(kept: Stored, stored: Stored, *_controls: object) -> tuple[Any, ...]:
    choices = Choices.of(stored)
    data = choices.whole()
    setup = kept_setup(kept, choices.dataset, data.names)
    if len(ctx.triggered) == 1 and ctx.triggered_id not in (None, CHOICES):
        setup = _changed(setup, ctx.triggered_id, ctx.triggered[0]["value"])
    roles, order, shock = roles_of(data, choices.spec, setup), setup.ordered, setup.shocked
    typing = len(ctx.triggered) == 1 and ctx.triggered_id == "transmission-size"
    if not typing:
        set_props("transmission-size", {"error": None})
    # Not an output: the Scenarios page holds this store too, but none of these controls.
    others = kept if isinstance(kept, dict) else {}
    set_props(KEPT, {"data": others | {choices.dataset: setup.model_dump(mode="json")}})
    options = options_of({role: tr(ROLES[role]) for role in order})
    in_points = shock in roles and Variable(shock, data.info(roles[shock])).is_rate
    return (
        setup.model_dump(mode="json"),
        options,
        _("Size, pp") if in_points else _("Size, %"),
        [roles.get(role) for role in ROLES],
        [*order, *[None] * (_PLACES - len(order))],
        [options] * _PLACES,
        ["block" if place < len(order) else "none" for place in range(_PLACES)],
        [setup.assumed.get(role, "free") for role in ROLES],
        ["block" if role in order and role != shock else "none" for role in ROLES],
        setup.channel,
        shock,
        no_update if typing else text_of(setup.shock_size),
        setup.identified_by,
        setup.prior or _LIKELIEST,
        *map(str, (setup.lags, setup.horizon, setup.holdouts)),
    )
