"""What a page's buttons do: act on a click, and hand the user a file."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, callback, dcc, set_props
from dash.development.base_component import Component

from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.drawing.slide import Part
from nowcast_ui.language.i18n import _

DOWNLOAD = "download"
"""The id of the frame's one `dcc.Download`."""

Action = Callable[..., None]


def on_click(button: str, *states: State, **options: Any) -> Callable[[Action], Action]:
    """Run `action(choices, *states)` when the button is clicked. The options are `callback`'s."""

    def register(action: Action) -> Action:
        asked = Input(button, "n_clicks"), State(CHOICES, "data"), *states

        @callback(*asked, prevent_initial_call=True, **options)
        @wraps(action)
        def clicked(clicks: int | None, stored: Stored, *values: object) -> None:
            if clicks:
                action(Choices.of(stored), *values)

        return action

    return register


def excel_button(id: str) -> Component:
    return dmc.Button(_("Download as Excel"), id=id, variant="default", size="xs")


def download(content: bytes, name: str) -> None:
    """From any callback: the browser saves this file."""
    set_props(DOWNLOAD, {"data": dcc.send_bytes(content, name)})


def download_excel(
    sheets: Sequence[Part] | Mapping[str, Part | Sequence[Part]], about: Sequence[str], stem: str
) -> None:
    from nowcast_ui.exports.excel import workbook  # XlsxWriter stays off the start-up path.

    download(workbook(sheets, about), f"{stem}.xlsx")
