"""A deck as a PowerPoint file, whose charts, tables and text can all be edited there."""

import copy
import io
from collections.abc import Sequence
from datetime import UTC, datetime

from pptx.chart.data import ChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE
from pptx.enum.shapes import PP_PLACEHOLDER as Kind
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.shapes.autoshape import Shape
from pptx.slide import SlideLayout
from pptx.text.text import Font, TextFrame
from pptx.util import Emu, Pt

from nowcast_ui.drawing import slide_layout, theme
from nowcast_ui.drawing.charts import Chart
from nowcast_ui.drawing.slide import Deck, Slide
from nowcast_ui.drawing.slide_layout import Box, Cells, Placed, Text
from nowcast_ui.exports.bank_template import TITLES, Template, box_of, open_template, placeholders
from nowcast_ui.exports.excel import cells
from nowcast_ui.exports.office_chart import Native, legal
from nowcast_ui.language.i18n import language

_SHEET = "Data"
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_RULE = '<a:lnB {ns} w="9525"><a:solidFill><a:srgbClr val="{colour}"/></a:solidFill></a:lnB>'


def powerpoint(deck: Deck, template: Template | None = None) -> bytes:
    template = template or open_template(None)
    _Page(template, template.cover).cover(deck)
    for slide in deck.slides.values():
        _Page(template, template.content).show(slide, deck.stamp)
    for made in template.presentation.slides:
        for run in made.element.xpath(".//a:r/a:rPr"):
            run.set("lang", language())
    about = template.presentation.core_properties
    about.title, about.subject = legal(deck.title)[:255], legal(deck.stamp)[:255]
    about.author = about.last_modified_by = "Nowcast"
    about.comments, about.language = "", language()
    about.created = about.modified = datetime.now(UTC)
    file = io.BytesIO()
    template.presentation.save(file)
    return file.getvalue()


class _Written(ChartData):
    """A chart that writes itself, since python-pptx cannot put lines, bars and bands in one."""

    def __init__(self, native: Native, size: float) -> None:
        super().__init__()
        self._native, self._size = native, size

    def xml_bytes(self, chart_type: XL_CHART_TYPE) -> bytes:
        return self._native.xml(_SHEET, 0, self._size)

    @property
    def xlsx_blob(self) -> bytes:
        return cells(self._native.table(), _SHEET)


class _Page:
    def __init__(self, template: Template, sheet: SlideLayout) -> None:
        self._template, self._unit = template, template.unit
        self._slide = template.presentation.slides.add_slide(sheet)
        self._shapes = self._slide.shapes

    def cover(self, deck: Deck) -> None:
        self._title(deck.title, slide_layout.COVER_SIZE)
        subtitles = placeholders(self._slide, (Kind.SUBTITLE,))
        shape = subtitles[0] if subtitles else self._box(self._under_title())
        self._fill(shape, deck.lines, slide_layout.LINES_SIZE)
        self._tidy()

    def show(self, slide: Slide, stamp: str) -> None:
        self._title(slide.title, slide_layout.TITLE_SIZE)
        self._tidy()
        for one in slide_layout.arrange(slide, self._template.body):
            if isinstance(one.content, Text):
                frame, bold = self._box(one.box).text_frame, one.content.role == "caption"
                self._write(frame, one.content.paragraphs, one.size, bold)
            elif isinstance(one.content, Cells):
                self._table(one.content, one)
            else:
                self._chart(one.content, one)
        self._fill(self._box(self._template.foot), [stamp], 11)
        for number in placeholders(self._template.content, (Kind.SLIDE_NUMBER,)):
            free = 1 + max(shape.shape_id for shape in self._shapes)
            element = copy.deepcopy(number.element)
            element.xpath(".//p:cNvPr")[0].set("id", str(free))
            self._shapes.element.insert_element_before(element, "p:extLst")

    def _title(self, text: str, largest: float) -> None:
        """Never larger than the template's own titles."""
        sheet = self._slide.slide_layout
        own = placeholders(sheet, TITLES)[0].element.xpath(".//a:lvl1pPr/a:defRPr/@sz")
        own += sheet.slide_master.element.xpath(".//p:titleStyle/a:lvl1pPr/a:defRPr/@sz")
        sizes = [largest, *(Pt(int(size) / 100) / self._unit for size in own[:1])]
        self._fill(placeholders(self._slide, TITLES)[0], [text], min(sizes))

    def _under_title(self) -> Box:
        title, body = box_of(placeholders(self._slide, TITLES)[0], self._unit), self._template.body
        top = title.top + title.height
        return title._replace(top=top, height=max(body.top + body.height - top, 80))

    def _tidy(self) -> None:
        """An empty placeholder would show its prompt while the slide is edited."""
        for shape in list(self._slide.placeholders):
            if not (shape.has_text_frame and shape.text_frame.text):
                shape.element.getparent().remove(shape.element)

    def _lengths(self, values: Sequence[float]) -> list[Emu]:
        return [Emu(round(value * self._unit)) for value in values]

    def _points(self, size: float) -> float:
        return max(round(size * self._unit / Pt(1), 1), 1)

    def _box(self, box: Box) -> Shape:
        shape = self._shapes.add_textbox(*self._lengths(box))
        frame = shape.text_frame
        frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
        frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
        return shape

    def _fill(self, shape: Shape, lines: list[str], largest: float) -> None:
        self._write(
            shape.text_frame, *slide_layout.spaced(lines, box_of(shape, self._unit), largest)
        )

    def _write(self, frame: TextFrame, lines: list[str], size: float, bold: bool = False) -> Font:
        """Type and colour are left to the template. Returns the last line's font."""
        frame.text = "\n".join(" ".join(legal(line).split()) or " " for line in lines)
        for paragraph in frame.paragraphs:
            font = paragraph.runs[0].font
            font.size, font.bold = Pt(self._points(size)), bold or None
        return font

    def _table(self, content: Cells, place: Placed) -> None:
        count = len(content.rows), len(content.widths)
        frame = self._shapes.add_table(*count, *self._lengths(place.box))
        table = frame.table
        frame.element.xpath(".//a:tableStyleId")[0].text, table.horz_banding = _PLAIN_TABLE, False
        for column, width in zip(table.columns, self._lengths(content.widths), strict=True):
            column.width = width
        for index, height in enumerate(self._lengths(content.heights)):
            row = table.rows[index]
            row.height = height
            for cell, one in zip(row.cells, content.rows[index], strict=True):
                font = self._write(cell.text_frame, [one.text], place.size, one.bold)
                font.color.rgb = RGBColor.from_string(theme.INK[1:])
                cell.text_frame.paragraphs[0].alignment = getattr(PP_ALIGN, one.align.upper())
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE if index else MSO_ANCHOR.BOTTOM
                cell.margin_left = cell.margin_right = self._lengths([3])[0]
                cell.margin_top = cell.margin_bottom = 0
                cell.fill.solid()
                cell.fill.fore_color.rgb = RGBColor.from_string((one.fill or theme.PAPER)[1:])
            colour = theme.GRID if index else theme.INK
            for look in frame.element.xpath(f".//a:tr[{index + 1}]/a:tc/a:tcPr"):
                look.insert(0, parse_xml(_RULE.format(ns=nsdecls("a"), colour=colour[1:])))

    def _chart(self, chart: Chart, place: Placed) -> None:
        data = _Written(Native(chart, place.ticks), self._points(place.size))
        frame = self._shapes.add_chart(XL_CHART_TYPE.LINE, *self._lengths(place.box), data)
        frame.element.xpath(".//p:cNvPr")[0].set("descr", legal(chart.title)[:255])
