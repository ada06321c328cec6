"""The Model page's controls. assets/model.js writes a control's value into the specification."""

import json
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, html, set_props

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import INDEX_TO_DATE
from nowcast_core.data.periods import MONTHS_IN, period_label
from nowcast_core.messages import InputError
from nowcast_core.models.interface import Member, fit, models
from nowcast_core.models.shared.factor_equation import FactorEquation
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import MOST_MONTHS_AHEAD, Specification
from nowcast_ui.dashboard.calendar.controls import calendar_controls
from nowcast_ui.dashboard.components import (
    Component,
    Node,
    labelled,
    plain_button,
    segmented,
    several,
    small_select,
    term,
)
from nowcast_ui.dashboard.components.fields import number_of, text_of
from nowcast_ui.dashboard.shell.actions import on_change
from nowcast_ui.dashboard.shell.header import model_names
from nowcast_ui.dashboard.shell.kept_items import clicked, small_button
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model import settings
from nowcast_ui.exhibits.model.settings import OF_BLOCK, OF_MODEL, SETTINGS, value_of
from nowcast_ui.language.i18n import _, period, tr
from nowcast_ui.language.units import Measure, series_names


def months(data: Dataset, first: int | None = None, last: int | None = None) -> dict[str, str]:
    """The data's months to choose from, the latest first."""
    span = range(data.origin if last is None else last, (first or data.first) - 1, -1)
    return {label: period(label) for label in map(period_label, span)}


def block_label(block: str, colours: Mapping[str, str]) -> Component:
    style: Any = {"--colour": colours[block]}
    return html.Span(theme.block_name(block), className="swatched", style=style)


def _control(
    key: str, options: Mapping[Any, str], value: object, name: str, block: str = "", **props: Any
) -> Component:
    """Values travel as JSON, and a block's name as hexadecimal, which no name can break."""
    id = {"setting": key, "block": block.encode().hex()}
    coded = {json.dumps(one): text for one, text in options.items()}
    if key in ("lag", "target_lag"):
        return segmented(id, name, coded, json.dumps(value), size="xs", transitionDuration=0)
    return small_select(id, coded, json.dumps(value), **{"aria-label": name} | props)


def _field(name: str, help: str | None, control: Component, className: str = "") -> Component:
    return html.Div([term(name, help), control], className=f"field {className}")


def _setting(spec: Specification, key: str) -> Component:
    setting, value = SETTINGS[key], value_of(spec, key)
    name = _(setting.label)
    control = _control(key, setting.options(value), value, name)
    return _field(name, _(setting.help), control, "broad" if key == "var.extraction" else "")


def _members(data: Dataset, spec: Specification) -> tuple[Member, ...]:
    try:
        return fit(data, spec).members
    except InputError:
        return ()


def _model(data: Dataset, spec: Specification) -> list[Node]:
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
        core = several(
            {"setting": "var.core", "block": ""},
            series_names(others),
            spec.var.core or (),
            placeholder="" if spec.var.core else _("Auto: prices and an interest rate"),
            size="xs",
            **labelled(_("Core series")),
        )
        help = _("The series that stand beside the target in the VAR.")
        own.append(_field(_("Core series"), help, core, "wide"))
    return [
        html.Div(
            [_("Headline model"), _control("model", names, spec.model, _("Headline model"))],
            className="model-row",
        ),
        html.P(about, className="footnote"),
        html.Div(own, className="model-fields"),
    ]


def _blocks(data: Dataset, spec: Specification) -> list[Node]:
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
    head = [html.Th(term(_(one.label), _(one.help)), scope="col") for one in OF_BLOCK.values()]
    own = SETTINGS["target_lag"]
    own_lag = _control("target_lag", own.options(None), spec.target_lag, _(own.label))
    return [
        html.Table(
            [html.Thead(html.Tr([html.Th(_("Block"), scope="col"), *head])), html.Tbody(rows)],
            className="model-blocks",
        ),
        html.Div([term(_(own.label), _(own.help)), own_lag], className="model-row"),
    ]


def controls(choices: Choices) -> list[Node]:
    data, spec = choices.data(), choices.spec
    return [html.Div(_model(data, spec), className="model-choice"), *_blocks(data, spec)]


def sample(choices: Choices) -> list[Node]:
    """The target, the basis, the sample and its exceptional periods."""
    data, spec = choices.data(), choices.spec
    target, measure = data.target(spec.target), Measure.chosen(data, spec)
    targets = series_names(row for row in data.table if row.frequency != "A")
    years = [period_label(month) for month in range(data.first + 12, data.origin - 36, 12)]
    starts = {month: settings.start_text(month) for month in (None, *years, spec.start)}
    lists: dict[str, tuple[str, Mapping[Any, str], Any]] = {
        "target": (_("Target"), targets, target.series),
        "growth": (_("Growth shown"), measure.growths(), spec.growth),
        "start": (_("Sample start"), starts, spec.start),
    }
    spans = {*range(1, MOST_MONTHS_AHEAD // MONTHS_IN[target.frequency] + 1), spec.ahead}
    lists["ahead"] = (_("Periods ahead"), {one: str(one) for one in sorted(spans)}, spec.ahead)
    fields = [
        _field(name, None, _control(key, options, value, name, searchable=key != "growth"))
        for key, (name, options, value) in lists.items()
    ]
    fields += [_setting(spec, key) for key in ("window", "basis", "clean")]
    if target.form in INDEX_TO_DATE or spec.growth == "ytd":
        fields += _quarter_shares(data, spec)
    return [
        html.Div(fields, className="model-fields two"),
        _exceptional(data, spec),
        calendar_controls(choices),
    ]


def _quarter_shares(data: Dataset, spec: Specification) -> list[Component]:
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
        **labelled(shares),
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
        choices.save(spec=choices.spec.changed(quarter_weights=shares or None))


def _exceptional(data: Dataset, spec: Specification) -> Component:
    about = _("Kept out of estimation and of the scores. Their data still reaches the nowcast.")
    rows = [
        html.Div(
            [
                text := settings.span_text(*span),
                small_button(_("Remove"), {"usual": " ".join(span)}, text),
            ],
            className="model-row",
        )
        for span in dict.fromkeys(spec.exceptional)
    ]
    ends = {"first": _("First month"), "last": _("Last month")}
    new = [
        small_select(
            f"model-exceptional-{end}",
            months(data),
            None,
            placeholder=name,
            searchable=True,
            **labelled(name),
        )
        for end, name in ends.items()
    ]
    add = plain_button(_("Add"), "model-exceptional-add")
    unused = None if spec.clean else _("They count only while outliers and gaps are treated.")
    return html.Div(
        [
            html.H3(term(_("Exceptional periods"), about)),
            *rows,
            html.Div([*new, add], className="model-row"),
            html.P(unused, className="footnote"),
        ],
        className="model-exceptional",
    )


@on_change(
    Input("model-exceptional-add", "n_clicks"),
    Input({"usual": ALL}, "n_clicks"),
    State("model-exceptional-first", "value"),
    State("model-exceptional-last", "value"),
)
def _mark(
    choices: Choices, _add: object, _remove: object, first: str | None, last: str | None
) -> None:
    button = clicked()
    spans = set(choices.spec.exceptional)
    if isinstance(button, dict):
        spans = {span for span in spans if " ".join(span) != button["usual"]}
    elif given := [month for month in (first, last) if month]:
        spans.add((min(given), max(given)))
    else:
        raise InputError("Choose the first and the last month of the exceptional period.")
    choices.save(spec=choices.spec.changed(exceptional=sorted(spans)))
