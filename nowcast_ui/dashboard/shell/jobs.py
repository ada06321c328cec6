"""Long work on a page: a progress bar with a Cancel button, and then the result."""

import secrets
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import dash_mantine_components as dmc
from cachetools import LRUCache
from dash import MATCH, Input, NoUpdate, Output, callback, ctx, dcc, html, no_update, set_props
from flask import current_app

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.progress import Progress
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.pool import Job, Pool, Work
from nowcast_ui.dashboard.shell.problems import problem
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import _, language, percent

T = TypeVar("T")
PATIENCE, LONG_PATIENCE = 2.5, 600.0
"""Seconds without a sign of the page after which its work is dropped."""
_AT_ONCE, _POLL = 0.1, 0.25


class Waiting(Exception):
    """A callback's result is not ready, so this progress bar is shown in its place."""

    def __init__(self, progress: ui.Component) -> None:
        self.progress = progress


@dataclass
class _Ticket:
    """One page's wait for one job."""

    id: str
    key: Hashable
    work: Work
    patience: float
    notify: str

    def __post_init__(self) -> None:
        self.submit()

    def submit(self) -> None:
        pool: Pool = current_app.config["POOL"]
        self.job: Job = pool.submit(self.key, self.work, self.id, self.patience)


_tickets: LRUCache[str, _Ticket] = LRUCache(256)
_lock = threading.Lock()


def background(label: str, work: Work, key: Hashable = None, keep: bool = False) -> ui.Component:
    """A component that shows progress, and then the components that `work(progress)` returns.

    Work with the same key runs once, and its result is kept for a while. It stops when the user
    leaves the page or asks for something else, unless `keep` is set.
    """
    result, progress = outcome(label, work, key, "", keep)
    return result if progress is None else progress


def outcome(
    label: str, work: Work, key: Hashable, notify: str, keep: bool = False, wait: float = _AT_ONCE
) -> tuple[Any, ui.Component | None]:
    """(the result, None) if the work is done, or else (None, a progress bar).

    When it ends, the `dcc.Store` named by `notify` changes; a callback that has the store as an
    input then asks again and gets the result.
    """
    name = secrets.token_hex(12)
    key = name if key is None else (key, language())
    ticket = _Ticket(name, key, work, LONG_PATIENCE if keep else PATIENCE, notify)
    ticket.job.ended.wait(wait)
    return (ticket.job.result, None) if ticket.job.succeeded else (None, _waiting(ticket, label))


def wait_for(
    label: str, work: Callable[[Progress], T], key: Hashable, notify: str, wait: float = _AT_ONCE
) -> T:
    """From a page's callback: the result of `outcome`. Until then, its progress is shown."""
    result, progress = outcome(label, work, key, notify, wait=wait)
    if progress is not None:
        raise Waiting(progress)
    return result


def nowcast_so_far(choices: Choices, notify: str) -> tuple[Forecast, ui.Component | None]:
    """The nowcast with its calibrated fan; until then, with the model's own and a progress bar."""
    data, spec = choices.data(), choices.spec
    quick = nowcast(data, spec, calibrate=False)
    calibrated, progress = outcome(
        _("Calibrating the fan on past errors"),
        lambda progress: nowcast(data, spec, progress=progress),
        ("nowcast", choices.key()),
        notify,
        wait=0.02,
    )
    return calibrated or quick, progress


def wait_for_start(notify: str, wait: float = 2) -> None:
    """From a page's callback: a progress screen while the server's warm-up is still compiling."""
    warm_up: threading.Thread | None = current_app.config.get("WARM_UP")
    if warm_up is None or not warm_up.is_alive():
        return
    label = _("Compiling")
    _done, progress = outcome(label, lambda _progress: warm_up.join(), "warm-up", notify, wait=wait)
    if progress is not None:
        text = _("The very first start takes up to half a minute. Later starts take a few seconds.")
        screen = ui.empty(_("Getting ready for this computer"), text, progress)
        raise Waiting(html.Div(screen, className="getting-ready"))


def _id(part: str, ticket: object) -> ui.Id:
    return {"job": part, "ticket": ticket}


def _waiting(ticket: _Ticket, label: str) -> ui.Component:
    if ticket.job.error:
        return ui.stack(problem(ticket.job.error))
    with _lock:
        _tickets[ticket.id] = ticket
    parts = [
        html.Span(label, className="job-label"),
        html.Span(id=_id("remark", ticket.id), role="status"),
        html.Progress(id=_id("bar", ticket.id), max=1, **ui.labelled(label)),
        html.Span(id=_id("share", ticket.id), className="job-share"),
        dmc.Button(_("Cancel"), id=_id("cancel", ticket.id), variant="subtle", size="xs"),
        # One tick at a time: a slow answer would otherwise be overtaken and dropped.
        dcc.Interval(id=_id("timer", ticket.id), interval=50, max_intervals=1),
    ]
    row = html.Div(parts, id=_id("row", ticket.id), className="job")
    status = html.Div(row, id=_id("status", ticket.id))
    return html.Div(status, id=_id("box", ticket.id), disable_n_clicks=True, className="stack")


def _toggle(ticket: str, cancelled: bool) -> bool:
    """The one button cancels the work, and then starts it again."""
    remark = _("The calculation was cancelled.") if cancelled else None
    set_props(_id("remark", ticket), {"children": remark})
    set_props(_id("row", ticket), {"className": "job-cancelled" if cancelled else "job"})
    set_props(_id("cancel", ticket), {"children": _("Start again") if cancelled else _("Cancel")})
    return cancelled


@callback(
    # The result goes through an output: `set_props` would not start its components' callbacks.
    Output(_id("box", MATCH), "children"),
    Input(_id("timer", MATCH), "n_intervals"),
    Input(_id("cancel", MATCH), "n_clicks"),
    prevent_initial_call=True,
)
def poll(ticks: int | None, clicks: int | None) -> ui.Children | NoUpdate:
    name = ctx.inputs_list[0]["id"]["ticket"]

    def end_with(message: ui.Node) -> NoUpdate:
        set_props(_id("status", name), {"children": message})
        return no_update

    with _lock:
        ticket = _tickets.get(name)
    if ticket is None:
        lost = _(
            "This calculation was lost, probably because the server restarted. Start it again."
        )
        reload = html.A(_("Reload the page"), href="")
        return end_with(ui.note([lost, " ", reload], "warning"))
    if clicks and _toggle(name, cancelled=clicks % 2 == 1):
        ticket.job.leave(name)
        return no_update
    if ticket.job.stopped:
        # It was cancelled, or the page fell silent for a while as a hidden tab does.
        ticket.submit()
    job = ticket.job
    job.watch(name, ticket.patience)
    job.ended.wait(_POLL)
    if job.error:
        return end_with(problem(job.error))
    if job.succeeded and ticket.notify:
        set_props(ticket.notify, {"data": name})
        return None
    if job.succeeded:
        return job.result
    done = "" if job.share is None else percent(100 * job.share, 0)
    set_props(_id("share", name), {"children": done if job.started else _("In the queue")})
    set_props(_id("bar", name), {"value": job.share})
    set_props(_id("timer", name), {"max_intervals": (ticks or 0) + 1})
    return no_update
