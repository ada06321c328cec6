"""Taking files in: by drop or paste, through the review step, into the workspace."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from nowcast_core.data.series import TARGET
from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options, Question, Ranges
from nowcast_core.reading.findings import MAX_BYTES, MEGABYTE
from nowcast_ui.dashboard.components import dialogue, note, toolbar
from nowcast_ui.dashboard.data import editing, grid, imports, questions, review
from nowcast_ui.dashboard.data.imports import Upload
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import download, on_change, on_click
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.session import Choices, Stored, dataset_name, workspace
from nowcast_ui.exports.data_template import template
from nowcast_ui.language.i18n import _

STATUS, REVIEW, _JOB, _DONE = "data-status", "data-review", "data-job", "data-job-done"
_TOKEN = State("data-token", "data", allow_optional=True)


def _on(*dependencies: Input | State) -> Callable[..., Any]:
    return callback(*dependencies, prevent_initial_call=True)


def intake_card() -> Component:
    small = kept_items.small_button
    demos = [one for one in workspace().data.list() if one.demo]
    drop = dcc.Upload(
        [
            dmc.Button(_("Choose files")),
            html.Span(
                [
                    html.Strong(_("or drop them here, as they were published.")),
                    html.Span(
                        _("Excel, ODS or CSV, up to {limit} MB each.", limit=MAX_BYTES // MEGABYTE),
                        className="muted",
                    ),
                ]
            ),
        ],
        id="data-upload",
        multiple=True,
        className="drop",
        className_active="drop drop-active",
    )
    others = html.Div(
        [
            small(_("Paste cells"), "data-paste-open"),
            small(_("Download a template"), "data-template"),
            *(small(dataset_name(one), {"data-demo": one.id}) for one in demos),
        ],
        className="other-ways",
    )
    cells = dmc.Textarea(
        id="data-pasted",
        label=_("Copy the cells in Excel, with their headings and periods, and paste them here."),
        autosize=True,
        minRows=10,
        maxRows=10,
        **{"data-autofocus": "true"},
    )
    read = toolbar(dmc.Button(_("Read the cells"), id="data-paste", mt="sm"))
    paste = dialogue("data-paste-box", _("Paste cells"), cells, read, size="xl")
    stores = dcc.Store(id=_JOB), dcc.Store(id=_DONE)
    return html.Div([drop, others, paste, *stores], className="intake", **imports.limits(STATUS))


def _start(upload: Upload, step: str) -> None:
    """Have `_advance` read the upload. Until that succeeds, an open review stays as it is."""
    set_props(_JOB, {"data": {"token": imports.hold(upload), "step": step}})


def _take(files: Sequence[File], token: str | None) -> None:
    """Files that come during a review join it."""
    before = imports.held(token) if token else Upload(files=())
    names = {file.name for file in files}
    kept = [file for file in before.files if file.name not in names]
    _start(replace(before, files=(*kept, *files)), "more" if token else "first")


def _read(token: str, step: str, current: str) -> dict[str, Any]:
    """Store a known kind of file at once, and draw the review of any other."""
    upload = imports.held(token)
    if step == "first" and (known := imports.recognised(upload.files, current)):
        upload, data = known
        imports.release(token)
        if not imports.is_news(upload, data):
            return {"same": upload.dataset}
        return {"updated": imports.store(upload, None, "", upload.date())}
    try:
        read = imports.first_reading(upload.files, upload.options, current)
    except Question as asked:
        return {"review": review.question(token, asked)}
    except InputError as error:
        names = ", ".join(file.name for file in upload.files)
        workspace().database.record("upload", "file", names, failure=error.message)
        raise
    imports.hold(replace(upload, reading=read.reading) if step == "again" else read, token)
    return {"review": review.review(token, current)}


@on_change(Input(_JOB, "data"), Input(_DONE, "data"), _TOKEN)
def _advance(choices: Choices, job: Stored, _done: Stored, before: str | None) -> None:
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
        name = workspace().data.get(result["same"]).name
        text = _(
            "“{name}” already has every figure in these files, so nothing was stored.", name=name
        )
        set_props(STATUS, {"children": note(text)})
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
    set_props(STATUS, {"children": note([text, " ", link])})
    set_props(REVIEW, {"children": None})
    set_props("data-tabs", {"value": "vintages" if update else "edge"})
    choices.refresh(dataset=dataset, vintage=None, as_of=None)


@_on(Input("data-upload", "contents"), State("data-upload", "filename"), _TOKEN)
def _upload(contents: list[str] | None, names: list[str], token: str | None) -> None:
    if contents:
        set_props("data-upload", {"contents": None})
        pairs = zip(names, contents, strict=True)
        _take([File(name, kept_items.uploaded(body, name)) for name, body in pairs], token)


@_on(Input("data-paste-open", "n_clicks"))
def _open_paste(_clicks: int) -> None:
    set_props("data-paste-box", {"opened": True})


@_on(Input("data-paste", "n_clicks"), State("data-pasted", "value"), _TOKEN)
def _paste(_clicks: int, text: str | None, token: str | None) -> None:
    if not text or not text.strip():
        raise InputError("Paste some cells first.")
    count = len(imports.held(token).files) if token else 0
    name = _("Pasted cells") + (f" {count + 1}" if count else "")
    _take([File(f"{name}.txt", text.encode("utf-8-sig", "replace"))], token)
    set_props("data-paste-box", {"opened": False})
    set_props("data-pasted", {"value": ""})


@_on(Input({"data-answer": ALL, "value": ALL}, "n_clicks"), _TOKEN)
def _answer(_clicks: list[int | None], token: str) -> None:
    button, upload = kept_items.clicked(), imports.held(token)
    options = Options(**vars(upload.options) | {button["data-answer"]: button["value"]})
    _start(replace(upload, options=options), "more")


@_on(
    Input("data-again", "n_clicks"),
    *(State(f"data-range-{name}", "value") for name in ("sheet", "periods", "values")),
    *(State(f"data-{name}", "value") for name in ("sheets", "encoding", "fiscal", "dash")),
    _TOKEN,
)
def _read_again(_clicks: int, sheet: str, periods: str, values: str, *more: Any) -> None:
    sheets, encoding, fiscal, dash, token = more
    upload = imports.held(token)
    ranges = [one for one in upload.options.ranges if one.sheet != sheet]
    ranges += [Ranges(sheet=sheet, periods=periods, values=values)] if periods or values else []
    changes = {"ranges": ranges, "sheets": sheets, "encoding": encoding, "dash": dash}
    changes["fiscal_start"] = int(fiscal) if fiscal else None
    _start(replace(upload, options=Options(**vars(upload.options) | changes)), "again")


@on_change(
    Input("data-destination", "value"), Input("data-keep", "checked", allow_optional=True), _TOKEN
)
def _redirect(choices: Choices, destination: str, keep: bool | None, token: str) -> None:
    dataset = None if destination == "new" else destination
    imports.hold(replace(imports.held(token), dataset=dataset, keep=keep is not False), token)
    set_props(REVIEW, {"children": review.review(token, choices.dataset)})


@editing.with_rows("review", Input("data-target", "value"))
def _choose_target(name: str, rows: list[grid.Cells], *context: Stored) -> None:
    if any(row["series"] == name and row["block"] != TARGET for row in rows):
        editing.change("review", rows, {name: {"block": TARGET}}, *context)


@on_click(
    "data-import",
    State(grid.part("grid", "review"), "rowData"),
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


@_on(Input("data-cancel", "n_clicks"), _TOKEN)
def _cancel(_clicks: int, token: str) -> None:
    imports.release(token)
    set_props(REVIEW, {"children": None})
    set_props(STATUS, {"children": None})


@on_change(Input({"data-demo": ALL}, "n_clicks"))
def _demo(choices: Choices, _clicks: list[int | None]) -> None:
    choices.save(dataset=kept_items.clicked()["data-demo"])
    set_props(STATUS, {"children": None})


@on_click("data-template")
def _template(_choices: Choices) -> None:
    download(template(), "nowcast-template.xlsx")
