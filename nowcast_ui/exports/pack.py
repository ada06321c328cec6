"""A record as a file of any of the three kinds."""

import re

from nowcast_ui.exhibits.meeting.slides import Named, deck
from nowcast_ui.workspace.shapes.record import Record

ENDINGS = (".pptx", ".xlsx", ".html")


def export(
    record: Record,
    kind: str,
    frozen: Named | str | None = None,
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


def file_name(record: Record, kind: str, frozen: Named | None = None) -> str:
    """Only letters, digits and dashes, which every system takes."""
    name = frozen.name if frozen else record.result().headline.period
    words = re.findall(r"[^\W_]+", name[:60])
    return "-".join(["Nowcast", *words, record.data_date or record.forecast["as_of"]]) + f".{kind}"
