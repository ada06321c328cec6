"""The parts that every page is built of. assets/base.css styles them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import dcc, html, set_props
from dash.development.base_component import Component

from nowcast_core.data.periods import period_label
from nowcast_core.messages import Message
from nowcast_ui.drawing import markup
from nowcast_ui.drawing.charts import Chart, Table
from nowcast_ui.drawing.figure import light_figure
from nowcast_ui.language.i18n import _, period, tr

NOTICES = "notices"
Kind = Literal["info", "warning", "error", "judgement"]
Node = Component | str | float | None
Children = Node | Sequence[Node]
"""What a component can hold."""
Id = str | dict[str, Any]
Props = dict[str, Any]
"""Properties of a component, whose types only Dash knows."""
Options = Mapping[str, str | Mapping[str, str]]
"""What a list offers: {value: text}, or {heading: {value: text}}."""
_LAZY: Props = {"keepMounted": False}
"""A list is built only when it is opened."""


def labelled(name: str) -> Props:
    """The property that names a control for screen readers."""
    return {"aria-label": name}


def marked(**values: str | bool) -> Props:
    """The `data-` attributes by which the scripts in assets/ find an element."""
    return {f"data-{name}": value for name, value in values.items()}


def page_frame(title: str, *children: Node, actions: Children = None) -> Component:
    """A page under its small heading. The first child should give the page's `answer`."""
    head = html.Div([html.H1(title), html.Div(actions, className="actions")], className="page-head")
    return html.Div([head, *children], className="page")


def answer(sentence: str, detail: Children = None) -> Component:
    """The page's finding in one plain sentence, with an optional second line."""
    more = html.P(detail, className="detail") if detail else None
    lines = [html.P(sentence, className="finding"), more]
    return html.Div(lines, className="answer", role="status")


def card(
    title: str | None,
    *children: Node,
    subtitle: str = "",
    footnote: str = "",
    actions: Children = None,
    className: str = "",
) -> Component:
    heading = [title and html.H2(title), subtitle and html.P(subtitle, className="subtitle")]
    head = html.Div(
        [html.Div(heading, className="titles"), html.Div(actions, className="actions")],
        className="card-head",
    )
    shown = head if title or subtitle or actions else None
    return html.Section([shown, *children, small_print(footnote)], className=f"card {className}")


def columns(*children: Node, widths: Iterable[float] | None = None) -> Component:
    """Side by side in these proportions; one above the other on a narrow screen."""
    shares = " ".join(f"minmax(0, {width}fr)" for width in widths or [1] * len(children))
    style: Any = {"--columns": shares}
    return html.Div(list(children), className="columns", style=style)


def toolbar(*controls: Node) -> Component:
    return html.Div(list(controls), className="toolbar")


def spacer() -> Component:
    """What follows it in a toolbar stands on the right."""
    return html.Div(className="spacer")


def tabs(panels: Mapping[str, tuple[str, Children]], gap: str | int = 0, **props: Any) -> Component:
    """From {value: (title, content)}. The first is open, unless `value` names another."""
    heads = dmc.TabsList([dmc.TabsTab(title, value=key) for key, (title, _body) in panels.items()])
    bodies = [dmc.TabsPanel(body, value=key, pt=gap) for key, (_title, body) in panels.items()]
    return dmc.Tabs([heads, *bodies], **{"value": next(iter(panels))} | props)


def folded(title: str, *children: Node, open: bool = False) -> Component:
    """Detail that stays out of the way until it is asked for."""
    body = html.Div(list(children), className="stack")
    return html.Details([html.Summary(title), body], open=open, className="folded")


def term(text: str, help: str | None) -> Component | str:
    """A word with its one-line explanation on hover and on keyboard focus."""
    if not help:
        return text
    return dmc.Tooltip(
        html.Span(text, className="term", tabIndex=0),
        label=help,
        multiline=True,
        maw=320,
        withArrow=True,
        events={"hover": True, "focus": True, "touch": True},
        boxWrapperProps={"display": "inline"},
    )


def stat(
    label: str, value: Children, help: str | None = None, detail: Children = None
) -> Component:
    """One figure under its name."""
    return html.Div(
        [
            html.Div(term(label, help), className="stat-label"),
            html.Div(value, className="stat-value"),
            html.Div(detail, className="stat-detail"),
        ],
        className="stat",
    )


def stats(*figures: Node) -> Component:
    return html.Div(list(figures), className="stats")


def note(text: Message | Children, kind: Kind = "info") -> Component:
    """A remark in the page's flow: text, a message or components."""
    return html.Div(
        tr(text) if isinstance(text, Message) else text,
        className=f"note note-{kind}",
        role="alert" if kind == "error" else "note",
    )


def notes(messages: Iterable[Message | str], kind: Kind = "warning") -> Component | None:
    """Warnings, each once; more than two are folded. None if there are none."""
    texts = list(dict.fromkeys(tr(message) for message in messages))
    if len(texts) > 2:
        title = _("Notes on the data and the model ({count})", count=len(texts))
        return folded(title, html.Ul([html.Li(text) for text in texts]))
    return html.Div([note(text, kind) for text in texts], className="stack") if texts else None


def empty(title: str, text: str = "", action: Node = None) -> Component:
    """Why there is nothing to show, and what to do about it."""
    return html.Div([html.H2(title), html.P(text), action], className="empty")


def loading(id: str, children: Children = None) -> Component:
    """A place that a callback fills: a placeholder at first, and dimmed while it is redrawn."""
    waiting = html.Div(_("Calculating…"), className="waiting", role="status")
    return html.Div(
        waiting if children is None else children,
        id=id,
        className="stack live",
        disable_n_clicks=True,
    )


def options_of(options: Options) -> Any:
    """As a Mantine list takes them."""
    return [
        {"value": key, "label": text}
        if isinstance(text, str)
        else {"group": key, "items": options_of(text)}
        for key, text in options.items()
    ]


def period_options(labels: Iterable[str]) -> list[Props]:
    return options_of({label: period(label) for label in labels})


def latest_first(months: range) -> dict[str, str]:
    """Options that are months."""
    return {label: period(label) for label in map(period_label, reversed(months))}


def numbered(values: Iterable[int]) -> dict[str, str]:
    """Options that are whole numbers."""
    return {str(value): str(value) for value in values}


def select(id: Id, options: Options, value: str | None = None, **props: Any) -> Component:
    usual: Props = {"data": options_of(options), "allowDeselect": False, "comboboxProps": _LAZY}
    return dmc.Select(id=id, value=value, **usual | props)


def small_select(id: Id, options: Options, value: str | None = None, **props: Any) -> Component:
    """Its list is as wide as its texts."""
    listed = _LAZY | {"width": "max-content", "position": "bottom-start"}
    return select(id, options, value, **{"size": "xs", "comboboxProps": listed} | props)


def optional(id: Id, options: Options, value: str | None = None, **props: Any) -> Component:
    """A `select` that can be searched, and cleared."""
    usual = {"searchable": True, "clearable": True, "clearButtonProps": labelled(_("Clear"))}
    return select(id, options, value, **usual | props)


def several(id: Id, options: Options, values: Iterable[str] = (), **props: Any) -> Component:
    """Any number of many choices, which can be searched."""
    usual: Props = {"data": options_of(options), "searchable": True, "comboboxProps": _LAZY}
    return dmc.MultiSelect(id=id, value=list(values), **usual | props)


def name_input(id: str, label: str, **props: Any) -> Component:
    """It sends its text together with Enter, which could otherwise overtake it."""
    return dmc.TextInput(id=id, label=label, debounce=True, **props)


def dialogue(id: str, title: str, *children: Node, **props: Any) -> Component:
    close: Any = labelled(_("Close"))
    return dmc.Modal(list(children), id=id, title=title, closeButtonProps=close, **props)


def muted(text: Children) -> Component:
    return html.P(text, className="muted")


def small_print(text: str | None) -> Component | None:
    return html.P(text, className="footnote") if text else None


def stack(*children: Node) -> Component:
    return html.Div(list(children), className="stack")


def plain_button(text: str, id: Id, **props: Any) -> Component:
    usual: Props = {"variant": "default", "size": "xs"}
    return dmc.Button(text, id=id, **usual | props)


def small_button(text: str, id: Id | None = None, about: str = "", **props: Any) -> Component:
    """`about` tells a screen reader which row the button belongs to."""
    props |= ({"id": id} if id else {}) | (labelled(f"{text}: {about}") if about else {})
    return dmc.Button(text, **{"variant": "subtle", "size": "compact-sm", "c": "brand"} | props)


def segmented(id: Id, label: str, options: Options, value: str, **props: Any) -> Component:
    """One of a few choices. The label is for screen readers."""
    usual = {"size": "sm"} | labelled(label)
    return dmc.SegmentedControl(id=id, data=options_of(options), value=value, **usual | props)


def notify(text: Message | str, kind: Kind = "info") -> None:
    """From any callback: a passing notice in the corner. An error stays while its page does."""
    notice = {
        "action": "show",
        "id": f"notice{hash(tr(text))}",  # One that is still shown is not repeated.
        "message": tr(text),
        "className": f"notice notice-{kind}",
        "color": {"error": "red", "warning": "yellow"}.get(kind, "brand"),
        "autoClose": False if kind == "error" else 6000,
        "closeButtonProps": labelled(_("Close")),
    }
    set_props(NOTICES, {"sendNotifications": [notice]})


def graph(chart: Chart, id: Id | None = None, height: int | str = 340, ticks: int = 7) -> Component:
    """The bare chart. With an id, `clickData` reports clicks."""
    named: Props = {"id": id} if id else {}
    drawn = dcc.Graph(
        figure=light_figure(chart, ticks),
        config=markup.CONFIG,
        responsive=True,
        style={"height": height},
        **named,
    )
    return html.Div(drawn, role="img", **labelled(chart.title or chart.unit or _("Chart")))


def _button(text: str, title: str, **data: str) -> Component:
    return html.Button(text, title=title, type="button", **marked(**data))


def chart_card(
    chart: Chart, id: Id | None = None, height: int | str = 340, ticks: int = 7, below: Node = None
) -> Component:
    """With its title, unit, note, and buttons for assets/charts.js. Narrow cards want few ticks."""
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
    return html.Div([html.Div(drawn, className="scroll", tabIndex=0), small_print(content.note)])


def table_card(content: Table, subtitle: str = "", footnote: str = "") -> Component:
    return card(content.title, table(content), subtitle=subtitle, footnote=footnote)


def folded_table(content: Table, title: str = "", open: bool = False) -> Component:
    return folded(title or content.title, table(content), open=open)


def listing(columns: Sequence[Node], rows: Iterable[Sequence[Any]], last: str = "") -> Component:
    """A table whose cells may hold buttons. The last column, headed `last`, is on the right."""
    end = html.Th(last, scope="col", className="number") if last else html.Td()
    head = html.Tr([*(html.Th(name, scope="col") for name in columns), end])
    body = [
        html.Tr([*map(html.Td, row[:-1]), html.Td(html.Div(row[-1], className="actions"))])
        for row in rows
    ]
    drawn = html.Table([html.Thead(head), html.Tbody(body)], className="table listing")
    return html.Div(drawn, className="scroll", tabIndex=0)


def _cell(text: str, side: str) -> Component:
    """A text as short as a period stays on one line."""
    return html.Td(text, className=f"{side} short" if side == "text" and len(text) < 13 else side)


def _are_figures(cells: list[object]) -> bool:
    return any(map(_is_figure, cells)) or all(cell is None for cell in cells)


def _is_figure(cell: object) -> bool:
    if isinstance(cell, str):
        return any(map(str.isdigit, cell)) and not any(map(str.isalpha, cell))
    return cell is not None
