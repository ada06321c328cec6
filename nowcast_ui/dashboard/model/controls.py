"""The Model page's controls. assets/model.js writes a control's value into the specification."""

import json
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, html, set_props

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import INDEX_TO_DATE
from nowcast_core.data.periods import MONTHS_IN, period_label
from nowcast_core.messages import InputError
from nowcast_core.models.interface import Member, fit, models
from nowcast_core.models.shared.factor_equation import FactorEquation
from nowcast_core.preparation.calendar import Calendar, countries
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_of, text_of
from nowcast_ui.dashboard.shell.actions import Trigger, fields, on_change, on_click
from nowcast_ui.dashboard.shell.header import model_names
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model import settings
from nowcast_ui.exhibits.model.settings import OF_BLOCK, OF_MODEL, SETTINGS, value_of
from nowcast_ui.language.i18n import N_, _, language, locale, tr
from nowcast_ui.language.units import series_names

_OFF, _NO_COUNTRY = "off", "none"
_OWN_DATES = {"days_off": N_("More days off"), "days_worked": N_("More days worked")}


def block_label(block: str, colours: Mapping[str, str]) -> ui.Component:
    style: Any = {"--colour": colours[block]}
    return html.Span(theme.block_name(block), className="swatched", style=style)


def _control(
    key: str, options: Mapping[Any, str], value: object, name: str, block: str = "", **props: Any
) -> ui.Component:
    """Values travel as JSON, and a block's name as hexadecimal, which no name can break."""
    id = {"setting": key, "block": block.encode().hex()}
    coded = {json.dumps(one): text for one, text in options.items()}
    if key in ("lag", "target_lag"):
        return ui.segmented(id, name, coded, json.dumps(value), size="xs", transitionDuration=0)
    return ui.small_select(id, coded, json.dumps(value), **ui.labelled(name) | props)


def _field(name: str, help: str | None, control: ui.Component, className: str = "") -> ui.Component:
    return html.Div([ui.term(name, help), control], className=f"field {className}")


def _row(*cells: ui.Node) -> ui.Component:
    return html.Div(list(cells), className="model-row")


def _setting(spec: Specification, key: str) -> ui.Component:
    setting, value = SETTINGS[key], value_of(spec, key)
    name = _(setting.label)
    control = _control(key, setting.options(value), value, name)
    return _field(name, _(setting.help), control, "broad" if key == "var.extraction" else "")


def _members(data: Dataset, spec: Specification) -> tuple[Member, ...]:
    try:
        return fit(data, spec).members
    except InputError:
        return ()


def _model(data: Dataset, spec: Specification) -> list[ui.Node]:
    """The choice of model with its own settings; a combination has those of its members."""
    names = model_names()
    members = [one.name for one in _members(data, spec)] or [spec.model]
    about = tr(models()[spec.model].about) if spec.model in names else ""
    if len(members) > 1:
        about = _(
            "A weighted average of: {models}.", models=", ".join(names[one] for one in members)
        )
    keys = dict.fromkeys(key for member in members for key in OF_MODEL.get(member, ()))
    own = [_setting(spec, key) for key in keys]
    if "var.lags" in keys:
        target = data.target(spec.target)
        others = [row for row in data.table if row != target and row.frequency != "A"]
        core = ui.several(
            {"setting": "var.core", "block": ""},
            series_names(others),
            spec.var.core or (),
            placeholder="" if spec.var.core else _("Auto: prices and an interest rate"),
            size="xs",
            **ui.labelled(_("Core series")),
        )
        help = _("The series that stand beside the target in the VAR.")
        own.append(_field(_("Core series"), help, core, "wide"))
    headline = _row(_("Headline model"), _control("model", names, spec.model, _("Headline model")))
    return [headline, ui.small_print(about), html.Div(own, className="model-fields")]


def _blocks(data: Dataset, spec: Specification) -> list[ui.Node]:
    simplest = spec.changed(model="blocks")
    for block in spec.blocks:
        simplest = simplest.with_block(block, use=1)
    rule = next((one.rule for one in _members(data, simplest)), None)
    fitted = rule.blocks if isinstance(rule, FactorEquation) else {}
    members = block_members(data.table, spec)
    colours, rows = theme.block_colours(members), []
    for block, series in members.items():
        chosen, cells = spec.block(block), []
        count = fitted[block].count if block in fitted else 1
        numbers = {"factors": range(1, min(len(series), 12) + 1), "use": range(1, count + 1)}
        for key, setting in OF_BLOCK.items():
            value = getattr(chosen, key)
            options = setting._replace(numbers=numbers.get(key, setting.numbers)).options(value)
            if key == "factors" and value is None:
                options[None] = _("{count} (auto)", count=count)
            name = f"{theme.block_name(block)}: {_(setting.label)}"
            cells.append(html.Td(_control(key, options, value, name, block), className=key))
        rows.append(html.Tr([html.Th(block_label(block, colours), scope="row"), *cells]))
    head = [html.Th(ui.term(_(one.label), _(one.help)), scope="col") for one in OF_BLOCK.values()]
    own = SETTINGS["target_lag"]
    own_lag = _control("target_lag", own.options(None), spec.target_lag, _(own.label))
    table = [html.Thead(html.Tr([html.Th(_("Block"), scope="col"), *head])), html.Tbody(rows)]
    return [
        html.Table(table, className="model-blocks"),
        _row(ui.term(_(own.label), _(own.help)), own_lag),
    ]


def controls(choices: Choices) -> list[ui.Node]:
    data, spec = choices.data(), choices.spec
    return [html.Div(_model(data, spec), className="model-choice"), *_blocks(data, spec)]


def sample(choices: Choices) -> list[ui.Node]:
    """The target, the basis, the sample and its exceptional periods."""
    data, spec = choices.data(), choices.spec
    target = choices.target()
    targets = series_names(row for row in data.table if row.frequency != "A")
    years = [period_label(month) for month in range(data.first + 12, data.origin - 36, 12)]
    starts = {month: settings.start_text(month) for month in (None, *years, spec.start)}
    spans = {*range(1, MOST_MONTHS_AHEAD // MONTHS_IN[target.frequency] + 1), spec.ahead}

    def listed(key: str, name: str, options: Mapping[Any, str], value: object) -> ui.Component:
        return _field(name, None, _control(key, options, value, name, searchable=key != "growth"))

    shown = [
        listed("target", _("Target"), targets, target.series),
        listed("growth", _("Growth shown"), choices.measure().growths(), spec.growth),
        listed("start", _("Sample start"), starts, spec.start),
        listed("ahead", _("Periods ahead"), {one: str(one) for one in sorted(spans)}, spec.ahead),
        *(_setting(spec, key) for key in ("window", "basis", "clean")),
    ]
    if target.form in INDEX_TO_DATE or spec.growth == "ytd":
        shown += _quarter_shares(data, spec)
    return [
        html.Div(shown, className="model-fields two"),
        _exceptional(data, spec),
        _calendar(spec),
    ]


def _quarter_shares(data: Dataset, spec: Specification) -> list[ui.Component]:
    about = _(
        "Growth since January is a weighted mean of the quarters' growth. The weights are last "
        "year's shares: those typed here, or else those of a series in levels."
    )
    levels = series_names(
        row for row in data.table if row.form in ("level", "ytd") and row.frequency != "A"
    )
    source, shares = _("Shares taken from"), _("Quarters' shares of the year")
    typed = dmc.TextInput(
        id="model-shares",
        value=" ".join(map(text_of, spec.quarter_weights or ())),
        placeholder=_("Auto"),
        debounce=True,
        size="xs",
        **ui.labelled(shares),
    )
    series = _control("weights_from", {None: _("Auto"), **levels}, spec.weights_from, source)
    return [_field(source, about, series), _field(shares, about, typed)]


@on_change(Input("model-shares", "value"))
def _type_shares(choices: Choices, typed: str) -> None:
    shares = [number_of(one.rstrip(",")) or 0 for one in typed.replace(";", " ").split()]
    if shares and (len(shares) != 4 or min(shares) <= 0):
        set_props("model-shares", {"error": _("Four numbers above zero, as 20 22 25 33.")})
    else:
        set_props("model-shares", {"error": None})
        choices.specify(quarter_weights=shares or None)


def _exceptional(data: Dataset, spec: Specification) -> ui.Component:
    about = _("Kept out of estimation and of the scores. Their data still reaches the nowcast.")
    texts = {" ".join(span): settings.span_text(*span) for span in spec.exceptional}
    rows = [
        _row(text, ui.small_button(_("Remove"), {"usual": s}, text)) for s, text in texts.items()
    ]
    months = ui.latest_first(range(data.first, data.origin + 1))

    def end(id: str, name: str) -> ui.Component:
        return ui.small_select(id, months, placeholder=name, searchable=True, **ui.labelled(name))

    new = _row(
        end("model-exceptional-first", _("First month")),
        end("model-exceptional-last", _("Last month")),
        ui.plain_button(_("Add"), "model-exceptional-add"),
    )
    heading = html.H3(ui.term(_("Exceptional periods"), about))
    unused = None if spec.clean else _("They count only while outliers and gaps are treated.")
    return html.Div([heading, *rows, new, ui.small_print(unused)], className="model-exceptional")


@on_click(
    "model-exceptional-add",
    State("model-exceptional-first", "value"),
    State("model-exceptional-last", "value"),
)
def _mark(choices: Choices, *ends: str | None) -> None:
    if not (given := [month for month in ends if month]):
        raise InputError("Choose the first and the last month of the exceptional period.")
    choices.specify(exceptional=sorted({*choices.spec.exceptional, (min(given), max(given))}))


@on_click({"usual": ALL})
def _unmark(choices: Choices, button: dict[str, str]) -> None:
    spans = {span for span in choices.spec.exceptional if " ".join(span) != button["usual"]}
    choices.specify(exceptional=sorted(spans))


def _calendar(spec: Specification) -> ui.Component:
    """Whose working days and holidays apply, and staff's own dates."""
    names = locale(language()).territories
    chosen = (spec.country or "").upper() or _NO_COUNTRY
    codes = sorted({*countries(), chosen} - {_NO_COUNTRY}, key=lambda code: names.get(code, code))
    options = {_OFF: _("No calendar adjustment"), _NO_COUNTRY: _("Weekdays and Easter only")}
    options |= {code: names.get(code, code) for code in codes}
    about = _(
        "Unadjusted series are cleared of the leap day, working days and moving holidays, where "
        "the effect is significant. The Data page shows each series' effect."
    )
    shown, label = chosen if spec.calendar else _OFF, _("Country's holidays")
    country = ui.small_select({"calendar": "country"}, options, shown, label=label, searchable=True)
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
    heading = html.H3(ui.term(_("Calendar"), about))
    return html.Div([heading, country, *own], className="model-exceptional")


def _day(text: str) -> date:
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.strptime(text.strip(), pattern).date()
    raise InputError("'{text}' is not a date. Remove it, and write it as 2026-03-09.", text=text)


@on_change(Trigger({"calendar": ALL}, "value"))
def _read_calendar(choices: Choices) -> None:
    given = {id["calendar"]: value for id, value in fields("calendar")}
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
