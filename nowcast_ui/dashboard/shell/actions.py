"""A page's callbacks: draw for the choices, act on a change or a click, hand over a file."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from dash import Input, Output, State, callback, dcc, set_props
from dash.development.base_component import Component

from nowcast_ui.dashboard.components import plain_button
from nowcast_ui.dashboard.shell.jobs import wait_for_start
from nowcast_ui.dashboard.shell.problems import Callback, guarded_with
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.drawing.slide import Workbook
from nowcast_ui.language.i18n import _

DOWNLOAD = "download"
"""The id of the frame's one `dcc.Download`."""


def draws(
    *dependencies: Output | Input | State, ready: str = "", otherwise: tuple[object, ...] = ()
) -> Callable[[Callback], Callback]:
    """A guarded callback that follows the user's choices, which are its first argument.

    `ready` names the store by which its jobs ask for another drawing. `otherwise` is as in
    `guarded_with`.
    """
    outputs = [one for one in dependencies if isinstance(one, Output)]
    followed = [Input(store, "data") for store in (CHOICES, ready) if store]

    def register(function: Callback) -> Callback:
        @callback(*outputs, *followed, *dependencies[len(outputs) :])
        @guarded_with(*otherwise)
        @wraps(function)
        def draw(stored: Stored, *values: object) -> object:
            if ready:
                wait_for_start(ready)
            return function(Choices.of(stored), *values[len(followed) - 1 :])

        return function

    return register


def on_change(
    *dependencies: Output | Input | State, **options: Any
) -> Callable[[Callback], Callback]:
    """`callback`, but not when the page opens, with the user's choices as the first argument."""

    def register(function: Callback) -> Callback:
        @callback(*dependencies, State(CHOICES, "data"), prevent_initial_call=True, **options)
        @wraps(function)
        def changed(*values: Any) -> object:
            return function(Choices.of(values[-1]), *values[:-1])

        return function

    return register


def on_click(button: str, *states: State, **options: Any) -> Callable[[Callback], Callback]:
    """Run `action(choices, *states)` when the button is clicked."""

    def register(action: Callback) -> Callback:
        @on_change(Input(button, "n_clicks"), *states, **options)
        @wraps(action)
        def clicked(choices: Choices, clicks: int | None, *values: object) -> None:
            if clicks:
                action(choices, *values)

        return action

    return register


def excel_button(id: str) -> Component:
    return plain_button(_("Download as Excel"), id)


def download(content: bytes, name: str) -> None:
    """From any callback: the browser saves this file."""
    set_props(DOWNLOAD, {"data": dcc.send_bytes(content, name)})


def download_excel(sheets: Workbook, about: Sequence[str], stem: str) -> None:
    from nowcast_ui.exports.excel import workbook  # XlsxWriter stays off the start-up path.

    download(workbook(sheets, about), f"{stem}.xlsx")
