"""A data set's vintages on the Data page: what each brought, and many dated files at once."""

import datetime
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

import dash_mantine_components as dmc
from dash import ALL, Output, State, dcc, html

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period
from nowcast_core.data.vintages import Value, compare, find_renames
from nowcast_core.messages import InputError
from nowcast_core.progress import Progress
from nowcast_core.reading import File, Question
from nowcast_core.reading.dated_files import by_date, read_dated
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data import imports
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import download, on_click, on_upload
from nowcast_ui.dashboard.shell.jobs import background
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.data import words
from nowcast_ui.language.i18n import _, day, number, period, series_name
from nowcast_ui.workspace.datasets import Vintage

_MOST_ROWS = 300
_OUTCOME = Output("vintages-import", "children", allow_duplicate=True)


def changes_summary(old: Dataset, new: Dataset) -> ui.Component:
    """What the new vintage adds and revises. Its series already have the data set's names."""
    changes = compare(old, new, {})
    if not changes:
        return ui.note(_("Nothing is new or revised: every figure is the same as before."))

    def count(label: str, values: Sequence[Value], help: str) -> ui.Component:
        detail = _("Series: {count}", count=len({one.series for one in values}))
        return ui.stat(label, number(len(values), 0), help, detail if values else None)

    def names(data: Dataset, series: Sequence[str]) -> str:
        return "; ".join(series_name(data.info(name).name) for name in series)

    remarks = [
        changes.appeared and _("New series: {names}.", names=names(new, changes.appeared)),
        changes.vanished
        and _("Series that are no longer there: {names}.", names=names(old, changes.vanished)),
    ]
    lists = [
        (_("New figures"), changes.new, _("Figures for periods that had none before.")),
        (_("Revised figures"), changes.revised, _("Figures that differ from the last vintage's.")),
        (_("Withdrawn figures"), changes.withdrawn, _("Figures that are no longer published.")),
    ]
    return ui.stack(
        ui.stats(*(count(*one) for one in lists)),
        *(ui.note(text) for text in remarks if text),
        *(ui.folded_table(_values(old, values), title) for title, values, _h in lists if values),
    )


def _values(data: Dataset, values: Sequence[Value]) -> Table:
    """The latest periods first, with only the columns that the values fill."""
    shown = sorted(values, key=lambda one: -parse_period(one.period)[0])[:_MOST_ROWS]
    columns: dict[str, list[str | None]] = {
        _("Series"): [series_name(data.info(one.series).name) for one in shown],
        _("Period"): [period(one.period) for one in shown],
        _("Before"): [_figure(one.old) for one in shown],
        _("Now"): [_figure(one.new) for one in shown],
        _("Change"): [
            None if one.old is None or one.new is None else _figure(one.new - one.old, signed=True)
            for one in shown
        ],
    }
    filled = {name: cells for name, cells in columns.items() if cells[0] is not None}
    rest = _("The latest {shown} of {count} are shown.", shown=len(shown), count=len(values))
    return Table(
        columns=list(filled),
        rows=zip(*filled.values(), strict=True),
        note=rest if len(shown) < len(values) else "",
    )


def _figure(value: float | None, signed: bool = False) -> str | None:
    return None if value is None else words.figure(value, signed)


def panel(choices: Choices) -> ui.Component:
    vintages = workspace().data.vintages(choices.dataset)
    just_deleted, all_deleted = kept_items.deleted(choices.dataset, "vintage")
    rows = [_row(one, first=one is vintages[0], only=len(vintages) == 1) for one in vintages]
    listed = ui.card(
        _("Vintages"),
        ui.listing([_("Data of"), _("Added by"), _("Original files")], reversed(rows)),
        subtitle=_("Each update is kept as a dated vintage; none is ever overwritten."),
    )
    return ui.stack(
        just_deleted,
        listed,
        html.Div(_what_is_new(choices.dataset, choices.vintage), id="vintages-new"),
        _many_files(choices),
        all_deleted,
        kept_items.question(),
    )


def _row(vintage: Vintage, first: bool, only: bool) -> list[ui.Children]:
    date = day(vintage.date)
    files = [
        ui.small_button(name, {"vintage-file": vintage.id, "number": number}, date)
        for number, name in enumerate(vintage.files)
    ]
    actions = [
        None if first else ui.small_button(_("What is new"), {"vintage-new": vintage.id}, date),
        None if only else kept_items.delete_button("vintage", vintage.id, vintage.date),
    ]
    return [date, vintage.author or "–", files, actions]


def _what_is_new(dataset: str, vintage: str | None) -> ui.Component | None:
    sets = workspace().data
    vintages, new = sets.vintages(dataset), sets.vintage(dataset, vintage)
    if new == vintages[0]:
        return None
    old = vintages[vintages.index(new) - 1]
    link = f"/changes?old=vintage:{old.id}&new=vintage:{new.id}"
    return ui.card(
        _("What is new in the vintage of {date}", date=day(new.date)),
        changes_summary(sets.load(dataset, old.id), sets.load(dataset, new.id)),
        subtitle=_("Compared with the vintage of {date}", date=day(old.date)),
        actions=dcc.Link(_("See how it moved the nowcast"), href=link),
    )


def _many_files(choices: Choices) -> ui.Component:
    places = {"this": _("Add to this data set"), "new": _("Make a new data set")}
    place = "new" if workspace().data.get(choices.dataset).demo else "this"

    def upload(kind: str, text: str) -> ui.Component:
        return dcc.Upload(
            dmc.Button(text, variant="default"),
            id=f"vintages-{kind}",
            multiple=True,
            enable_folder_selection=kind == "folder",
        )

    return ui.card(
        _("Import many vintages at once"),
        html.Div(
            ui.toolbar(
                ui.segmented("vintages-place", _("Where the vintages go"), places, place),
                upload("folder", _("Choose a folder")),
                upload("files", _("Choose files")),
            ),
            **imports.limits("vintages-import"),
        ),
        html.Div(id="vintages-import", className="outcome"),
        subtitle=_(
            "Each file's name must hold its date, as in data-2026-09-30.xlsx. Files of one date "
            "make one vintage. A file named series.csv is read as the series table."
        ),
    )


def import_dated(given: Iterable[File], dataset: str | None, progress: Progress) -> tuple[str, int]:
    """Store dated files as vintages, all or none. Returns the data set and how many were added."""
    files = {file.name: file for file in given}
    try:
        read = read_dated(files, None, progress, imports.last_options(dataset) if dataset else None)
    except Question as asked:
        raise InputError(
            "{question} Drop one of the files at the top of this page and answer there; then "
            "add the others to that data set.",
            question=asked.question,
        ) from None
    groups, sets, added = by_date(files), workspace().data, 0
    with workspace().database.write():
        for date, data in reversed(read.items()):
            own = [files[name] for name in groups[date]]
            if dataset is None:
                name = _("Vintages to {date}", date=day(date))
                dataset, added = sets.create(name, data, own, date), 1
            elif not _already_there(dataset, date, own):
                sets.add_vintage(dataset, data, own, date, _renames(dataset, data, own[0].name))
                added += 1
    return str(dataset), added


def _already_there(dataset: str, date: datetime.date, files: list[File]) -> bool:
    sets = workspace().data
    same_day = (one for one in sets.vintages(dataset) if one.date == date.isoformat())
    return any(sets.files(one.id) == files for one in same_day)


def _renames(dataset: str, data: Dataset, file: str) -> dict[str, str]:
    known, aliases = workspace().data.load(dataset), workspace().data.aliases(dataset)
    renames = find_renames(known, data)
    if not renames and not {*known.names, *aliases} & set(data.names):
        raise InputError(
            "{file} has no series in common with this data set, so nothing was imported. "
            "Choose 'Make a new data set'.",
            file=file,
        )
    return renames


# Each button has a callback of its own, so that neither sends the other's files again.
@on_upload("vintages-folder", _OUTCOME, State("vintages-place", "value"))
@on_upload("vintages-files", _OUTCOME, State("vintages-place", "value"))
def _import(choices: Choices, chosen: list[File], place: str) -> ui.Component:
    files = []
    for path, content in chosen:
        # A subfolder may carry the date, as in 2026-09-30/monthly.csv; the chosen folder does not.
        parts = PurePosixPath(path).parts
        files.append(File(" ".join(parts[1:] or parts), content))

    def work(progress: Progress) -> ui.Component:
        into, added = import_dated(files, choices.dataset if place == "this" else None, progress)
        return kept_items.finished(_("Vintages imported: {count}.", count=added), into)

    return background(_("Reading the files"), work, keep=True)


@on_click({"vintage-new": ALL}, "vintages-new")
def _show_new(choices: Choices, button: dict[str, str]) -> ui.Component | None:
    return _what_is_new(choices.dataset, button["vintage-new"])


@on_click({"vintage-file": ALL, "number": ALL})
def _download(_choices: Choices, button: ui.Props) -> None:
    name, content = workspace().data.files(button["vintage-file"])[button["number"]]
    download(content, name)
