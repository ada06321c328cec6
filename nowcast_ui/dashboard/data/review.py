"""The review step: what was found in each sheet, and the series to be stored."""

import datetime
from dataclasses import replace
from pathlib import PurePath

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET
from nowcast_core.messages import InputError
from nowcast_core.reading import Question, Reading
from nowcast_core.reading.cells import column_name
from nowcast_core.reading.findings import SheetReport, listed
from nowcast_core.reading.meaning import warning_signs
from nowcast_ui.dashboard.components import (
    Node,
    answer,
    card,
    folded,
    muted,
    note,
    notes,
    segmented,
    select,
    toolbar,
)
from nowcast_ui.dashboard.data import grid, imports, questions, vintages
from nowcast_ui.dashboard.data.imports import Upload
from nowcast_ui.dashboard.shell.session import dataset_name, workspace
from nowcast_ui.language.i18n import _, tr
from nowcast_ui.language.units import series_names

_ENCODINGS = ["utf-8", "cp1251", "cp1252", "cp1250", "cp866", "koi8-r", "kz1048"]
_ENCODINGS += ["gb18030", "big5", "shift_jis"]
_MOST_SHEETS = 30


def _frame(token: str, *children: Node) -> Component:
    return html.Div([dcc.Store(id="data-token", data=token), *children], className="stack review")


def _cancel() -> Component:
    return dmc.Button(_("Cancel"), id="data-cancel", variant="default")


def question(token: str, asked: Question) -> Component:
    buttons = [
        dmc.Button(tr(text), id={"data-answer": asked.option, "value": value})
        for text, value in asked.answers
    ]
    return _frame(
        token,
        answer(_("One question before the file can be read."), tr(asked.question)),
        toolbar(*buttons, _cancel()),
    )


def review(token: str, current: str) -> Component:
    upload = imports.held(token)
    reading = upload.reading
    assert reading
    files = listed([file.name for file in upload.files], 4)
    if not reading.series:
        advice = _("Point at the periods and the values below, or cancel. Nothing has changed.")
        return _frame(
            token,
            answer(_("No figures with periods were found in {files}.", files=files), advice),
            notes(reading.notes),
            _reading_options(upload, reading, open=True),
            _sheets(reading, open=True),
            toolbar(_cancel()),
        )
    found = answer(
        _("Series found in {files}: {count}.", files=files, count=len(reading.series)),
        _("Check the target, blocks and forms, then import. Nothing is stored until you do."),
    )
    try:
        middle = _proposal(token, upload, current)
    except InputError as error:
        middle = [note(error.message, "error"), toolbar(_destination(upload, current), _cancel())]
    return _frame(token, found, *middle, _sheets(reading), _reading_options(upload, reading))


def _destination(upload: Upload, current: str) -> Component | None:
    dataset = workspace().data.get(upload.dataset or current)
    if dataset.demo:
        return None
    places = {
        "new": _("A new data set"),
        dataset.id: _("Update “{name}”", name=dataset_name(dataset)),
    }
    return segmented("data-destination", _("Where the figures go"), places, upload.dataset or "new")


def _proposal(token: str, upload: Upload, current: str) -> list[Component | None]:
    assert upload.reading
    proposal, renames = imports.propose(upload)
    data = proposal.data
    imports.hold(replace(upload, proposed=data), token)
    flags = warning_signs.flags(data)
    for one in upload.reading.series:
        flags[one.name] = [*one.notes, *flags.get(one.name, ())]
    rows = grid.cells_of(data, flags, proposal.reasons)
    target = next((row for row in data.table if row.block == TARGET), None)
    quarterly = series_names(row for row in data.table if row.frequency == "Q")
    found = upload.reading.series
    main = next((one for one in found if target and one.name == target.series), found[0])
    settings = toolbar(
        _destination(upload, current),
        dmc.TextInput(
            id="data-name",
            label=_("Name"),
            value=PurePath(main.file).stem[:80],
            display="none" if upload.dataset else None,
            w=220,
        ),
        dmc.TextInput(
            id="data-date",
            label=_("Data of"),
            value=upload.date() or datetime.date.today().isoformat(),
            inputProps={"type": "date"},
            w=150,
        ),
        select(
            "data-target",
            quarterly,
            target.series if target else None,
            label=_("Target"),
            searchable=True,
            display=None if quarterly else "none",
            flex="1 1 200px",
            maw=460,
        ),
        html.Div([_cancel(), dmc.Button(_("Import"), id="data-import")], className="actions"),
    )
    remarks = [
        _(
            "'{new}' has the figures of '{old}', and is taken to be the same series.",
            new=new,
            old=old,
        )
        for new, old in renames.items()
    ]
    if proposal.versions:
        remarks.append(
            _(
                "Series that repeat one in use, in another form or on another base: {count}. They "
                "are left out, at the foot of the table.",
                count=len(proposal.versions),
            )
        )
    if dates := {one.date for own in proposal.editions.values() for one in own}:
        remarks.append(_("Dated vintages in these files: {count}. Each is kept.", count=len(dates)))
    flagged = [flag for row in data.table if row.block for flag in flags.get(row.series, ())]
    return [
        card(None, settings, className="review-settings"),
        html.Div(questions.panel(data, rows), id=questions.PLACE, className="stack"),
        html.Div(grid.target_note(rows), id="data-target-note"),
        notes(remarks, "info"),
        notes([*data.notes, *flagged]),
        _changes(upload, data) if upload.dataset else None,
        card(
            _("Series table"),
            grid.series_grid("review", rows),
            subtitle=_("Point at a cell to see why it was inferred, and click it to correct it."),
        ),
    ]


def _changes(upload: Upload, data: Dataset) -> Component:
    old = workspace().data.load(str(upload.dataset))
    keep = dmc.Checkbox(
        id="data-keep", label=_("Keep the series that these files lack"), checked=upload.keep
    )
    return card(_("What the update changes"), vintages.changes_summary(old, data, {}), actions=keep)


def _sheet_name(sheet: SheetReport) -> str:
    return sheet.file if sheet.file == sheet.sheet else f"{sheet.file} · {sheet.sheet}"


def _sheets(reading: Reading, open: bool = False) -> Component:
    """Each sheet's account, over its top left corner."""
    parts = []
    for sheet in reading.sheets[:_MOST_SHEETS]:
        account = " ".join(map(tr, (*sheet.tables[:6], *sheet.skipped)))
        summary = html.Summary(
            [html.Strong(_sheet_name(sheet)), " ", html.Span(account, className="muted")]
        )
        parts.append(
            html.Details([summary, _preview(sheet)], open=open and sheet is reading.sheets[0])
        )
    rest = _("The first {shown} of {count} are shown.", shown=len(parts), count=len(reading.sheets))
    return card(
        _("What was found in each sheet"),
        *parts,
        footnote=rest if len(parts) < len(reading.sheets) else "",
        className="sheets",
    )


def _preview(sheet: SheetReport) -> Component | None:
    if not sheet.preview:
        return None
    letters = [html.Th(column_name(c), scope="col") for c in range(len(sheet.preview[0]))]
    rows = [
        html.Tr([html.Th(index, scope="row"), *map(html.Td, row)])
        for index, row in enumerate(sheet.preview, 1)
    ]
    drawn = html.Table([html.Thead(html.Tr([html.Td(), *letters])), html.Tbody(rows)])
    return html.Div(drawn, className="scroll preview", tabIndex=0)


def _reading_options(upload: Upload, reading: Reading, open: bool = False) -> Component:
    options = upload.options
    names = {sheet.sheet: sheet.sheet for sheet in reading.sheets}
    last = options.ranges[-1] if options.ranges else None
    unread = next((sheet.sheet for sheet in reading.sheets if not sheet.tables), next(iter(names)))
    dashes = {"zero": _("Zero"), "missing": _("No figure")}
    months = {str(month): str(month) for month in range(1, 13)}

    def cells(part: str, label: str, example: str) -> Component:
        id, value = f"data-range-{part}", getattr(last, part, "")
        return dmc.TextInput(id=id, value=value, label=label, placeholder=example, w=150)

    def optional(id: str, label: str, choices: dict[str, str], value: object) -> Component:
        look = {"placeholder": _("Automatic"), "allowDeselect": True, "miw": 160}
        return select(id, choices, str(value) if value else None, label=label, **look)

    return folded(
        _("Read it differently"),
        muted(
            _(
                "If a table was missed or misread, give the cells of its periods and of its "
                "values, as Excel names them. Names are taken from the cells above or to the left."
            )
        ),
        toolbar(
            select(
                "data-range-sheet", names, last.sheet if last else unread, label=_("Sheet"), w=200
            ),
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
            optional("data-encoding", _("Encoding"), {e: e for e in _ENCODINGS}, options.encoding),
            optional("data-fiscal", _("Fiscal year starts in month"), months, options.fiscal_start),
            optional("data-dash", _("A dash means"), dashes, options.dash),
            dmc.Button(_("Read again"), id="data-again", variant="default"),
        ),
        open=open or bool(last),
    )
