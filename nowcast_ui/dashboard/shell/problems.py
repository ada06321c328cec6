"""Turns whatever goes wrong in a page into a message that a user can act on."""

import logging
import secrets
from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import ctx, no_update
from dash.exceptions import PreventUpdate

from nowcast_core.messages import InputError
from nowcast_ui.dashboard.components import note, notify
from nowcast_ui.language.i18n import _, tr

log = logging.getLogger("nowcast")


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


def problem(error: BaseException) -> Any:
    return note(explain(error), "error")


def on_error(error: Exception) -> None:
    """For every callback without a guard of its own: a notice, and the page stays as it is."""
    notify(explain(error), "error")


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """Under `@callback`: show an error in the first `children` output, and empty the others.

    That leaves no figures on the screen that belong to earlier choices.
    """

    @wraps(function)
    def guard(*args: Any, **kwargs: Any) -> Any:
        try:
            return function(*args, **kwargs)
        except PreventUpdate:
            raise
        except Exception as error:
            outputs = ctx.outputs_list
            if isinstance(outputs, dict):
                if outputs["property"] != "children":
                    raise
                return problem(error)
            slots = [isinstance(one, dict) and one["property"] == "children" for one in outputs]
            if not any(slots):
                raise
            result: list[Any] = [None if slot else no_update for slot in slots]
            result[slots.index(True)] = problem(error)
            return result

    return guard
