"""Series made of other series: the form for a new one, with its chart, and those there are."""

from typing import get_args

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State

from nowcast_core.data import recipes
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET, Operation, Recipe, SeriesInfo
from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data.one_series import choices_of
from nowcast_ui.dashboard.shell.actions import on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.data import charts, words
from nowcast_ui.language.i18n import _, series_name

_RECIPE = ("derive-first", "derive-operation", "derive-rest")
_LONGEST_NAME = 200


def panel(data: Dataset) -> list[ui.Component | None]:
    series = choices_of(data)
    look: ui.Props = {"searchable": True, "limit": 200, "flex": 1, "miw": 200}
    operations = {str(key): _(text) for key, text in words.OPERATIONS.items()}
    recipe = ui.toolbar(
        ui.select("derive-first", series, label=_("Series"), **look),
        ui.select("derive-operation", operations, "deflate", label=_("Operation"), w=270),
        ui.several("derive-rest", series, label=_("With"), **look),
    )
    naming = ui.toolbar(
        dmc.TextInput(id="derive-name", label=_("Name of the new series"), w=320),
        dmc.Checkbox(
            id="derive-instead", label=_("Use it in place of the first series"), checked=True, pb=8
        ),
        dmc.Button(_("Add the series"), id="derive-add", ml="auto"),
    )
    new = ui.card(
        _("Derive a series"),
        ui.stack(recipe, naming),
        subtitle=_(
            "It is made afresh from each vintage, and only from what was known at the time."
        ),
    )
    return [_made(data), new, ui.loading("derive-preview", "")]


def _made(data: Dataset) -> ui.Component | None:
    rows: list[list[str | ui.Component]] = []
    for row in (row for row in data.table if row.recipe):
        span, name = words.span(data, row.series) or "–", series_name(row.name)
        text = _("Remove") if row.derived else _("Do not link")
        remove = ui.small_button(text, {"derive-remove": row.series}, name)
        rows.append([name, words.formula(data, row), span, remove])
    listed = ui.listing([_("Series"), _("Made as"), _("From and to")], rows)
    return ui.card(_("Derived and linked series"), listed) if rows else None


def _row(data: Dataset, name: str, first: str, operation: Operation, rest: list[str]) -> SeriesInfo:
    """A link lengthens the first series; any other operation makes a new one."""
    if not first or not rest or first in rest or operation not in get_args(Operation):
        raise InputError("Choose a series, and another one to go with it.")
    if len(rest) > 1 and operation not in ("link", "add", "subtract"):
        raise InputError("This operation takes two series. Keep one under “With”.")
    recipe = Recipe(operation, (first, *rest))
    if operation == "link" and not data.info(first).recipe:
        return data.info(first).model_copy(update={"recipe": recipe})
    return recipes.derived_row(name or " ".join(recipe.of), recipe, data.table)


def _with(data: Dataset, row: SeriesInfo) -> Dataset:
    """The data with this row, if its recipe gives any figure that was not there."""
    made = data.with_table([*(one for one in data.table if one.series != row.series), row])
    before = 0 if row.derived else data.series(row.series).count()
    if made.series(row.series).count() <= before:
        raise InputError("This gives no new figures: the series must have periods in common.")
    return made


@on_change(
    "derive-preview",
    Output("derive-name", "disabled"),
    Output("derive-instead", "disabled"),
    *(Input(name, "value") for name in _RECIPE),
)
def _preview(
    choices: Choices, first: str, operation: Operation, rest: list[str]
) -> tuple[ui.Component | None, bool, bool]:
    data = choices.data()
    in_place = operation == "link" and not (first and data.info(first).recipe)
    if not first or not rest:
        return None, in_place, in_place
    try:
        row = _row(data, "", first, operation, rest)
        made = _with(data, row)
    except InputError as error:
        return ui.note(error.message, "warning"), in_place, in_place
    level = charts.as_published(made, row.series).changed(note=words.formula(made, row))
    growth = charts.transformed(made, row.series, "yoy", choices.spec.exceptional)
    cards = [ui.chart_card(chart, height=240, ticks=5) for chart in (level, growth) if chart.x]
    return ui.columns(*cards), in_place, in_place


@on_click(
    "derive-add",
    *(State(name, "value") for name in (*_RECIPE, "derive-name")),
    State("derive-instead", "checked"),
)
def _add(
    choices: Choices, first: str, operation: Operation, rest: list[str], name: str, instead: bool
) -> None:
    data, name = choices.whole(), " ".join((name or "").split())[:_LONGEST_NAME]
    row = _row(data, name, first, operation, rest)
    if row.derived and (not name or name in data.names):
        raise InputError("Give the new series a name of its own.")
    _with(data, row)
    replaced = [one for one in rest if operation == "link" and data.info(one).block != TARGET]
    if row.derived and instead:
        row = row.model_copy(update={"block": data.info(first).block or row.block})
        replaced.append(first)
    workspace().data.set_recipe(choices.dataset, row, replaced)
    ui.notify(_("“{name}” is in the series table.", name=series_name(row.name)))
    choices.refresh()


@on_click({"derive-remove": ALL})
def _remove(choices: Choices, button: dict[str, str]) -> None:
    workspace().data.remove_recipe(choices.dataset, button["derive-remove"])
    choices.refresh()
