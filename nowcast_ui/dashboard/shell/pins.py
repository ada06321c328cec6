"""What-ifs that any page pins to the meeting.

A pin is a snapshot: its slide is built once in each language and is never computed again.
"""

import secrets
from collections.abc import Callable

from pydantic import ValidationError

from nowcast_core.data.periods import period_label
from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.language.i18n import LANGUAGES, _, language, speaking
from nowcast_ui.workspace.database import MAX_NAME, free_name
from nowcast_ui.workspace.documents import Document
from nowcast_ui.workspace.shapes.pin import KIND, Pin

MOST = 20


def kept(dataset: str) -> list[tuple[Document, Pin | None]]:
    """The data set's pins, each with its document. A damaged one is None."""

    def read(document: Document) -> Pin | None:
        try:
            return Pin.model_validate(document.body)
        except ValidationError:
            return None

    return [(one, read(one)) for one in workspace().documents.list(dataset, KIND)]


def pin_button(id: ui.Id, **props: str) -> ui.Component:
    """A callback on its `n_clicks` should call `pin`."""
    return ui.plain_button(_("Pin to the meeting"), id, **props)


def pin(choices: Choices, make: Callable[[], Slide]) -> None:
    """From a callback: keep the slide that `make` builds. It is called once in each language."""
    slides = {}
    for code in LANGUAGES:
        with speaking(code):
            slides[code] = make()
    store, data = workspace(), choices.data()
    made = Pin(
        key=f"pin-{secrets.token_hex(6)}",
        slides=slides,
        as_of=period_label(data.origin),
        data_date=store.data.vintage(choices.dataset, choices.vintage).date,
    )
    with store.database.write():
        earlier, body = kept(choices.dataset), made.model_dump(mode="json")
        if any(one and document.body | {"key": made.key} == body for document, one in earlier):
            return ui.notify(_("This slide is already pinned to the meeting."))
        if len(earlier) >= MOST:
            raise InputError(
                "The meeting holds {most} pinned slides at most. Remove one there.", most=MOST
            )
        title = " ".join(slides[language()].title.split())[:MAX_NAME].strip() or KIND
        name = free_name(title, {document.name for document, _pin in earlier})
        store.documents.save(choices.dataset, KIND, name, body)
    return ui.notify(_("Pinned. It is now a slide on the Meeting page."))
