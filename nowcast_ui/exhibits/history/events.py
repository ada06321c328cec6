"""The history's events as a table and as a sentence."""

from collections.abc import Sequence
from datetime import datetime

from nowcast_ui.drawing.charts import Table
from nowcast_ui.language.i18n import N_, _, day, ngettext, tr
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.workspace.history import Event

ACTIONS = {
    "upload": N_("Upload"),
    "import": N_("Data set import"),
    "edit": N_("Edit"),
    "correct": N_("Correction"),
    "freeze": N_("Freeze"),
    "rename": N_("Renaming"),
    "delete": N_("Deletion"),
    "restore": N_("Restoration"),
    "export": N_("File export"),
    "sign-in": N_("Sign-in"),
    "sign-out": N_("Sign-out"),
    "open": N_("Access"),
    "upgrade": N_("Upgrade"),
}
_THINGS = {
    "chart": N_("Chart"),
    "dashboard": N_("Dashboard"),
    "dataset": N_("Data set"),
    "derived": N_("Derived series"),
    "file": N_("File"),
    "import": N_("How files are read"),
    "judgement": N_("Staff judgement"),
    "password": N_("Password"),
    "pin": N_("Pinned slide"),
    "role": N_("Role"),
    "round": N_("Round"),
    "scenario": N_("Scenario"),
    "slide": N_("Slide"),
    "specification": N_("Specification"),
    "table": N_("Series table"),
    "template": N_("Template"),
    "user": N_("User"),
    "value": N_("Value"),
    "vintage": N_("Vintage"),
    "workspace": N_("Workspace"),
    "yardsticks": N_("Outside forecasts"),
}
_ONE_OF_A_KIND = ("judgement", "import", "yardsticks")
"""Their stored names say nothing to a reader."""


def action(event: Event) -> str:
    name = _(ACTIONS.get(event.action, event.action))
    return _("{action} (failed)", action=name) if event.failure else name


def thing(event: Event) -> str:
    name = "" if event.what in _ONE_OF_A_KIND else event.name
    return ": ".join(filter(None, [_(_THINGS.get(event.what, event.what)), name]))


def details(event: Event) -> str:
    return " · ".join(filter(None, [tr(event.failure), tr(event.detail)]))


def data_set(event: Event) -> str:
    return tr(DEMO_NAMES.get(event.dataset, event.dataset_name))


def moment(event: Event) -> str:
    """By the server's clock."""
    local = datetime.fromisoformat(event.time).astimezone()
    return f"{day(local.date())}, {local:%H:%M:%S}"


def finding(latest: Event | None) -> str:
    if latest is None:
        return _("Nothing has been changed in this workspace yet.")
    return ngettext(
        "The history holds {count} entry, the latest of {time}.",
        "The history holds {count} entries, the latest of {time}.",
        latest.number,
        time=moment(latest),
    )


def whole_table(events: Sequence[Event]) -> Table:
    """With the numbers, which have no gaps, and the ids that tell namesakes apart."""
    return Table(
        title=_("Who did what"),
        columns=[
            *(_("No."), _("Time, UTC"), _("User"), _("Action"), _("What")),
            *(_("Identifier"), _("Data set"), _("Details")),
        ],
        rows=[
            [e.number, e.time, e.user, action(e), thing(e), e.item, data_set(e), details(e)]
            for e in events
        ],
    )
