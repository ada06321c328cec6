"""Edits in a series grid. Those of a stored table are saved at once, and can be undone."""

from dash import MATCH, Input, Output, Patch, State, callback, dcc, set_props

from nowcast_core.data.recipes import in_order
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError
from nowcast_core.reading import File
from nowcast_core.reading.findings import listed
from nowcast_core.reading.meaning import warning_signs
from nowcast_core.reading.series_table import COLUMNS, Row, read_table, write_table
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data import grid
from nowcast_ui.dashboard.data.grid import OUT, Cells, part
from nowcast_ui.dashboard.shell.actions import download, on_change, on_click, on_upload
from nowcast_ui.dashboard.shell.session import Choices, Stored, workspace
from nowcast_ui.language.i18n import _

_FIELDS = ("block", "form", "seasonal", "delay")
REVIEWED = State(part("grid", "review"), "rowData")
_TICKED = State(part("grid", MATCH), "selectedRows")


def states(place: object) -> tuple[State, State]:
    """A grid's rows, and the stored table that they show, with its last edit; None in a review."""
    return State(part("grid", place), "rowData"), State(part("shown", place), "data")


def shown(choices: Choices) -> Cells:
    version = workspace().data.get(choices.dataset).version
    return {"dataset": choices.dataset, "vintage": choices.vintage, "version": version}


def table_card(choices: Choices) -> ui.Component:
    data = choices.whole()
    return ui.card(
        _("Series table"),
        grid.series_grid(grid.cells_of(data, warning_signs.flags(data)), shown(choices)),
        subtitle=_(
            "Click a cell to change it, or tick several rows. Changes are saved at once, for "
            "everyone who uses this data set."
        ),
        actions=[
            ui.small_button(_("Undo"), "data-undo", disabled=True),
            ui.small_button(_("Download CSV"), "data-table-download"),
            dcc.Upload(ui.small_button(_("Load from CSV")), id="data-table-upload"),
        ],
    )


def change(choices: Choices, rows: list[Cells], table: Stored, changes: dict[str, Cells]) -> None:
    """Check the changes, save them if the table is a stored one, and redraw the grid."""
    result = rows
    try:
        after = grid.edited(rows, changes)
        if table:
            _save(choices, rows, after, table)
        else:
            target = next((row["series"] for row in after if row["block"] == TARGET), None)
            set_props("data-target", {"value": target})
            set_props("data-target-note", {"children": grid.target_note(after)})
        result = after
    finally:
        drawn = {"rowData": result, "columnDefs": grid.columns_of(result, review=not table)}
        set_props(part("grid", "stored" if table else "review"), drawn)


def _save(choices: Choices, before: list[Cells], after: list[Cells], table: Cells) -> None:
    pairs = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
    if TARGET in (row["block"] for row in before) and TARGET not in (row["block"] for row in after):
        raise InputError("The data set needs a target. Make another series the target first.")
    rows = [SeriesInfo(**grid.as_row(new)) for _old, new in pairs]
    version = workspace().data.save_table(table["dataset"], rows, table["version"])
    undo = {old["series"]: {column: old.get(column) for column in COLUMNS} for old, _new in pairs}
    set_props(part("shown", "stored"), {"data": table | {"version": version, "undo": undo}})
    set_props("data-undo", {"disabled": False})
    choices.refresh()


@on_change(Input(part("grid", MATCH), "cellValueChanged"), *states(MATCH))
def _edit_cell(choices: Choices, events: list[Cells], rows: list[Cells], table: Stored) -> None:
    typed = {one["rowId"]: {one["colId"]: one.get("value")} for one in events}
    was = {one["rowId"]: {one["colId"]: one.get("oldValue")} for one in events}
    change(choices, [row | was.get(row["series"], {}) for row in rows], table, typed)


@on_click(
    part("apply", MATCH),
    *states(MATCH),
    _TICKED,
    *(State(part(f, MATCH), "value") for f in _FIELDS),
)
def _edit_ticked(
    choices: Choices, id: Cells, rows: list[Cells], table: Stored, ticked: list[Cells], *values: str
) -> None:
    given = {field: value for field, value in zip(_FIELDS, values, strict=True) if value}
    if not given:
        raise InputError("First choose a block, form, seasonality or delay to apply.")
    if "block" in given:
        keys = {name: block for block, name in grid.block_names(rows).items()}
        given["block"] = keys.get(name := given["block"].strip(), name) or OUT
    change(choices, rows, table, {row["series"]: given for row in ticked})
    for field in given:
        set_props(part(field, id["place"]), {"value": "" if field in ("block", "delay") else None})


@on_click(part("only", MATCH), *states(MATCH), _TICKED)
def _keep_ticked(
    choices: Choices, _id: Cells, rows: list[Cells], table: Stored, ticked: list[Cells]
) -> None:
    names = {row["series"] for row in ticked}
    changes = {
        row["series"]: {"block": "real" if row["series"] in names else OUT}
        for row in rows
        if row["block"] != TARGET and (row["series"] in names) == (row["block"] == OUT)
    }
    change(choices, rows, table, changes)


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


@on_click("data-undo", *states("stored"))
def _undo(choices: Choices, rows: list[Cells], table: Cells) -> None:
    change(choices, rows, table, table.get("undo", {}))
    set_props("data-undo", {"disabled": True})


@on_upload("data-table-upload", *states("stored"))
def _load_table(choices: Choices, files: list[File], rows: list[Cells], table: Cells) -> None:
    name, known = files[0].name, {row["series"] for row in rows}
    given = {row["series"]: row for row in read_table(files[0])}
    derived = {key: row for key, row in given.items() if key not in known and row.get("recipe")}
    changes = {key: grid.as_cells(row) for key, row in given.items() if key not in derived}
    if unknown := [*changes.keys() - known]:
        raise InputError(
            "{file} lists series that this data set lacks: {names}.",
            file=name,
            names=listed(unknown),
        )
    for cells in changes.values():
        cells.pop("frequency", None)
    if any(row.get("block") == TARGET for row in derived.values()):
        for row in (row for row in rows if row["block"] == TARGET):
            changes.get(row["series"], {}).pop("block", None)
    with workspace().database.write():
        change(choices, rows, table, changes)
        _add_derived(derived, choices.dataset)
    ui.notify(_("The series table was loaded from {file}.", file=name))


def _add_derived(rows: dict[str, Row], dataset: str) -> None:
    sets = workspace().data
    for row in in_order(SeriesInfo(**row) for row in rows.values()):
        made = sets.load(dataset).with_derived(row.series, **rows[row.series]).info(row.series)
        targets = [name for name, one in sets.table(dataset).items() if one.block == TARGET]
        sets.set_recipe(dataset, made, targets if made.block == TARGET else ())


@on_click("data-table-download")
def _download(choices: Choices) -> None:
    download(write_table(choices.whole().table).encode("utf-8-sig"), "series.csv")
