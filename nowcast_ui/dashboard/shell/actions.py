"""A page's callbacks: draw for the choices, act on a change, a click or a file, hand over a file.

Each takes the user's choices as its first argument, and then the values of its inputs and states.
A bare id stands for `Output(id, "children")`. A problem or a wait is shown in the first `children`,
and the others are emptied, which leaves no figures that belong to earlier choices. Without such an
output, a problem becomes a notice.
"""

import base64
import binascii
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from dash import Input, Output, State, callback, ctx, dcc, no_update, set_props
from dash.exceptions import PreventUpdate

from nowcast_core.messages import InputError
from nowcast_core.reading import File
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.jobs import Waiting, wait_for_start
from nowcast_ui.dashboard.shell.problems import problem
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.drawing.slide import Workbook
from nowcast_ui.language.i18n import _

DOWNLOAD = "download"
"""The id of the frame's one `dcc.Download`."""
Dependency = str | Output | Input | State
Callback = Callable[..., Any]
Decorator = Callable[[Callback], Callback]


class Trigger(Input):
    """An input that runs the callback, but whose value is not passed to it."""

    def __init__(self, id: ui.Id, property: str = "data", allow_optional: bool = False) -> None:
        super().__init__(id, property, allow_optional=allow_optional)


def follows(
    *dependencies: Dependency,
    ready: str = "",
    otherwise: tuple[object, ...] = (),
    choices: Input | State | None = None,
    **options: Any,
) -> Decorator:
    """Run when the page opens and when an input changes.

    `ready` names the store by which the callback's jobs ask for another run. `otherwise` gives the
    outputs after the first their values during a problem or a wait.
    """
    named = [Output(one, "children") if isinstance(one, str) else one for one in dependencies]
    outputs = [one for one in named if isinstance(one, Output)]
    given = [one for one in named if not isinstance(one, Output)]
    given += [Trigger(ready)] if ready else []
    places = [n for n, one in enumerate(outputs) if one.component_property == "children"]

    def instead(error: Exception) -> object:
        shown = error.progress if isinstance(error, Waiting) else problem(error)
        if otherwise:
            return shown, *otherwise
        result: list[object] = [None if n in places else no_update for n in range(len(outputs))]
        result[places[0]] = shown
        return result if len(result) > 1 else shown

    def register(function: Callback) -> Callback:
        @callback(*outputs, *given, choices or State(CHOICES, "data"), **options)
        @wraps(function)
        def run(*values: Any) -> object:
            pairs = zip(given, values[:-1], strict=True)
            passed = [value for one, value in pairs if not isinstance(one, Trigger)]
            try:
                if ready:
                    wait_for_start(ready)
                return function(Choices.of(values[-1]), *passed)
            except Exception as error:
                if isinstance(error, PreventUpdate) or not places:
                    raise
                return instead(error)

        return function

    return register


def draws(*dependencies: Dependency, **options: Any) -> Decorator:
    """`follows`, and also when the user's choices change."""
    return follows(*dependencies, choices=Input(CHOICES, "data"), **options)


def on_change(*dependencies: Dependency, **options: Any) -> Decorator:
    """`follows`, but not when the page opens."""
    return follows(*dependencies, prevent_initial_call=True, **options)


def on_click(
    button: ui.Id, *dependencies: Dependency, enter: str = "", **options: Any
) -> Decorator:
    """Run on a click, or on Enter in the field `enter`.

    If `button` is a pattern, the id of the one that was clicked follows the choices.
    """
    triggers = [Trigger(button, "n_clicks"), *([Trigger(enter, "n_submit")] if enter else [])]

    def register(action: Callback) -> Callback:
        @on_change(*triggers, *dependencies, **options)
        @wraps(action)
        def click(choices: Choices, *values: object) -> object:
            which = clicked()
            return action(choices, *([] if isinstance(button, str) else [which]), *values)

        return action

    return register


def on_upload(upload: str, *dependencies: Dependency) -> Decorator:
    """Run when files are chosen in a `dcc.Upload`. A list of `File` follows the choices."""

    def register(action: Callback) -> Callback:
        @on_change(Input(upload, "contents"), State(upload, "filename"), *dependencies)
        @wraps(action)
        def take(choices: Choices, contents: Any, names: Any, *values: object) -> object:
            if not contents:
                raise PreventUpdate
            # Emptied, so that the same file can be chosen again once it is mended.
            set_props(upload, {"contents": None})
            if isinstance(contents, str):
                contents, names = [contents], [names]
            return action(choices, list(map(_decoded, names, contents)), *values)

        return action

    return register


def _decoded(name: str, contents: str) -> File:
    try:
        return File(name, base64.b64decode(contents.partition(",")[2]))
    except binascii.Error:
        raise InputError("{file} did not arrive whole. Choose it again.", file=name) from None


def fields(key: str) -> list[tuple[dict[str, str], Any]]:
    """The id and the value of each of the callback's inputs and states with this key in its id."""
    patterns = (one for one in (*ctx.inputs_list, *ctx.states_list) if isinstance(one, list))
    return [(one["id"], one.get("value")) for each in patterns for one in each if key in one["id"]]


def _changes() -> list[tuple[Any, Any]]:
    """Like `ctx.triggered`, which loses the value if an id has a letter outside ASCII."""
    sent = [one for each in ctx.inputs_list for one in (each if isinstance(each, list) else [each])]
    changed = [(id, name.rpartition(".")[2]) for name, id in ctx.triggered_prop_ids.items()]
    return [
        (one["id"], one.get("value")) for one in sent if (one["id"], one["property"]) in changed
    ]


def edited() -> tuple[Any, Any]:
    """The id and value of the control that the user changed, or else two Nones.

    A user changes one at a time; when several change, a callback has set them.
    """
    changes = _changes()
    return changes[0] if len(changes) == 1 else (None, None)


def clicked() -> Any:
    """The id of the button that was clicked. The appearing of a button is not a click."""
    for id, clicks in _changes():
        if clicks:
            return id
    raise PreventUpdate


def excel_button(id: str) -> ui.Component:
    return ui.plain_button(_("Download as Excel"), id)


def download(content: bytes, name: str) -> None:
    """From any callback: the browser saves this file."""
    set_props(DOWNLOAD, {"data": dcc.send_bytes(content, name)})


def download_excel(sheets: Workbook, about: Sequence[str], stem: str) -> None:
    from nowcast_ui.exports.excel import workbook  # XlsxWriter stays off the start-up path.

    download(workbook(sheets, about), f"{stem}.xlsx")
