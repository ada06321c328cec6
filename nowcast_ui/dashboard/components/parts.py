"""Frames, text, messages and controls."""

import secrets
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import html, set_props

from nowcast_core.messages import Message
from nowcast_ui.language.i18n import _, tr

NOTICES = "notices"
Kind = Literal["info", "warning", "error", "judgement"]


def page_frame(title: str, *children: Any, actions: Any = None) -> Any:
    """A page under its small heading. The first child should give the page's `answer`."""
    head = html.Div([html.H1(title), html.Div(actions, className="actions")], className="page-head")
    return html.Div([head, *children], className="page")


def answer(sentence: str, detail: Any = None) -> Any:
    """The page's finding in one plain sentence, with an optional second line."""
    lines = [html.P(sentence, className="finding"), detail and html.P(detail, className="detail")]
    return html.Div(lines, className="answer", role="status")


def card(
    title: str | None,
    *children: Any,
    subtitle: str = "",
    footnote: str = "",
    actions: Any = None,
    className: str = "",
) -> Any:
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


def columns(*children: Any, widths: Iterable[float] | None = None) -> Any:
    """Side by side in these proportions; one above the other on a narrow screen."""
    shares = " ".join(f"minmax(0, {width}fr)" for width in widths or [1] * len(children))
    style: Any = {"--columns": shares}
    return html.Div(list(children), className="columns", style=style)


def toolbar(*controls: Any) -> Any:
    return html.Div(list(controls), className="toolbar")


def folded(title: str, *children: Any, open: bool = False) -> Any:
    """Detail that stays out of the way until it is asked for."""
    body = html.Div(list(children), className="stack")
    return html.Details([html.Summary(title), body], open=open, className="folded")


def term(text: str, help: str | None) -> Any:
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


def stat(label: str, value: Any, help: str | None = None, detail: Any = None) -> Any:
    """One figure under its name."""
    return html.Div(
        [
            html.Div(term(label, help), className="stat-label"),
            html.Div(value, className="stat-value"),
            html.Div(detail, className="stat-detail"),
        ],
        className="stat",
    )


def stats(*figures: Any) -> Any:
    return html.Div(list(figures), className="stats")


def note(text: Any, kind: Kind = "info") -> Any:
    """A remark in the page's flow: text, a message or components."""
    return html.Div(
        tr(text) if isinstance(text, Message) else text,
        className=f"note note-{kind}",
        role="alert" if kind == "error" else "note",
    )


def notes(messages: Iterable[Message | str], kind: Kind = "warning") -> Any:
    """Warnings, each once; more than two are folded. None if there are none."""
    texts = list(dict.fromkeys(tr(message) for message in messages))
    if len(texts) > 2:
        title = _("Notes on the data and the model ({count})", count=len(texts))
        return folded(title, html.Ul([html.Li(text) for text in texts]))
    return html.Div([note(text, kind) for text in texts], className="stack") if texts else None


def empty(title: str, text: str = "", action: Any = None) -> Any:
    """Why there is nothing to show, and what to do about it."""
    return html.Div([html.H2(title), html.P(text), action], className="empty")


def loading(id: str, children: Any = None) -> Any:
    """A place that a callback fills: a placeholder at first, and dimmed while it is redrawn."""
    waiting = html.Div(_("Calculating…"), className="waiting", role="status")
    return html.Div(
        waiting if children is None else children,
        id=id,
        className="stack live",
        disable_n_clicks=True,
    )


def segmented(id: Any, label: str, options: Mapping[str, str], value: str, **props: Any) -> Any:
    """One of a few choices, given as {value: text}. The label is for screen readers."""
    data: Any = [{"value": key, "label": text} for key, text in options.items()]
    settings: dict[str, Any] = {"size": "sm", "aria-label": label} | props
    return dmc.SegmentedControl(id=id, data=data, value=value, **settings)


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
