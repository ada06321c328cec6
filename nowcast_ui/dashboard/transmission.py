"""The controls that make a `Setup`. Each data set's last setup is kept in the browser."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Output, State, dcc, html, no_update, set_props

from nowcast_core.data.dataset import Dataset
from nowcast_core.transmission.channels import CHANNELS, IDENTIFICATIONS, PRIORS, ROLES, Role, Setup
from nowcast_core.transmission.quarters import Variable, roles_of
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, read_number
from nowcast_ui.dashboard.shell.actions import Trigger, draws, edited
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored, entry, with_entry
from nowcast_ui.language.i18n import _, tr
from nowcast_ui.language.units import series_names

SETUP, KEPT = "transmission-setup", "transmission-kept"
_LIKELIEST = "likeliest"
_FIELDS = ("channel", "shock", "size", "identification", "prior", "lags", "horizon", "holdouts")


def controls(choices: Choices) -> list[ui.Component]:
    """`_follow` fills them. The details are folded away while the recognised series will do."""
    found = roles_of(choices.whole(), choices.spec, Setup())
    details = ui.folded(
        _("Series, order and horizon; signs and prior"),
        html.Div(id="transmission-details", className="stack"),
        open=not {"gdp", "rate", "prices"} <= set(found),
    )
    main = html.Div(id="transmission-main", className="toolbar")
    return [main, details, dcc.Store(id=SETUP), kept_store()]


def kept_store() -> ui.Component:
    return dcc.Store(id=KEPT, storage_type="local")


def kept_setup(kept: Stored, choices: Choices) -> Setup:
    setup, names = entry(kept, choices.dataset, Setup) or Setup(), choices.whole().names
    roles = {role: name for role, name in setup.roles.items() if not name or name in names}
    return setup.model_copy(update={"roles": roles})


def _select(setup: Setup, field: str, label: str, options: ui.Options, width: int) -> ui.Component:
    usual = {"shock": setup.shocked, "identification": setup.identified_by, "prior": _LIKELIEST}
    value = getattr(setup, field) or usual[field]
    return ui.select(f"transmission-{field}", options, str(value), label=label, w=width)


def _main(setup: Setup, data: Dataset, roles: Mapping[Role, str]) -> list[ui.Component]:
    channels: ui.Options = {name: tr(channel.label) for name, channel in CHANNELS.items()}
    ways: ui.Options = {name: tr(label) for name, label in IDENTIFICATIONS.items()}
    shock = setup.shocked
    in_points = shock in roles and Variable(shock, data.info(roles[shock])).is_rate
    size = _("Size, pp") if in_points else _("Size, %")
    return [
        _select(setup, "channel", _("Channel"), channels, 330),
        _select(setup, "shock", _("Shock to"), _variables(setup), 190),
        number_input(setup.shock_size, id="transmission-size", label=size, w=110),
        _select(setup, "identification", _("Shock identified by"), ways, 230),
    ]


def _variables(setup: Setup) -> ui.Options:
    return {role: tr(ROLES[role]) for role in setup.ordered}


def _details(setup: Setup, data: Dataset, roles: Mapping[Role, str]) -> list[ui.Component]:
    names = series_names(row for row in data.table if row.frequency != "A")
    optional_series = partial(ui.optional, options=names, placeholder=_("None"))
    series = [
        optional_series({"transmission-role": role}, value=roles.get(role), label=tr(label))
        for role, label in ROLES.items()
    ]
    places = [
        ui.select({"transmission-place": place}, _variables(setup), role, label=label)
        for place, role in enumerate(setup.ordered)
        for label in [_("Place {number}", number=place + 1)]
    ]
    ways = {"free": _("Left to the data"), "+": _("Rises"), "-": _("Falls")}
    signs = [
        ui.select({"transmission-sign": role}, ways, setup.assumed.get(role, "free"), label=tr(one))
        for role, one in ROLES.items()
        if role in setup.ordered and role != setup.shocked
    ]
    priors = {_LIKELIEST: _("By marginal likelihood"), "holdout": _("Best on the hold-out")}
    priors |= {name: tr(label) for name, label in PRIORS.items()}
    return [
        ui.muted(_("Series are recognised by their names. Check them, and choose those missing.")),
        html.Div(series, className="transmission-roles"),
        ui.muted(_("Recursive order: a series reacts within the quarter only to those before it.")),
        html.Div(places, className="transmission-roles places"),
        ui.muted(
            _("Sign restrictions: what is assumed for the year after the shocked series rises.")
        ),
        html.Div(signs, className="transmission-roles places"),
        ui.toolbar(
            _select(setup, "prior", _("Prior"), priors, 290),
            _select(setup, "lags", _("Lags"), ui.numbered([1, 2, 3, 4]), 70),
            _select(setup, "horizon", _("Quarters shown"), ui.numbered([8, 12, 16, 20, 40]), 160),
            _select(setup, "holdouts", _("Windows held out"), ui.numbered([1, 4, 8, 12]), 160),
            dmc.Button(_("Restore the defaults"), id="transmission-reset", variant="default"),
        ),
    ]


def _changed(setup: Setup, control: Any, value: Any) -> Setup:
    """The setup after one control has changed."""
    change: dict[str, object]
    afresh: dict[str, object] = {"size": None, "identification": None, "signs": {}}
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


@draws(
    Output(SETUP, "data"),
    "transmission-main",
    "transmission-details",
    Trigger("transmission-reset", "n_clicks", allow_optional=True),
    *(Trigger({f"transmission-{part}": ALL}, "value") for part in ("role", "place", "sign")),
    *(Trigger(f"transmission-{field}", "value", allow_optional=True) for field in _FIELDS),
    State(KEPT, "data"),
)
def _follow(choices: Choices, kept: Stored) -> tuple[object, ...]:
    data, setup = choices.whole(), kept_setup(kept, choices)
    control, value = edited()
    if control not in (None, CHOICES):
        setup = _changed(setup, control, value)
    # Not an output: the Scenarios page holds this store too, but none of these controls.
    set_props(KEPT, {"data": with_entry(kept, choices.dataset, setup)})
    if control == "transmission-size":  # The user may still be typing.
        return setup.model_dump(mode="json"), no_update, no_update
    roles = roles_of(data, choices.spec, setup)
    return setup.model_dump(mode="json"), _main(setup, data, roles), _details(setup, data, roles)
