"""Whose working days and holidays apply, and staff's own dates."""

from contextlib import suppress
from datetime import date, datetime

import dash_mantine_components as dmc
from dash import ALL, Input, ctx, html

from nowcast_core.messages import InputError
from nowcast_core.preparation.calendar import Calendar, countries
from nowcast_ui.dashboard.components import Component, small_select, term
from nowcast_ui.dashboard.shell.actions import on_change
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import N_, _, language, locale

_OFF, _NO_COUNTRY = "off", "none"
_OWN_DATES = {"days_off": N_("More days off"), "days_worked": N_("More days worked")}


def calendar_controls(choices: Choices) -> Component:
    spec, names = choices.spec, locale(language()).territories
    chosen = (spec.country or "").upper() or _NO_COUNTRY
    codes = sorted({*countries(), chosen} - {_NO_COUNTRY}, key=lambda code: names.get(code, code))
    options = {_OFF: _("No calendar adjustment"), _NO_COUNTRY: _("Weekdays and Easter only")}
    options |= {code: names.get(code, code) for code in codes}
    about = _(
        "Unadjusted series are cleared of the leap day, working days and moving holidays, where "
        "the effect is significant. The Data page shows each series' effect."
    )
    shown, label = chosen if spec.calendar else _OFF, _("Country's holidays")
    country = small_select({"calendar": "country"}, options, shown, label=label, searchable=True)
    own = [
        dmc.TagsInput(
            id={"calendar": key},
            label=_(label),
            placeholder=_("2026-03-09, then Enter"),
            value=[day.isoformat() for day in getattr(spec, key)],
            splitChars=[",", ";", " "],
            disabled=not spec.calendar,
            size="xs",
        )
        for key, label in _OWN_DATES.items()
    ]
    heading = html.H3(term(_("Calendar"), about))
    return html.Div([heading, country, *own], className="model-exceptional")


def _day(text: str) -> date:
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.strptime(text.strip(), pattern).date()
    raise InputError("'{text}' is not a date. Remove it, and write it as 2026-03-09.", text=text)


@on_change(Input({"calendar": ALL}, "value"))
def _read(choices: Choices, _values: object) -> None:
    given = {field["id"]["calendar"]: field.get("value") for field in ctx.inputs_list[0]}
    if not given:
        return
    country = given["country"]
    if country == _OFF:
        spec = choices.spec.changed(calendar=False)
    else:
        spec = choices.spec.changed(
            calendar=True,
            country=None if country == _NO_COUNTRY else country,
            **{key: sorted({_day(text) for text in given[key] or ()}) for key in _OWN_DATES},
        )
    Calendar.of(spec)  # refuses a day that is in both lists
    choices.save(spec=spec)
