"""The history's events as a table and as a sentence."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime

from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.theme import block_name
from nowcast_ui.exhibits.data.charts import FORMS
from nowcast_ui.language.i18n import N_, _, day, ngettext, separators, tr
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
    "derived": N_("Derived or linked series"),
    "doubts": N_("Doubtful readings"),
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
    "yardsticks": N_("Outside forecasts and inflation target"),
}
_ONE_OF_A_KIND = ("judgement", "import", "yardsticks", "doubts")
"""Their stored names say nothing to a reader."""
_KEPT_BY_THE_PROGRAM = ("import", "doubts")
_FIELDS = {
    "accepted": N_("Counts in full"),
    "band": N_("Inflation target"),
    "block": N_("Block"),
    "corrections": N_("Correction"),
    "delay": N_("Delay"),
    "doubt": N_("In doubt"),
    "engine": N_("Model"),
    "entered": N_("Entered"),
    "form": N_("Form"),
    "frequency": N_("Frequency"),
    "growth": N_("Growth"),
    "hold": N_("Held to the end"),
    "label": N_("Name"),
    "lasts": N_("Shifts the level"),
    "months": N_("Months"),
    "path": N_("Value"),
    "policy": N_("Policy decision"),
    "reason": N_("Reason"),
    "recipe": N_("Derived or linked series"),
    "release_day": N_("Day"),
    "seasonal": N_("Seasonal"),
    "shift": N_("Shift"),
    "skipped": N_("Slide left out"),
    "source": N_("Source"),
    "target": N_("Target"),
    "text": N_("Title"),
    "over": N_("Automatic title"),
    "value": N_("Value"),
}
_CHANGE = re.compile(
    rf"(?:(?:adjustments|assumptions|outside|titles) )?(?:([^→]*) )?({'|'.join(_FIELDS)})"
    r"( \S+)?: (.*?) → (.*)"
)
"""One of `differences`: the row, the field, its part, and the old and the new value."""
_VALUES = {
    "form": FORMS,
    "growth": FORMS | {"qoq": FORMS["pop"], "ytd": FORMS["ytd_yoy"]},
    "doubt": _FIELDS,
    "block": {"target": _FIELDS["target"]},
}


def action(event: Event) -> str:
    name = _(ACTIONS.get(event.action, event.action))
    return _("{action} (failed)", action=name) if event.failure else name


def thing(event: Event) -> str:
    name = "" if event.what in _ONE_OF_A_KIND else event.name
    return ": ".join(filter(None, [_(_THINGS.get(event.what, event.what)), name]))


def details(event: Event) -> str:
    detail = "" if event.what in _KEPT_BY_THE_PROGRAM else tr(event.detail)
    if event.action == "edit":
        detail = "; ".join(_in_words(detail))
    return " · ".join(filter(None, [tr(event.failure), detail]))


def _in_words(detail: str) -> Iterator[str]:
    """A row is named at its first change, and a new value stands alone."""
    last = None
    for change in re.split(r"; (?=[^;]*\w: )", detail):
        if not (match := _CHANGE.fullmatch(change)):
            yield change
            continue
        row, field, part, old, new = match.groups("")
        values = " → ".join(_value(field, one) for one in ([new] if old == "–" else [old, new]))
        yield f"{row} · " * (row not in ("", last)) + f"{_(_FIELDS[field])}{part}: {values}"
        last = row


def _value(field: str, text: str) -> str:
    if word := {"True": N_("Yes"), "False": N_("No"), **_VALUES.get(field, {})}.get(text):
        return _(word)
    if field in ("value", "shift", "path", "band"):
        return text.strip("[]").replace(", ", " … ").replace(".", separators()[0])
    return block_name(text) if field == "block" else text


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
