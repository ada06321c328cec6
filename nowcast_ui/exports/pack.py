"""A record as a file of any of the three kinds."""

import base64
import re

from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.workspace import Document, Round, Workspace
from nowcast_ui.workspace.shapes.record import Record

KINDS = {"pptx": "PowerPoint", "xlsx": "Excel", "html": "HTML"}
ENDINGS = tuple(f".{kind}" for kind in KINDS)
TEMPLATE = "template"
"""The kind of document that holds a bank's PowerPoint template."""


def export(
    record: Record,
    kind: str,
    frozen: Round | str | None = None,
    template: tuple[bytes, str] | None = None,
) -> bytes:
    """`template` is the bank's PowerPoint file with its name."""
    shown = deck(record, frozen)
    if kind == "pptx":
        from nowcast_ui.exports.bank_template import open_template
        from nowcast_ui.exports.powerpoint import powerpoint

        return powerpoint(shown, template and open_template(*template))
    if kind == "xlsx":
        from nowcast_ui.exhibits.meeting.sheets import sheets
        from nowcast_ui.exports.excel import workbook

        return workbook(sheets(record, shown), [shown.stamp])
    from nowcast_ui.exports.web import web_page

    return web_page(shown)


def template_in_use(workspace: Workspace) -> Document | None:
    """The latest one. Deleting it brings back the one before."""
    return next(iter(reversed(workspace.documents.list("", TEMPLATE))), None)


def download(
    workspace: Workspace, record: Record, kind: str, frozen: Round | None
) -> tuple[bytes, str]:
    """The file, on the workspace's template, and its name."""
    kept = template_in_use(workspace) if kind == "pptx" else None
    template = (base64.b64decode(kept.body["content"]), kept.name) if kept else None
    return export(record, kind, frozen, template), file_name(record, kind, frozen)


def file_name(record: Record, kind: str, frozen: Round | None = None) -> str:
    """Only letters, digits and dashes, which every system takes."""
    name = frozen.name if frozen else record.result().headline.period
    words = re.findall(r"[^\W_]+", name[:60])
    return "-".join(["Nowcast", *words, record.data_date or record.forecast["as_of"]]) + f".{kind}"
