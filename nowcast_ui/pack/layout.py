"""Where everything stands on a slide, for the screen, the HTML file and PowerPoint alike.

Lengths are points on a slide 540 high. No font is at hand to measure, so text is taken to be wide.
"""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from nowcast_ui import theme
from nowcast_ui.charts import Chart, Heat, Table
from nowcast_ui.i18n import _, number
from nowcast_ui.pack.slide import Part, Slide

WIDTH, HEIGHT = 960, 540
LEADING = 1.2
_LETTER, _SMALLEST, _GAP = 0.54, 9, 8
_MOST_ROWS = 16


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    def below(self, used: float) -> "Box":
        return self._replace(top=self.top + used, height=self.height - used)


TITLE, BODY, FOOT = Box(40, 18, 880, 70), Box(40, 94, 880, 414), Box(40, 512, 820, 20)
COVER_TITLE, COVER_LINES = Box(80, 70, 800, 170), Box(80, 260, 800, 230)
TITLE_SIZE, COVER_SIZE, LINES_SIZE = 26, 42, 20


class Text(NamedTuple):
    paragraphs: list[str]
    role: Literal["points", "caption", "note"]


class Cell(NamedTuple):
    text: str
    align: Literal["left", "center", "right"]
    bold: bool = False
    fill: str | None = None
    colour: str = theme.INK


class Cells(NamedTuple):
    """A table or a heat map as it is drawn. The first row holds the headings."""

    rows: list[list[Cell]]
    widths: list[float]
    heights: list[float]


class Placed(NamedTuple):
    content: Text | Cells | Chart
    box: Box
    size: float

    @property
    def ticks(self) -> int:
        """How many period labels fit along a chart."""
        return max(int(self.box.width / (6.5 * self.size)), 2)


def _height(paragraphs: Sequence[str], width: float, size: float) -> float:
    letters = max(int(width / (_LETTER * size)), 1)
    return LEADING * size * sum(len(textwrap.wrap(text, letters)) for text in paragraphs)


def fitting(paragraphs: Sequence[str], width: float, height: float, largest: float) -> float:
    """The largest size of type at which the text fits."""
    sizes = range(int(largest), _SMALLEST, -1)
    return next((s for s in sizes if _height(paragraphs, width, s) <= height), _SMALLEST)


def _text(text: Text, area: Box, most: float, largest: float) -> Placed:
    size = fitting(text.paragraphs, area.width, most, largest)
    height = min(_height(text.paragraphs, area.width, size), most)
    return Placed(text, area._replace(height=height), size)


def arrange(slide: Slide, area: Box = BODY) -> list[Placed]:
    """The points on top, the note at the foot, the first part on the left and others beside it."""
    points = _text(Text(slide.points, "points"), area, 0.18 * area.height, 18)
    area = area.below(points.box.height + _GAP * bool(slide.points))
    remarks = [slide.note] if slide.note else [part.note for part in slide.parts[:1]]
    note = _text(Text(remarks, "note"), area, 0.1 * area.height, 11)
    note = note._replace(box=area.below(area.height - note.box.height))
    area = area._replace(height=area.height - note.box.height - _GAP / 2)

    main, *side = slide.parts
    wide = any(isinstance(part, Table) and len(part.columns) > 3 for part in side)
    split = area.width * (1 if not side else 0.54 if wide else 0.64)
    placed = [points, *_part(main, area._replace(width=split))]
    rest = area._replace(left=area.left + split + 3 * _GAP, width=area.width - split - 3 * _GAP)
    for done, part in enumerate(side):
        placed += _part(part, rest._replace(height=rest.height / (len(side) - done)))
        last = placed[-1].box
        rest = rest.below(last.top + last.height + _GAP - rest.top)
    return [one for one in [*placed, note] if one.box.height > 0]


def _part(part: Part, area: Box) -> Iterator[Placed]:
    words = filter(None, [part.title, part.unit if isinstance(part, Chart) else ""])
    yield (caption := _text(Text([" · ".join(words)], "caption"), area, 34, 14))
    area = area.below(caption.box.height + _GAP / 2)
    if isinstance(part, Table):
        yield _cells(_table_rows(part), area)
    elif heat := [layer for layer in part.recent().layers if isinstance(layer, Heat)]:
        yield _cells(_heat_rows(part.recent(), heat[0]), area, padding=0.25)
    else:
        yield Placed(part.recent(), area, 15 if area.width > 400 else 13)


def _table_rows(table: Table) -> list[list[Cell]]:
    def cells(texts: Sequence[str], bold: bool) -> list[Cell]:
        return [Cell(text, "right" if at else "left", bold) for at, text in enumerate(texts)]

    columns = range(len(table.columns))
    rows = [
        cells([table.text(row, column) for column in columns], row in table.strong)
        for row in range(len(table.rows))
    ]
    if len(rows) > _MOST_ROWS:
        more = _("Further rows: {count}", count=len(rows) - _MOST_ROWS + 1)
        rows[_MOST_ROWS - 1 :] = [cells([more, *[""] * len(columns[1:])], False)]
    return [cells(table.columns, True), *rows]


def _heat_rows(chart: Chart, heat: Heat) -> list[list[Cell]]:
    def cell(value: float | None) -> Cell:
        if value is None:
            return Cell("", "center", fill=theme.PAPER)
        strength = 0.06 + 0.94 * min(abs(value) / heat.limit, 1)
        fill = theme.tint(heat.colours[2 if value > 0 else 0], strength)
        ink = theme.PAPER if strength > 0.8 else theme.INK
        return Cell(number(value, chart.digits), "center", fill=fill, colour=ink)

    head = [Cell(label, "center") for label in ["", *chart.labels()]]
    rows = zip(heat.rows, heat.values, strict=True)
    return [head, *([Cell(name, "left"), *map(cell, values)] for name, values in rows)]


def _cells(rows: list[list[Cell]], area: Box, padding: float = 0.6) -> Placed:
    """Headings may wrap, and so may the first column; figures never do."""
    letters = [
        1 + max([2, *map(len, head.text.split()), *(min(len(cell.text), 40) for cell in column)])
        for head, *column in zip(*rows, strict=True)
    ]
    for size in range(18, _SMALLEST - 1, -1):
        widths = [_LETTER * size * count + _GAP for count in letters]
        spare = area.width - sum(widths)
        narrowest = max(len(word) for row in rows for word in [*row[0].text.split(), " "])
        if spare < 0 and widths[0] + spare >= _LETTER * size * (narrowest + 1) + _GAP:
            widths[0], spare = widths[0] + spare, 0
        widths = [width * area.width / sum(widths) for width in widths]
        heights = [
            size * padding
            + max(
                _height([c.text or "."], w - _GAP, size) for c, w in zip(row, widths, strict=True)
            )
            for row in rows
        ]
        if spare >= 0 and sum(heights) <= area.height:
            break
    stretch = min(area.height / sum(heights), 1.2)
    heights = [height * stretch for height in heights]
    return Placed(Cells(rows, widths, heights), area._replace(height=sum(heights)), size)
