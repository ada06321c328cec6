"""Turns whatever goes wrong in a page into a message that a user can act on."""

import logging
import secrets
from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import ctx, no_update
from dash.exceptions import PreventUpdate

from nowcast_core.messages import InputError
from nowcast_ui.dashboard.components import Component, note, notify
from nowcast_ui.language.i18n import _, tr

log = logging.getLogger("nowcast")
Callback = Callable[..., Any]


def explain(error: BaseException) -> str:
    """A user's mistake in its own words. Ours is logged, and shown only by a reference."""
    if isinstance(error, InputError):
        return tr(error.message)
    reference = secrets.token_hex(3)
    log.error("Fault %s", reference, exc_info=error)
    return _(
        "Nowcast could not finish this step because of a fault of its own. Your data is "
        "unchanged. The details are in the server's log, under {reference}.",
        reference=reference,
    )


def problem(error: BaseException) -> Component:
    return note(explain(error), "error")


def on_error(error: Exception) -> None:
    """For every callback without a guard of its own: a notice, and the page stays as it is."""
    notify(explain(error), "error")


class Waiting(Exception):
    """Raised in a guarded callback: its result is not ready, so show this progress bar instead."""

    def __init__(self, progress: Component) -> None:
        self.progress = progress


def guarded(function: Callback) -> Callback:
    """Under `@callback`: show an error or a wait in the first `children` output.

    The other `children` are emptied, which leaves no figures that belong to earlier choices.
    """
    return guarded_with()(function)


def guarded_with(*others: object) -> Callable[[Callback], Callback]:
    """`guarded`, with the values that the outputs after the first take on an error or a wait."""

    def decorate(function: Callback) -> Callback:
        @wraps(function)
        def guard(*args: object) -> object:
            try:
                return function(*args)
            except PreventUpdate:
                raise
            except Exception as error:
                return [_shown(error), *others] if others else _in_first_children(error)

        return guard

    return decorate


def _shown(error: Exception) -> Component:
    return error.progress if isinstance(error, Waiting) else problem(error)


def _in_first_children(error: Exception) -> object:
    single = isinstance(ctx.outputs_list, dict)
    outputs = [ctx.outputs_list] if single else ctx.outputs_list
    slots = [isinstance(one, dict) and one["property"] == "children" for one in outputs]
    if not any(slots):
        raise error
    result: list[object] = [None if slot else no_update for slot in slots]
    result[slots.index(True)] = _shown(error)
    return result[0] if single else result
