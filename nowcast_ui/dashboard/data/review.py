"""The review step: what was found in each sheet, and the series to be stored."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath

import dash_mantine_components as dmc
from dash import dcc, html

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET
from nowcast_core.messages import InputError
from nowcast_core.reading import Question, Reading
from nowcast_core.reading.cells import column_name
from nowcast_core.reading.findings import SheetReport, listed
from nowcast_core.reading.load import Proposal
from nowcast_core.reading.meaning import warning_signs
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data import grid, imports, questions, vintages
from nowcast_ui.dashboard.data.imports import Upload
from nowcast_ui.dashboard.shell.session import dataset_name, workspace
from nowcast_ui.language.i18n import _, sentences, tr
from nowcast_ui.language.units import series_names

_ENCODINGS = ["utf-8", "cp1251", "cp1252", "cp1250", "cp866", "koi8-r", "kz1048"]
_ENCODINGS += ["gb18030", "big5", "shift_jis"]
_MOST_SHEETS = 30


def _frame(token: str, *children: ui.Node) -> ui.Component:
    return html.Div([dcc.Store(id="data-token", data=token), *children], className="stack review")


def _cancel() -> ui.Component:
    return dmc.Button(_("Cancel"), id="data-cancel", variant="default")


def question(token: str, asked: Question) -> ui.Component:
    buttons = [
        dmc.Button(tr(text), id={"data-answer": asked.option, "value": value})
        for text, value in asked.answers
    ]
    return _frame(
        token,
        ui.answer(_("One question before the file can be read."), tr(asked.question)),
        ui.toolbar(*buttons, _cancel()),
    )


def review(upload: Upload, token: str, current: str) -> ui.Component:
    """The upload is held under the token for the review's controls."""
    imports.hold(upload, token)
    reading = upload.reading
    files = listed([file.name for file in upload.files], 4)
    if not reading.series:
        advice = _("Point at the periods and the values below, or cancel. Nothing has changed.")
        return _frame(
            token,
            ui.answer(_("No figures with periods were found in {files}.", files=files), advice),
            ui.notes(reading.notes),
            _reading_options(upload, open=True),
            _sheets(reading, open=True),
            ui.toolbar(_cancel()),
        )
    found = ui.answer(
        _("Series found in {files}: {count}.", files=files, count=len(reading.series)),
        _("Check the target, blocks and forms, then import. Nothing is stored until you do."),
    )
    try:
        middle = _proposal(token, upload, current)
    except InputError as error:
        middle = [
            ui.note(error.message, "error"),
            ui.toolbar(_destination(upload, current), _cancel()),
        ]
    return _frame(token, found, *middle, _sheets(reading), _reading_options(upload))


def _destination(upload: Upload, current: str) -> ui.Component | None:
    dataset = workspace().data.get(upload.dataset or current)
    if dataset.demo:
        return None
    places = {
        "new": _("A new data set"),
        dataset.id: _("Update “{name}”", name=dataset_name(dataset)),
    }
    return ui.segmented(
        "data-destination", _("Where the figures go"), places, upload.dataset or "new"
    )


def _proposal(token: str, upload: Upload, current: str) -> list[ui.Component | None]:
    proposal, renames = imports.propose(upload)
    data = proposal.data
    imports.hold(replace(upload, proposed=data), token)
    flags = warning_signs.flags(data)
    for one in upload.reading.series:
        flags[one.name] = [*one.notes, *flags.get(one.name, ())]
    rows = grid.cells_of(data, flags, proposal.reasons)
    flagged = [flag for row in data.table if row.block for flag in flags.get(row.series, ())]
    help = _("Point at a cell to see why it was inferred, and click it to correct it.")
    return [
        ui.card(None, _settings(upload, data, current), className="review-settings"),
        html.Div(questions.panel(data, rows), id=questions.PLACE, className="stack"),
        html.Div(grid.target_note(rows), id="data-target-note"),
        ui.notes(_remarks(proposal, renames), "info"),
        ui.notes([*data.notes, *flagged]),
        _changes(upload, data) if upload.dataset else None,
        ui.card(_("Series table"), grid.series_grid(rows), subtitle=help),
    ]


def _settings(upload: Upload, data: Dataset, current: str) -> ui.Component:
    target = next((row.series for row in data.table if row.block == TARGET), None)
    quarterly = series_names(row for row in data.table if row.frequency == "Q")
    found = upload.reading.series
    name = PurePath(next((one for one in found if one.name == target), found[0]).file).stem[:80]
    date = upload.date() or datetime.date.today().isoformat()
    only_if_new: ui.Props = {"display": "none" if upload.dataset else None}
    look = {"display": None if quarterly else "none", "flex": "1 1 200px", "maw": 460}
    return ui.toolbar(
        _destination(upload, current),
        dmc.TextInput(id="data-name", label=_("Name"), value=name, w=220, **only_if_new),
        dmc.TextInput(
            id="data-date", label=_("Data of"), value=date, inputProps={"type": "date"}, w=150
        ),
        ui.select("data-target", quarterly, target, label=_("Target"), searchable=True, **look),
        html.Div([_cancel(), dmc.Button(_("Import"), id="data-import")], className="actions"),
    )


def _remarks(proposal: Proposal, renames: Mapping[str, str]) -> Iterator[str]:
    for new, old in renames.items():
        yield _(
            "'{new}' has the figures of '{old}', and is taken to be the same series.",
            new=new,
            old=old,
        )
    if proposal.versions:
        yield _(
            "Series that repeat one in use, in another form or on another base: {count}. They "
            "are left out, at the foot of the table.",
            count=len(proposal.versions),
        )
    if dates := {one.date for own in proposal.editions.values() for one in own}:
        yield _("Dated vintages in these files: {count}. Each is kept.", count=len(dates))


def _changes(upload: Upload, data: Dataset) -> ui.Component:
    old = workspace().data.load(str(upload.dataset))
    label = _("Keep the series that these files lack")
    keep = dmc.Checkbox(id="data-keep", label=label, checked=upload.keep)
    return ui.card(_("What the update changes"), vintages.changes_summary(old, data), actions=keep)


def _sheets(reading: Reading, open: bool = False) -> ui.Component:
    parts = [
        _sheet(one, open and one is reading.sheets[0]) for one in reading.sheets[:_MOST_SHEETS]
    ]
    rest = _("The first {shown} of {count} are shown.", shown=len(parts), count=len(reading.sheets))
    return ui.card(
        _("What was found in each sheet"),
        *parts,
        footnote=rest if len(parts) < len(reading.sheets) else "",
        className="sheets",
    )


def _sheet(sheet: SheetReport, open: bool) -> ui.Component:
    """Its account, over its top left corner."""
    name = sheet.file if sheet.file == sheet.sheet else f"{sheet.file} · {sheet.sheet}"
    account = html.Span(sentences(*sheet.tables[:6], *sheet.skipped), className="muted")
    return html.Details(
        [html.Summary([html.Strong(name), " ", account]), _preview(sheet)], open=open
    )


def _preview(sheet: SheetReport) -> ui.Component | None:
    if not sheet.preview:
        return None
    letters = [html.Th(column_name(c), scope="col") for c in range(len(sheet.preview[0]))]
    rows = [
        html.Tr([html.Th(index, scope="row"), *map(html.Td, row)])
        for index, row in enumerate(sheet.preview, 1)
    ]
    drawn = html.Table([html.Thead(html.Tr([html.Td(), *letters])), html.Tbody(rows)])
    return html.Div(drawn, className="scroll preview", tabIndex=0)


def _reading_options(upload: Upload, open: bool = False) -> ui.Component:
    options, reading = upload.options, upload.reading
    names = {sheet.sheet: sheet.sheet for sheet in reading.sheets}
    last = options.ranges[-1] if options.ranges else None
    unread = next((sheet.sheet for sheet in reading.sheets if not sheet.tables), next(iter(names)))
    shown = last.sheet if last else unread
    dashes = {"zero": _("Zero"), "missing": _("No figure")}

    def cells(part: str, label: str, example: str) -> ui.Component:
        id, value = f"data-range-{part}", getattr(last, part, "")
        return dmc.TextInput(id=id, value=value, label=label, placeholder=example, w=150)

    def optional(name: str, label: str, choices: dict[str, str]) -> ui.Component:
        look = {"placeholder": _("Automatic"), "allowDeselect": True, "miw": 160}
        value = getattr(options, name)
        return ui.select(
            f"data-{name}", choices, str(value) if value else None, label=label, **look
        )

    return ui.folded(
        _("Read it differently"),
        ui.muted(
            _(
                "If a table was missed or misread, give the cells of its periods and of its "
                "values, as Excel names them. Names are taken from the cells above or to the left."
            )
        ),
        ui.toolbar(
            ui.select("data-range-sheet", names, shown, label=_("Sheet"), w=200),
            cells("periods", _("Period cells"), "A2:A90"),
            cells("values", _("Value cells"), "B2:F90"),
            dmc.MultiSelect(
                id="data-sheets",
                label=_("Sheets to read"),
                data=list(reading.sheet_names),
                value=list(options.sheets),
                placeholder=_("All"),
                display=None if len(reading.sheet_names) > 1 else "none",
                w=180,
            ),
            optional("encoding", _("Encoding"), {name: name for name in _ENCODINGS}),
            optional("fiscal_start", _("Fiscal year starts in month"), ui.numbered(range(1, 13))),
            optional("dash", _("A dash means"), dashes),
            dmc.Button(_("Read again"), id="data-again", variant="default"),
        ),
        open=open or bool(last),
    )
