"""Tables and charts as an Excel workbook. Text is always text, and never a formula or a link."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Chart, Heat, Table
from nowcast_ui.drawing.slide import Part, Workbook
from nowcast_ui.exports.office_chart import Native, legal
from nowcast_ui.language.i18n import _

_CHART_ROWS, _CHART_SIZE = 20, {"width": 820, "height": 380}
_LONGEST_CELL, _LONGEST_NAME = 32_767, 31
_HEADING = {"bold": True, "text_wrap": True, "bottom": 1, "valign": "bottom"}


def workbook(content: Workbook, about: Iterable[str] = ()) -> bytes:
    """A sheet for each part, or named sheets of several. The lines `about` head every sheet.

    A chart comes as a native chart above all its numbers, unrounded.
    """
    named = content.items() if isinstance(content, Mapping) else [(p.title, p) for p in content]
    book = _Book(list(about))
    for name, parts in named:
        book.add(name, [parts] if isinstance(parts, Chart | Table) else parts)
    return book.finish()


def cells(table: Table, sheet: str) -> bytes:
    """A workbook of one bare table, as PowerPoint keeps behind each chart."""
    book = _Book([])
    book.grid(book.sheet(sheet), 0, table)
    return book.finish()


class _Book:
    def __init__(self, about: list[str]) -> None:
        self._file, self._about = io.BytesIO(), about
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._style = cache(lambda **properties: self._book.add_format(properties))
        self._charts: list[tuple[Worksheet, int, Chart]] = []

    def _text(self, sheet: Worksheet, row: int, column: int, text: str, **style: Any) -> None:
        # XlsxWriter would take <r>...</r> for its own markup.
        text = legal(text)[: _LONGEST_CELL - 1] + " " * text.startswith("<r>")
        # The quote prefix keeps it text even after someone edits the cell.
        quoted = text.startswith(("=", "+", "-", "@"))
        sheet.write_string(row, column, text, self._style(quote_prefix=quoted, **style))

    def sheet(self, name: str) -> Worksheet:
        words = re.sub(r"[\W_]+", " ", name).strip() or _("Sheet")
        if len(words) > _LONGEST_NAME:
            words = words[: _LONGEST_NAME + 1].rsplit(" ", 1)[0]
        # Excel keeps the name History for itself.
        taken = {"history", *(one.name.lower() for one in self._book.worksheets())}
        endings = ("", *(f" {count}" for count in range(2, len(taken) + 2)))
        names = (words[: _LONGEST_NAME - len(ending)] + ending for ending in endings)
        sheet = self._book.add_worksheet(next(one for one in names if one.lower() not in taken))
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        return sheet

    def add(self, name: str, parts: Sequence[Part]) -> None:
        sheet, row = self.sheet(name), 0
        sheet.hide_gridlines(2)
        for row, line in enumerate(self._about, 1):
            self._text(sheet, row - 1, 0, line, font_color=theme.MUTED)
        widths: dict[int, int] = {}
        for part in parts:
            table = part.table() if isinstance(part, Chart) else part
            row += bool(row)
            self._text(sheet, row, 0, table.title, bold=True, font_size=13, font_color=theme.ACCENT)
            for line in filter(None, dict.fromkeys([table.note, part.note])):
                row += 1
                self._text(sheet, row, 0, line, font_color=theme.MUTED)
            row += 1
            heat = [one for one in getattr(part, "layers", ()) if isinstance(one, Heat)]
            if heat:
                _colour_scale(sheet, row, table, heat[0])
            elif isinstance(part, Chart) and part.x:
                self._charts.append((sheet, row, part))
                row += _CHART_ROWS
            if len(parts) == 1 and row < _CHART_ROWS < len(table.rows):
                sheet.freeze_panes(row + 1, 1)
            row = self.grid(sheet, row, table)
            for column, heading in enumerate(table.columns):
                texts = [len(r[column]) for r in table.rows if isinstance(r[column], str)]
                if column and column == len(table.columns) - 1:
                    texts.clear()  # The last column's text may run on to the right.
                longest = max([11, *map(len, heading.split()), len(heading) // 2, *texts])
                widths[column] = max(widths.get(column, 0), min(longest + 2, 70))
        for column, width in widths.items():
            sheet.set_column(column, column, width)

    def grid(self, sheet: Worksheet, top: int, table: Table) -> int:
        """Write the headings and the rows, and return the next free row."""
        for column, heading in enumerate(table.columns):
            values = [row[column] for row in table.rows]
            figures = any(isinstance(value, int | float) for value in values)
            side = {"align": "right"} if figures else {"align": "left", "indent": int(column > 0)}
            self._text(sheet, top, column, heading, **side, **_HEADING)
            digits = f"#,##{0:.{table.digits_of(column)}f}"
            for index, value in enumerate(values):
                row, bold = top + 1 + index, index in table.strong
                if isinstance(value, int | float) and not isinstance(value, bool):
                    shape = digits if isinstance(value, float) else "0"
                    style = self._style(num_format=shape, bold=bold, **side)
                    sheet.write_number(row, column, value, style)
                elif value is not None:
                    self._text(sheet, row, column, str(value), bold=bold, **side)
        return top + 1 + len(table.rows)

    def finish(self) -> bytes:
        """XlsxWriter anchors a stand-in for each chart, which is then swapped for the real one."""
        drawn, top = {}, 0
        source = self.sheet(_("Chart data")) if self._charts else None
        for count, (sheet, row, chart) in enumerate(self._charts, 1):
            assert source
            native = Native(chart)
            self._text(source, top, 0, chart.title, bold=True, font_color=theme.ACCENT)
            drawn[f"xl/charts/chart{count}.xml"] = native.xml(source.name, top + 1, 10, titled=True)
            top = self.grid(source, top + 1, native.table()) + 1
            source.set_column(0, len(native.series), 16)
            stand_in = self._book.add_chart({"type": "line"})
            stand_in.add_series({"values": [source.name, top, 0, top, 0]})
            stand_in.set_size(_CHART_SIZE)
            sheet.insert_chart(row, 0, stand_in, {"object_position": 2})
        self._book.close()
        return with_parts(self._file.getvalue(), drawn)


def _colour_scale(sheet: Worksheet, top: int, table: Table, heat: Heat) -> None:
    rule: dict[str, Any] = {"type": "3_color_scale"}
    for end, sign, colour in zip(("min", "mid", "max"), (-1, 0, 1), heat.colours, strict=True):
        rule |= {f"{end}_type": "num", f"{end}_value": sign * heat.limit}
        rule[f"{end}_color"] = theme.tint(colour, 0.65)
    sheet.conditional_format(top + 1, 1, top + len(table.rows), len(table.columns) - 1, rule)


def with_parts(package: bytes, parts: Mapping[str, bytes]) -> bytes:
    """An Office file with some of its parts replaced."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(package)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, parts.get(name) or old.read(name))
    return result.getvalue()
