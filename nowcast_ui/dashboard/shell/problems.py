"""Turns whatever goes wrong in a page into a message that a user can act on."""

import logging
import secrets

from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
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


def problem(error: BaseException) -> ui.Component:
    return ui.note(explain(error), "error")


def on_error(error: Exception) -> None:
    """For every callback without a guard of its own: a notice, and the page stays as it is."""
    ui.notify(explain(error), "error")
