"""Taking files in: by drop or paste, through the review step, into the workspace."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, dcc, html, set_props
from dash.exceptions import PreventUpdate

from nowcast_core.data.series import TARGET
from nowcast_core.data.vintages import compare
from nowcast_core.messages import InputError
from nowcast_core.reading import File, Question, Ranges, survey
from nowcast_core.reading.findings import MAX_BYTES, MEGABYTE
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.data import editing, grid, imports, questions, review
from nowcast_ui.dashboard.data.imports import Upload
from nowcast_ui.dashboard.shell.actions import Trigger, download, on_change, on_click, on_upload
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.session import Choices, Stored, dataset_name, workspace
from nowcast_ui.exports.data_template import template
from nowcast_ui.language.i18n import _

STATUS, REVIEW, _JOB, _DONE = "data-status", "data-review", "data-job", "data-job-done"
_TOKEN = State("data-token", "data", allow_optional=True)
_OPTIONS = ("sheets", "encoding", "fiscal_start", "dash")


def intake_card() -> ui.Component:
    demos = [one for one in workspace().data.list() if one.demo]
    kinds = _("Excel, ODS or CSV, up to {limit} MB each.", limit=MAX_BYTES // MEGABYTE)
    invitation = html.Strong(_("or drop them here, as they were published."))
    drop = dcc.Upload(
        [
            dmc.Button(_("Choose files")),
            html.Span([invitation, html.Span(kinds, className="muted")]),
        ],
        id="data-upload",
        multiple=True,
        className="drop",
        className_active="drop drop-active",
    )
    others = html.Div(
        [
            ui.small_button(_("Paste cells"), "data-paste-open"),
            ui.small_button(_("Download a template"), "data-template"),
            *(ui.small_button(dataset_name(one), {"data-demo": one.id}) for one in demos),
        ],
        className="other-ways",
    )
    cells = dmc.Textarea(
        id="data-pasted",
        label=_("Copy the cells in Excel, with their headings and periods, and paste them here."),
        autosize=True,
        minRows=10,
        maxRows=10,
        **ui.marked(autofocus="true"),
    )
    read = ui.toolbar(dmc.Button(_("Read the cells"), id="data-paste", mt="sm"))
    paste = ui.dialogue("data-paste-box", _("Paste cells"), cells, read, size="xl")
    stores = dcc.Store(id=_JOB), dcc.Store(id=_DONE)
    return html.Div([drop, others, paste, *stores], className="intake", **imports.limits(STATUS))


def _start(upload: Upload, step: str) -> None:
    """Have `_advance` read the upload. Until that succeeds, an open review stays as it is."""
    set_props(_JOB, {"data": {"token": imports.hold(upload), "step": step}})


@on_upload("data-upload", _TOKEN)
def _take(_choices: Choices, files: Sequence[File], token: str | None) -> None:
    """Files that come during a review join it."""
    before = imports.held(token) if token else Upload(files=())
    names = {file.name for file in files}
    kept = [file for file in before.files if file.name not in names]
    _start(replace(before, files=(*kept, *files)), "more" if token else "first")


def _read(token: str, step: str, current: str) -> dict[str, Any]:
    """Store a known kind of file at once, and draw the review of any other."""
    upload, sets = imports.held(token), workspace().data
    if step == "first" and (known := imports.recognised(upload.files, current)):
        upload, data = known
        imports.release(token)
        if compare(sets.load(str(upload.dataset)), data, {}):
            return {"updated": imports.store(upload, None, "", upload.date(), ())}
        name = sets.get(str(upload.dataset)).name
        same = _(
            "“{name}” already has every figure in these files, so nothing was stored.", name=name
        )
        return {"same": ui.note(same)}
    try:
        upload = replace(upload, reading=survey(upload.files, upload.options))
        if step != "again":
            dataset = imports.usual_destination(upload.reading, current)
            upload = replace(upload, dataset=dataset, keep=True)
    except Question as asked:
        return {"review": review.question(token, asked)}
    except InputError as error:
        names = ", ".join(file.name for file in upload.files)
        workspace().database.record("upload", "file", names, failure=error.message)
        raise
    return {"review": review.review(upload, token, current)}


@on_change(Input(_JOB, "data"), Trigger(_DONE), _TOKEN)
def _advance(choices: Choices, job: Stored, before: str | None) -> None:
    if not job:
        raise PreventUpdate
    result, waiting = outcome(
        _("Reading the files"),
        lambda _progress: _read(job["token"], job["step"], choices.dataset),
        job["token"],
        _DONE,
        keep=True,
    )
    set_props(STATUS, {"children": waiting})
    if not result:
        return
    if "review" in result:
        set_props(REVIEW, {"children": result["review"]})
        if before and before != job["token"]:
            imports.release(before)
    elif "same" in result:
        set_props(STATUS, {"children": result["same"]})
    else:
        _show_stored(result["updated"], choices, update=True)


def _show_stored(dataset: str, choices: Choices, update: bool) -> None:
    name = workspace().data.get(dataset).name
    if update:
        text = _("“{name}” has a new vintage, read as its earlier files were.", name=name)
        link = dcc.Link(_("See how it moved the nowcast"), href="/changes")
    else:
        text = _("“{name}” was imported.", name=name)
        link = dcc.Link(_("See the nowcast"), href="/")
    set_props(STATUS, {"children": ui.note([text, " ", link])})
    set_props(REVIEW, {"children": None})
    set_props("data-tabs", {"value": "vintages" if update else "edge"})
    choices.refresh(dataset=dataset, vintage=None, as_of=None)


@on_click("data-paste-open")
def _open_paste(_choices: Choices) -> None:
    set_props("data-paste-box", {"opened": True})


@on_click("data-paste", State("data-pasted", "value"), _TOKEN)
def _paste(choices: Choices, text: str | None, token: str | None) -> None:
    if not text or not text.strip():
        raise InputError("Paste some cells first.")
    count = len(imports.held(token).files) if token else 0
    name = _("Pasted cells") + (f" {count + 1}" if count else "")
    _take(choices, [File(f"{name}.txt", text.encode("utf-8-sig", "replace"))], token)
    set_props("data-paste-box", {"opened": False})
    set_props("data-pasted", {"value": ""})


@on_click({"data-answer": ALL, "value": ALL}, _TOKEN)
def _answer(_choices: Choices, button: ui.Props, token: str) -> None:
    _start(imports.held(token).with_options({button["data-answer"]: button["value"]}), "more")


@on_click(
    "data-again",
    _TOKEN,
    *(State(f"data-range-{name}", "value") for name in ("sheet", "periods", "values")),
    *(State(f"data-{name}", "value") for name in _OPTIONS),
)
def _read_again(
    _choices: Choices, token: str, sheet: str, periods: str, values: str, *chosen: object
) -> None:
    upload = imports.held(token)
    ranges = [one for one in upload.options.ranges if one.sheet != sheet]
    ranges += [Ranges(sheet=sheet, periods=periods, values=values)] if periods or values else []
    _start(upload.with_options(dict(zip(_OPTIONS, chosen, strict=True), ranges=ranges)), "again")


@on_change(
    Input("data-destination", "value"), Input("data-keep", "checked", allow_optional=True), _TOKEN
)
def _redirect(choices: Choices, destination: str, keep: bool | None, token: str) -> None:
    dataset = None if destination == "new" else destination
    upload = replace(imports.held(token), dataset=dataset, keep=keep is not False)
    set_props(REVIEW, {"children": review.review(upload, token, choices.dataset)})


@on_change(Input("data-target", "value"), editing.REVIEWED)
def _choose_target(choices: Choices, name: str, rows: list[grid.Cells]) -> None:
    if any(row["series"] == name and row["block"] != TARGET for row in rows):
        editing.change(choices, rows, None, {name: {"block": TARGET}})


@on_click(
    "data-import",
    editing.REVIEWED,
    State("data-name", "value"),
    State("data-date", "value"),
    _TOKEN,
    running=[(Output("data-import", "loading"), True, False)],
)
def _import(choices: Choices, rows: list[grid.Cells], name: str, date: str, token: str) -> None:
    upload = imports.held(token)
    assert upload.proposed
    doubts = questions.unanswered(upload.proposed, {row["series"]: row for row in rows})
    table = [grid.as_row(row) for row in rows]
    dataset = imports.store(upload, table, name, date.strip() or None, doubts)
    imports.release(token)
    _show_stored(dataset, choices, update=upload.dataset is not None)


@on_click("data-cancel", _TOKEN)
def _cancel(_choices: Choices, token: str) -> None:
    imports.release(token)
    set_props(REVIEW, {"children": None})
    set_props(STATUS, {"children": None})


@on_click({"data-demo": ALL})
def _demo(choices: Choices, button: dict[str, str]) -> None:
    choices.save(dataset=button["data-demo"])
    set_props(STATUS, {"children": None})


@on_click("data-template")
def _template(_choices: Choices) -> None:
    download(template(), "nowcast-template.xlsx")
