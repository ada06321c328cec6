"""Where everything stands on a slide, for the screen, the HTML file and PowerPoint alike.

Lengths are points on a slide 540 high. No font is at hand to measure, so text is taken to be wide.
"""

import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Heat, Table
from nowcast_ui.drawing.slide import Part, Slide
from nowcast_ui.language.i18n import _, number, shortened

WIDTH, HEIGHT = 960, 540
LEADING = 1.2
_LETTER, _SMALLEST, _GAP = 0.54, 9, 8
_BOLD = 1.2
"""How much wider the letters of a heading may be, as bold Cyrillic ones are."""
_MOST_ROWS, _WRAP_FROM = 16, 14
_short = partial(shortened, most=64, end=12)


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


def fitted(paragraphs: Sequence[str], box: Box, largest: float) -> tuple[list[str], float]:
    """The largest size of type at which the text fits; at the smallest, it is cut to fit."""
    for size in range(int(largest), _SMALLEST - 1, -1):
        if _height(paragraphs, box.width, size) <= box.height:
            return list(paragraphs), size
    for most in range(600, 20, -20):
        cut = [text[:most] + "…" * (len(text) > most) for text in paragraphs]
        if _height(cut, box.width, _SMALLEST) <= box.height:
            break
    return cut, _SMALLEST


def spaced(lines: Sequence[str], box: Box, largest: float) -> tuple[list[str], float]:
    """`fitted`, for a title or for the cover's lines, which have space between them."""
    return fitted(lines, box._replace(height=box.height / (1.2 if len(lines) > 1 else 1)), largest)


def _text(text: Text, area: Box, most: float, largest: float) -> Placed:
    lines, size = fitted(text.paragraphs, area._replace(height=most), largest)
    height = min(_height(lines, area.width, size), most)
    return Placed(Text(lines, text.role), area._replace(height=height), size)


def arrange(slide: Slide, area: Box = BODY) -> list[Placed]:
    """The points on top, the note at the foot, the first part on the left and others beside it."""
    points = _text(Text(slide.points, "points"), area, 0.2 * area.height, 18)
    area = area.below(points.box.height + _GAP * bool(slide.points))
    remarks = [slide.note] if slide.note else [part.note for part in slide.parts[:1]]
    note = _text(Text(remarks, "note"), area, 0.1 * area.height, 11)
    note = note._replace(box=area.below(area.height - note.box.height))
    area = area._replace(height=area.height - note.box.height - _GAP)

    main, *side = slide.parts
    main, keys = _keyed(main, side)
    wide = any(isinstance(part, Table) and len(part.columns) > 3 for part in side)
    split = area.width * (1 if not side else 0.49 if slide.even else 0.54 if wide else 0.64)
    placed = [points, *_part(main, area._replace(width=split), {})]
    rest = area._replace(left=area.left + split + 3 * _GAP, width=area.width - split - 3 * _GAP)
    for done, part in enumerate(side if slide.even else [_beside(main, one) for one in side]):
        placed += _part(part, rest._replace(height=rest.height / (len(side) - done)), keys)
        last = placed[-1].box
        rest = rest.below(last.top + last.height + _GAP - rest.top)
    return [one for one in [*placed, note] if one.box.height > 0]


def _keyed(main: Part, side: list[Part]) -> tuple[Part, dict[str, str]]:
    """A table that names all of a chart's bars takes their colours, and serves as the legend."""
    rows = {row[0] for part in side if isinstance(part, Table) for row in part.rows}
    if isinstance(main, Chart):
        keys = {one.name: one.colour for one in main.layers if isinstance(one, Bars)}
        if keys and keys.keys() <= rows:
            layers = [
                one.changed(legend=not isinstance(one, Bars) and one.legend) for one in main.layers
            ]
            return main.changed(layers=layers), keys
    return main, {}


def _beside(main: Part, part: Part) -> Part:
    """A small chart does not repeat the main one's legend and axis title."""
    if not (isinstance(main, Chart) and isinstance(part, Chart)):
        return part
    told = {(one.name, getattr(one, "colour", "")) for one in main.layers}
    repeats = all((one.name, getattr(one, "colour", "")) in told for one in part.layers)
    layers = [one.changed(legend=one.legend and not repeats) for one in part.layers]
    across = "" if part.x_title == main.x_title else part.x_title
    return part.changed(layers=layers, x_title=across)


def _part(part: Part, area: Box, keys: dict[str, str]) -> Iterator[Placed]:
    words = filter(None, [part.title, part.unit if isinstance(part, Chart) else ""])
    yield (caption := _text(Text([" · ".join(words)], "caption"), area, 34, 14))
    area = area.below(caption.box.height + _GAP / 2)
    if isinstance(part, Table):
        rows = _table_rows(part)
        keyed = [[Cell("", "left", fill=keys.get(row[0].text)), *row] for row in rows]
        yield _cells(keyed if keys else rows, area)
    elif heat := [layer for layer in part.recent().layers if isinstance(layer, Heat)]:
        yield _cells(_heat_rows(part.recent(), heat[0]), area, padding=0.25)
    else:
        yield Placed(_brief(part.recent()), area, 15 if area.width > 400 else 13)


def _brief(chart: Chart) -> Chart:
    """Long names would squeeze the plot."""
    layers = [one.changed(name=_short(one.name)) for one in chart.layers]
    x = [_short(str(one)) for one in chart.x] if chart.x_kind == "category" else chart.x
    return chart.changed(layers=layers, x=x)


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
        # Stronger tints would leave the figures too little contrast.
        strength = 0.04 + 0.64 * min(abs(value) / heat.limit, 1)
        fill = theme.tint(heat.colours[2 if value > 0 else 0], strength)
        return Cell(number(value, chart.digits), "center", fill=fill)

    head = [Cell(label, "center") for label in ["", *chart.labels()]]
    rows = zip(heat.rows, heat.values, strict=True)
    return [head, *([Cell(name, "left"), *map(cell, values)] for name, values in rows)]


def _cells(rows: list[list[Cell]], area: Box, padding: float = 0.6) -> Placed:
    """Headings may wrap, and so may the rows' names; figures never do."""
    rows = [[cell._replace(text=_short(cell.text)) for cell in row] for row in rows]
    letters = [
        1 + max([0, *(_BOLD * len(w) for w in head.text.split()), *(len(c.text) for c in column)])
        for head, *column in zip(*rows, strict=True)
    ]
    names = int(not any(row[0].text for row in rows) and len(letters) > 1)
    word = max(len(one) for row in rows for one in [*row[names].text.split(), " "])
    for size in range(18, _SMALLEST - 1, -1):
        widths = [_LETTER * size * count + _GAP for count in letters]
        spare = area.width - sum(widths)
        if (
            spare < 0
            and size <= _WRAP_FROM
            and widths[names] + spare >= _LETTER * size * (word + 1) + _GAP
        ):
            widths[names], spare = widths[names] + spare, 0
        whole = [_LETTER * size * (len(head.text) + 1) + _GAP for head in rows[0]]
        unwrapped = list(map(max, widths, whole))
        widths = unwrapped if sum(unwrapped) <= area.width else widths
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
