"""Slides as trees of HTML elements, for the Meeting page and for the HTML file alike."""

from typing import Any, NamedTuple

from nowcast_ui.drawing import slide_layout, theme
from nowcast_ui.drawing.charts import Chart
from nowcast_ui.drawing.figure import figure
from nowcast_ui.drawing.slide import Deck, Slide
from nowcast_ui.drawing.slide_layout import Box, Cells, Placed, Text

CONFIG: Any = {"displayModeBar": False, "doubleClick": False, "showTips": False}


class Graph(NamedTuple):
    figure: dict[str, Any]


class Element(NamedTuple):
    """Attributes and style rules carry React's names, such as className and fontSize."""

    tag: str
    children: "list[Element] | Graph | str"
    attributes: dict[str, Any]


def _element(tag: str, children: list[Element] | Graph | str, **attributes: Any) -> Element:
    return Element(tag, children, attributes)


def _style(box: Box, size: float) -> dict[str, str]:
    lengths = box._asdict() | {"fontSize": size}
    return {name: f"{value:.1f}px" for name, value in lengths.items()}


def _words(lines: list[str], box: Box, largest: float, role: str) -> Element:
    lines, size = slide_layout.spaced(lines, box, largest)
    children = [_element("h2" if role == "title" else "p", line) for line in lines]
    return _element("div", children, className=f"slide-{role}", style=_style(box, size))


def cover(deck: Deck) -> Element:
    title = _words([deck.title], slide_layout.COVER_TITLE, slide_layout.COVER_SIZE, "title")
    lines = _words(deck.lines, slide_layout.COVER_LINES, slide_layout.LINES_SIZE, "lines")
    return _element("div", [title, lines], className="slide slide-cover")


def sheet(slide: Slide, stamp: str, number: int | None = None) -> Element:
    children = [
        _words([slide.title], slide_layout.TITLE, slide_layout.TITLE_SIZE, "title"),
        *map(_placed, slide_layout.arrange(slide)),
        _words([stamp], slide_layout.FOOT, 11, "note"),
        _element("p", str(number or ""), className="slide-number"),
    ]
    return _element("div", children, className="slide")


def _placed(place: Placed) -> Element:
    content, style = place.content, _style(place.box, place.size)
    if isinstance(content, Text):
        lines = [_element("p", line) for line in content.paragraphs]
        return _element("div", lines, className=f"slide-{content.role}", style=style)
    if isinstance(content, Cells):
        return _element("div", [_table(content)], style=style)
    attributes = {"role": "img", "style": style, "aria-label": content.title or content.unit}
    return Element("div", Graph(_figure(content, place)), attributes)


def _table(content: Cells) -> Element:
    def row(index: int) -> Element:
        cells = [
            _element(
                "td" if index or not cell.text else "th",
                cell.text,
                style={"textAlign": cell.align, "fontWeight": 700 if cell.bold else 400}
                | {"background": cell.fill or "none", "width": f"{w:.1f}px"},
            )
            for cell, w in zip(content.rows[index], content.widths, strict=True)
        ]
        return _element("tr", cells, style={"height": f"{content.heights[index]:.1f}px"})

    head, *body = map(row, range(len(content.rows)))
    return _element("table", [_element("thead", [head]), _element("tbody", body)])


def _figure(chart: Chart, place: Placed) -> dict[str, Any]:
    """The page's figure at a fixed size, with type that carries to the back of a room."""
    drawn, size = figure(chart, place.ticks), place.size
    frame = drawn["layout"]
    del frame["meta"]
    frame |= {"width": place.box.width, "height": place.box.height, "autosize": False}
    frame["margin"] |= {"l": 0, "b": 0}
    for part in (frame, frame["legend"], *frame["annotations"]):
        part["font"] = part["font"] | {"size": size if part is frame else size - 2}
    for axis in (frame["xaxis"], frame["yaxis"]):
        axis |= {"tickfont": {"color": theme.INK}, "automargin": True}
    if chart.x_kind == "period" and not chart.horizontal:
        frame["xaxis"]["tickangle"] = 0  # `place.ticks` has left the labels room to lie flat.
    return drawn
