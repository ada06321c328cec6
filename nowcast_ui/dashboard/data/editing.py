"""Edits in a series grid. Those of a stored table are saved at once, and can be undone."""

from collections.abc import Callable
from typing import Any

from dash import MATCH, Input, Output, Patch, State, callback, dcc, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from nowcast_core.data.recipes import in_order
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError
from nowcast_core.reading import File
from nowcast_core.reading.findings import listed
from nowcast_core.reading.meaning import warning_signs
from nowcast_core.reading.series_table import COLUMNS, Row, read_table, write_table
from nowcast_ui.dashboard.components import card, notify
from nowcast_ui.dashboard.data import grid
from nowcast_ui.dashboard.data.grid import OUT, Cells, part
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import download, on_click
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored, workspace
from nowcast_ui.language.i18n import _

SHOWN = "data-table-shown"
"""A store with the data set and the version of the table in the grid, and the last edit."""
_FIELDS = ("block", "form", "seasonal", "delay")


def shown(choices: Choices) -> dict[str, Any]:
    version = workspace().data.get(choices.dataset).version
    return {"dataset": choices.dataset, "vintage": choices.vintage, "version": version}


def table_card(choices: Choices) -> Component:
    data = choices.whole()
    small = kept_items.small_button
    return card(
        _("Series table"),
        grid.series_grid("stored", grid.cells_of(data, warning_signs.flags(data))),
        subtitle=_(
            "Click a cell to change it, or tick several rows. Changes are saved at once, for "
            "everyone who uses this data set."
        ),
        actions=[
            small(_("Undo"), "data-undo", disabled=True),
            small(_("Download CSV"), "data-table-download"),
            dcc.Upload(small(_("Load from CSV")), id="data-table-upload"),
        ],
    )


def change(
    place: str, rows: list[Cells], changes: dict[str, Cells], table: Stored, stored: Stored
) -> None:
    """Check the changes, save them if the table is a stored one, and redraw the grid."""
    result = rows
    try:
        after = grid.edited(rows, changes)
        if place == "stored":
            _save(rows, after, table or {}, Choices.of(stored))
        else:
            target = next((row["series"] for row in after if row["block"] == TARGET), None)
            set_props("data-target", {"value": target})
            set_props("data-target-note", {"children": grid.target_note(after)})
        result = after
    finally:
        columns = grid.columns_of(result, place == "review")
        set_props(part("grid", place), {"rowData": result, "columnDefs": columns})


def _save(before: list[Cells], after: list[Cells], table: Cells, choices: Choices) -> None:
    pairs = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
    if TARGET in (row["block"] for row in before) and TARGET not in (row["block"] for row in after):
        raise InputError("The data set needs a target. Make another series the target first.")
    rows = [SeriesInfo(**grid.as_row(new)) for _old, new in pairs]
    version = workspace().data.save_table(table["dataset"], rows, table["version"])
    undo = {old["series"]: {column: old.get(column) for column in COLUMNS} for old, _new in pairs}
    set_props(SHOWN, {"data": table | {"version": version, "undo": undo}})
    set_props("data-undo", {"disabled": False})
    choices.refresh()


def with_rows(place: str, *inputs: Input | State) -> Callable[..., Any]:
    """A callback that also gets the grid's rows, the table that they show, and the choices."""
    states = State(part("grid", place), "rowData"), State(SHOWN, "data"), State(CHOICES, "data")
    return callback(*inputs, *states, prevent_initial_call=True)


def _register(place: str) -> None:
    ticked_rows = State(part("grid", place), "selectedRows")

    @with_rows(place, Input(part("grid", place), "cellValueChanged"))
    def edit_cell(events: list[Cells], rows: list[Cells], *context: Stored) -> None:
        typed = {one["rowId"]: {one["colId"]: one.get("value")} for one in events}
        was = {one["rowId"]: {one["colId"]: one.get("oldValue")} for one in events}
        change(place, [row | was.get(row["series"], {}) for row in rows], typed, *context)

    values = (State(part(field, place), "value") for field in _FIELDS)

    @with_rows(place, Input(part("apply", place), "n_clicks"), ticked_rows, *values)
    def edit_ticked(_clicks: int, ticked: list[Cells], *arguments: Any) -> None:
        *values, rows, table, stored = arguments
        given = {
            f: value for f, value in zip(_FIELDS, values, strict=True) if value not in (None, "")
        }
        if not given:
            raise InputError("First choose a block, form, seasonality or delay to apply.")
        if "block" in given:
            keys = {name: block for block, name in grid.block_names(rows).items()}
            given["block"] = keys.get(name := given["block"].strip(), name) or OUT
        change(place, rows, {row["series"]: given for row in ticked}, table, stored)
        for field in given:
            set_props(part(field, place), {"value": "" if field in ("block", "delay") else None})

    @with_rows(place, Input(part("only", place), "n_clicks"), ticked_rows)
    def keep_ticked(_clicks: int, ticked: list[Cells], rows: list[Cells], *context: Stored) -> None:
        names = {row["series"] for row in ticked}
        changes = {
            row["series"]: {"block": "real" if row["series"] in names else OUT}
            for row in rows
            if row["block"] != TARGET and (row["series"] in names) == (row["block"] == OUT)
        }
        change(place, rows, changes, *context)


_register("review")
_register("stored")


@callback(
    Output(part("apply", MATCH), "disabled"),
    Output(part("only", MATCH), "disabled"),
    Input(part("grid", MATCH), "selectedRows"),
    prevent_initial_call=True,
)
def _enable(ticked: list[Cells] | None) -> tuple[bool, bool]:
    return not ticked, not ticked


@callback(
    Output(part("grid", MATCH), "dashGridOptions"),
    Input(part("search", MATCH), "value"),
    prevent_initial_call=True,
)
def _search(text: str) -> Patch:
    options = Patch()
    options["quickFilterText"] = text
    return options


@with_rows("stored", Input("data-undo", "n_clicks"))
def _undo(_clicks: int, rows: list[Cells], table: Stored, stored: Stored) -> None:
    change("stored", rows, (table or {}).get("undo", {}), table, stored)
    set_props("data-undo", {"disabled": True})


@with_rows("stored", Input("data-table-upload", "contents"), State("data-table-upload", "filename"))
def _load_table(contents: str | None, name: str, rows: list[Cells], *context: Stored) -> None:
    if not contents:
        raise PreventUpdate
    set_props("data-table-upload", {"contents": None})
    given = read_table(File(name, kept_items.uploaded(contents, name)))
    changes = {row["series"]: grid.as_cells(row) for row in given}
    known = {row["series"] for row in rows}
    derived = [row for row in given if row["series"] not in known and row.get("recipe")]
    for row in derived:
        del changes[row["series"]]
    if unknown := [*changes.keys() - known]:
        raise InputError(
            "{file} lists series that this data set lacks: {names}.",
            file=name,
            names=listed(unknown),
        )
    for cells in changes.values():
        cells.pop("frequency", None)
    if any(row.get("block") == TARGET for row in derived):
        for row in (row for row in rows if row["block"] == TARGET):
            changes.get(row["series"], {}).pop("block", None)
    with workspace().database.write():
        change("stored", rows, changes, *context)
        _add_derived(derived, Choices.of(context[-1]).dataset)
    notify(_("The series table was loaded from {file}.", file=name))


def _add_derived(rows: list[Row], dataset: str) -> None:
    sets = workspace().data
    given = {row["series"]: row for row in rows}
    for row in in_order(SeriesInfo(**row) for row in rows):
        made = sets.load(dataset).with_derived(row.series, **given[row.series]).info(row.series)
        displaced = [
            name for name, one in sets.table(dataset).items() if one.block == made.block == TARGET
        ]
        sets.set_recipe(dataset, made, displaced)


@on_click("data-table-download")
def _download(choices: Choices) -> None:
    download(write_table(choices.whole().table).encode("utf-8-sig"), "series.csv")
