"""The history's events as a table and as a sentence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from nowcast_core.messages import Message
from nowcast_core.scenarios.scenario import ENGINES
from nowcast_core.transmission.channels import CHANNELS, IDENTIFICATIONS, PRIORS, ROLES
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.theme import block_name
from nowcast_ui.exhibits.data.charts import FORMS
from nowcast_ui.exhibits.meeting.edits import CURRENT
from nowcast_ui.language.i18n import LANGUAGES, N_, _, day, ngettext, sentences, separators, tr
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
_SLIDES = {
    "summary": N_("Summary"),
    "headline": N_("Nowcast"),
    "year": N_("Years"),
    "contributions": N_("Contributions"),
    "parts": N_("By part"),
    "changes": N_("What changed"),
    "indicators": N_("Indicators"),
    "monthly": N_("Monthly index"),
    "releases": N_("Coming releases"),
    "track": N_("Accuracy"),
    "inflation": N_("Inflation"),
    "pin": N_("Pinned slide"),
}
"""By the words of a slide's key, such as `inflation-track`."""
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
    # Those of a policy decision in a scenario:
    "channel": N_("Channel"),
    "holdouts": N_("Windows held out"),
    "horizon": N_("Quarters shown"),
    "identification": N_("Shock identified by"),
    "lags": N_("Lags"),
    "order": N_("Recursive order"),
    "prior": N_("Prior"),
    "roles": N_("Series"),
    "shock": N_("Shock to"),
    "signs": N_("Sign assumed"),
    "size": N_("Size"),
}
_CHANGE = re.compile(
    rf"(?:(?:adjustments|assumptions|outside|titles) )?(?:([^→]*) )?({'|'.join(_FIELDS)})"
    r"(?: (\S+))?: (.*?) → (.*)"
)
"""One of `differences`: the row, the field, its part, and the old and the new value."""
_VALUES: dict[str, Mapping[Any, Message | str]] = {
    "block": {"target": _FIELDS["target"]},
    "channel": {key: channel.label for key, channel in CHANNELS.items()},
    "doubt": _FIELDS,
    "engine": ENGINES,
    "form": FORMS,
    "frequency": {"M": N_("Monthly"), "Q": N_("Quarterly"), "A": N_("Annual")},
    "growth": FORMS | {"qoq": FORMS["pop"], "ytd": FORMS["ytd_yoy"]},
    "identification": IDENTIFICATIONS,
    "prior": {**PRIORS, "holdout": N_("Best on the hold-out")},
    "role": {"editor": N_("Editor"), "viewer": N_("Viewer")},
    "shock": ROLES,
    "signs": {"free": N_("Left to the data"), "+": N_("Rises"), "-": N_("Falls")},
}


def action(event: Event) -> str:
    name = _(ACTIONS.get(event.action, event.action))
    return _("{action} (failed)", action=name) if event.failure else name


def thing(event: Event) -> str:
    name = "" if event.what in _ONE_OF_A_KIND else event.name
    if event.what == "slide":
        scope, _space, key = name.rpartition(" ")
        words = ", ".join(_(_SLIDES[word]) for word in key.split("-") if word in _SLIDES)
        name = sentences("" if scope == CURRENT else scope, words or key)
    return ": ".join(filter(None, [_(_THINGS.get(event.what, event.what)), name]))


def details(event: Event) -> str:
    detail = "" if event.what in _KEPT_BY_THE_PROGRAM else tr(event.detail)
    if event.what == "role":
        detail = " → ".join(_value("role", one) for one in detail.split(" → "))
    elif event.action == "edit":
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
        part = f"({_value('shock', part)})" if field in ("roles", "signs") else part
        label = sentences(_(_FIELDS[field]), part)
        yield f"{_row(row)} · " * (row not in ("", last)) + f"{label}: {values}"
        last = row


def _row(name: str) -> str:
    """A series, a period, a series' policy decision, or the language of a title."""
    if name.endswith(" policy"):
        return f"{name.removesuffix(' policy')}, {_('Policy decision')}"
    return name.upper() if name in LANGUAGES else name


def _value(field: str, text: str) -> str:
    if word := {"True": N_("Yes"), "False": N_("No"), **_VALUES.get(field, {})}.get(text):
        return _(str(word))
    if field == "order":
        return ", ".join(_value("shock", role) for role in re.findall(r"\w+|–", text))
    if field in ("value", "shift", "size", "path", "band"):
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
