"""A `Chart` or a `Table` on the page. assets/charts.js works the chart's buttons."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from nowcast_ui.dashboard.components.elements import Id, Node, card, folded, labelled, term
from nowcast_ui.drawing import markup
from nowcast_ui.drawing.charts import Chart, Table
from nowcast_ui.drawing.figure import light_figure
from nowcast_ui.language.i18n import _


def graph(chart: Chart, id: Id | None = None, height: int | str = 340, ticks: int = 7) -> Component:
    """The bare chart. With an id, `clickData` reports clicks."""
    named: dict[str, Any] = {"id": id} if id else {}
    drawn = dcc.Graph(
        figure=light_figure(chart, ticks),
        config=markup.CONFIG,
        responsive=True,
        style={"height": height},
        **named,
    )
    return html.Div(drawn, role="img", **labelled(chart.title or chart.unit or _("Chart")))


def _button(text: str, title: str, **data: str) -> Component:
    attributes: dict[str, Any] = {f"data-{name}": value for name, value in data.items()}
    return html.Button(text, title=title, type="button", **attributes)


def chart_card(
    chart: Chart, id: Id | None = None, height: int | str = 340, ticks: int = 7, below: Node = None
) -> Component:
    """The chart with its title, unit, note, ranges and downloads. Narrow cards want fewer ticks."""
    ranges = [
        _button(_("Recent"), _("Show the last few years"), range="recent"),
        _button(_("All history"), _("Show all history"), range="all"),
    ]
    downloads = [
        _button("PNG", _("Download the chart as a picture"), download="png"),
        _button("SVG", _("Download the chart as a scalable drawing"), download="svg"),
        _button(_("Data"), _("Download the chart's numbers"), download="csv"),
    ]
    tools = html.Div(
        [
            html.P(chart.unit, className="subtitle"),
            html.Div(ranges, className="ranges") if chart.recent_start() else None,
            html.Div(downloads),
        ],
        className="chart-tools",
    )
    return card(
        chart.title,
        tools,
        graph(chart, id, height, ticks),
        below,
        footnote=chart.note,
        className="chart-card",
    )


def table(content: Table) -> Component:
    """The table without its title, for a card. Columns of numbers are aligned on the right."""
    sides = [
        "number" if column and _are_figures([row[column] for row in content.rows]) else "text"
        for column in range(len(content.columns))
    ]
    head = [
        html.Th(term(name, content.help.get(name)), scope="col", className=side)
        if name
        else html.Td()
        for name, side in zip(content.columns, sides, strict=True)
    ]
    body = [
        html.Tr(
            [_cell(content.text(row, column), side) for column, side in enumerate(sides)],
            className="strong" if row in content.strong else "",
        )
        for row in range(len(content.rows))
    ]
    drawn = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)], className="table")
    return html.Div(
        [
            html.Div(drawn, className="scroll", tabIndex=0),
            html.P(content.note, className="footnote") if content.note else None,
        ]
    )


def table_card(content: Table, subtitle: str = "", footnote: str = "") -> Component:
    return card(content.title, table(content), subtitle=subtitle, footnote=footnote)


def folded_table(content: Table, title: str = "", open: bool = False) -> Component:
    return folded(title or content.title, table(content), open=open)


def _cell(text: str, side: str) -> Component:
    """A text as short as a period stays on one line."""
    return html.Td(text, className=f"{side} short" if side == "text" and len(text) < 13 else side)


def _are_figures(cells: list[object]) -> bool:
    return any(map(_is_figure, cells)) or all(cell is None for cell in cells)


def _is_figure(cell: object) -> bool:
    if isinstance(cell, str):
        return any(map(str.isdigit, cell)) and not any(map(str.isalpha, cell))
    return cell is not None


def from_markup(element: markup.Element) -> Component:
    """A slide's elements as Dash's."""
    inner = element.children
    children: list[Component] | Component | str
    if isinstance(inner, markup.Graph):
        children = dcc.Graph(figure=inner.figure, config=markup.CONFIG, responsive=False)
    else:
        children = inner if isinstance(inner, str) else [from_markup(one) for one in inner]
    return getattr(html, element.tag.capitalize())(children, **element.attributes)
