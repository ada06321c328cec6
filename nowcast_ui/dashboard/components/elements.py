"""Frames, text, messages and controls."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import html, set_props
from dash.development.base_component import Component

from nowcast_core.messages import Message
from nowcast_ui.language.i18n import _, period, tr

NOTICES = "notices"
Kind = Literal["info", "warning", "error", "judgement"]
Node = Component | str | float | None
Children = Node | Sequence[Node]
"""What a component can hold."""
Id = str | dict[str, Any]


def labelled(name: str) -> dict[str, Any]:
    """The property that names a control for screen readers."""
    return {"aria-label": name}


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
    return html.Section(
        [
            head if title or subtitle or actions else None,
            *children,
            html.P(footnote, className="footnote") if footnote else None,
        ],
        className=f"card {className}",
    )


def columns(*children: Node, widths: Iterable[float] | None = None) -> Component:
    """Side by side in these proportions; one above the other on a narrow screen."""
    shares = " ".join(f"minmax(0, {width}fr)" for width in widths or [1] * len(children))
    style: Any = {"--columns": shares}
    return html.Div(list(children), className="columns", style=style)


def toolbar(*controls: Node) -> Component:
    return html.Div(list(controls), className="toolbar")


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


def options_of(texts: Mapping[str, str]) -> Any:
    """{value: text} as a Mantine list takes it."""
    return [{"value": value, "label": text} for value, text in texts.items()]


def period_options(labels: Iterable[str]) -> Any:
    return options_of({label: period(label) for label in labels})


def grouped(groups: Mapping[str, Mapping[str, str]]) -> Any:
    """`options_of` under headings."""
    return [{"group": name, "items": options_of(texts)} for name, texts in groups.items()]


def select(id: Id, options: Mapping[str, str], value: str | None = None, **props: Any) -> Component:
    """One of many choices, given as {value: text}."""
    usual: dict[str, Any] = {"data": options_of(options), "allowDeselect": False}
    return dmc.Select(id=id, value=value, **usual | props)


def small_select(
    id: Id, options: Mapping[str, str], value: str | None = None, **props: Any
) -> Component:
    """Its list is as wide as its texts, and is built only when it is opened."""
    listed = {"width": "max-content", "position": "bottom-start", "keepMounted": False}
    return select(id, options, value, **{"size": "xs", "comboboxProps": listed} | props)


def optional(
    id: Id, options: Mapping[str, str], value: str | None = None, **props: Any
) -> Component:
    """A `select` that can be searched, and cleared."""
    usual = {"searchable": True, "clearable": True, "clearButtonProps": labelled(_("Clear"))}
    return select(id, options, value, **usual | props)


def several(
    id: Id, options: Mapping[str, str], values: Iterable[str] = (), **props: Any
) -> Component:
    """Any number of many choices, which can be searched."""
    usual: dict[str, Any] = {"data": options_of(options), "searchable": True}
    return dmc.MultiSelect(id=id, value=list(values), **usual | props)


def dialogue(id: str, title: str, *children: Node, **props: Any) -> Component:
    close: Any = labelled(_("Close"))
    return dmc.Modal(list(children), id=id, title=title, closeButtonProps=close, **props)


def muted(text: Children) -> Component:
    return html.P(text, className="muted")


def stack(*children: Node) -> Component:
    return html.Div(list(children), className="stack")


def plain_button(text: str, id: Id, **props: Any) -> Component:
    usual: dict[str, Any] = {"variant": "default", "size": "xs"}
    return dmc.Button(text, id=id, **usual | props)


def segmented(
    id: Id, label: str, options: Mapping[str, str], value: str, **props: Any
) -> dmc.SegmentedControl:
    """One of a few choices, given as {value: text}. The label is for screen readers."""
    settings: dict[str, Any] = {"size": "sm", "aria-label": label} | props
    return dmc.SegmentedControl(id=id, data=options_of(options), value=value, **settings)


def notify(text: Message | str, kind: Kind = "info") -> None:
    """From any callback: a passing notice in the corner. An error stays until it is closed."""
    notice = {
        "action": "show",
        "id": secrets.token_hex(4),
        "message": tr(text),
        "className": f"notice notice-{kind}",
        "color": {"error": "red", "warning": "yellow"}.get(kind, "brand"),
        "autoClose": False if kind == "error" else 6000,
        "closeButtonProps": {"aria-label": _("Close")},
    }
    set_props(NOTICES, {"sendNotifications": [notice]})
