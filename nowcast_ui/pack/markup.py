"""Slides as Dash components, which the Meeting page shows and the HTML file is written from."""

from typing import Any

from dash import dcc, html

from nowcast_ui import theme
from nowcast_ui.charts import Chart
from nowcast_ui.charts.figure import figure
from nowcast_ui.pack import layout
from nowcast_ui.pack.layout import Box, Cells, Placed, Text
from nowcast_ui.pack.slide import Deck, Slide

CONFIG: Any = {"displayModeBar": False, "doubleClick": False, "showTips": False}


def _style(box: Box, size: float) -> Any:
    lengths = box._asdict() | {"fontSize": size}
    return {name: f"{value:.1f}px" for name, value in lengths.items()}


def _words(lines: list[str], box: Box, largest: float, role: str, tag: Any = html.P) -> Any:
    lines, size = layout.spaced(lines, box, largest)
    return html.Div([tag(line) for line in lines], className=role, style=_style(box, size))


def cover(deck: Deck) -> Any:
    title = _words([deck.title], layout.COVER_TITLE, layout.COVER_SIZE, "slide-title", html.H2)
    lines = _words(deck.lines, layout.COVER_LINES, layout.LINES_SIZE, "slide-lines")
    return html.Div([title, lines], className="slide slide-cover")


def sheet(slide: Slide, stamp: str, number: int | None = None) -> Any:
    return html.Div(
        [
            _words([slide.title], layout.TITLE, layout.TITLE_SIZE, "slide-title", html.H2),
            *map(_placed, layout.arrange(slide)),
            _words([stamp], layout.FOOT, 11, "slide-note"),
            html.P(number, className="slide-number"),
        ],
        className="slide",
    )


def _placed(place: Placed) -> Any:
    content, style = place.content, _style(place.box, place.size)
    if isinstance(content, Text):
        lines = [html.P(line) for line in content.paragraphs]
        return html.Div(lines, className=f"slide-{content.role}", style=style)
    if isinstance(content, Cells):
        return html.Div(_table(content), style=style)
    label: dict[str, Any] = {"aria-label": content.title or content.unit}
    graph = dcc.Graph(figure=_figure(content, place), config=CONFIG, responsive=False)
    return html.Div(graph, role="img", style=style, **label)


def _table(content: Cells) -> Any:
    def row(index: int) -> Any:
        cells = [
            (html.Td if index or not cell.text else html.Th)(
                cell.text,
                style={"textAlign": cell.align, "fontWeight": 700 if cell.bold else 400}
                | {"background": cell.fill or "none", "width": f"{w:.1f}px"},
            )
            for cell, w in zip(content.rows[index], content.widths, strict=True)
        ]
        return html.Tr(cells, style={"height": f"{content.heights[index]:.1f}px"})

    head, *body = map(row, range(len(content.rows)))
    return html.Table([html.Thead(head), html.Tbody(body)])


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
    return drawn
