"""Creating blocks and moving series between them, in the specification alone."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, ctx, html, set_props
from dash.exceptions import PreventUpdate

from nowcast_core.contribution_keys import NOT_BLOCKS
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET
from nowcast_core.explain.what_if import with_members
from nowcast_core.messages import InputError
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.components import (
    Children,
    Node,
    card,
    labelled,
    loading,
    muted,
    options_of,
    stack,
    toolbar,
)
from nowcast_ui.dashboard.model.controls import block_label
from nowcast_ui.dashboard.shell.actions import on_change, on_click
from nowcast_ui.dashboard.shell.kept_items import clicked, small_button
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _, series_name

_LONGEST_NAME = 40


def tab() -> list[Node]:
    about = _(
        "Pick a series in a block's list to move it there; remove it to leave it out. This changes "
        "only your specification, not the series table that everyone shares."
    )
    new = toolbar(
        dmc.TextInput(id="model-block-name", label=_("Name of a new block"), size="xs", w=240),
        dmc.Button(_("Create the block"), id="model-block-new", size="xs"),
    )
    reset = small_button(_("Back to the series table's blocks"), "model-block-reset")
    body = stack(loading("model-grouping"), new)
    return [card(_("Blocks and their series"), body, subtitle=about, actions=reset)]


def series_options(data: Dataset, spec: Specification) -> Any:
    """The indicators for a list to pick from, under the names of their present blocks."""
    members, target = block_members(data.table, spec), data.target(spec.target)
    groups = [(theme.block_name(block), names) for block, names in members.items()]
    placed = {target.series, *(name for names in members.values() for name in names)}
    groups.append((_("Left out"), tuple(name for name in data.names if name not in placed)))
    return [
        {"group": group, "items": options_of({n: series_name(data.info(n).name) for n in names})}
        for group, names in groups
    ]


def _blocks(data: Dataset, spec: Specification) -> dict[str, tuple[str, ...]]:
    """With those that are empty, which series can still join."""
    members = block_members(data.table, spec)
    created = [block for block, one in spec.blocks.items() if one.series is not None]
    return {block: members.get(block, ()) for block in (*data.blocks, *created, *members)}


@on_change(Output("model-grouping", "children"), Input("model-grouping-open", "data"))
@guarded
def _draw(choices: Choices, _open: object) -> Children:
    data, spec = choices.data(), choices.spec
    blocks, options = _blocks(data, spec), series_options(data, spec)
    colours, rows = theme.block_colours(blocks), []
    for block, members in blocks.items():
        name, code = theme.block_name(block), block.encode().hex()
        chosen = dmc.MultiSelect(
            id={"members": code},
            data=options,
            value=list(members),
            placeholder=_("Add a series"),
            searchable=True,
            hidePickedOptions=True,
            comboboxProps={"keepMounted": False},
            **labelled(name),
        )
        remove = small_button(_("Remove"), {"dissolve": code}, name)
        removable = members or block not in data.blocks
        rows += [block_label(block, colours), chosen, remove if removable else html.Span()]
    left_out = ", ".join(one["label"] for one in options[-1]["items"]) or "–"
    rows += [html.Span(_("Left out")), muted(left_out)]
    return html.Div(rows, className="model-members")


@on_change(Input({"members": ALL}, "value"))
def _move(choices: Choices, _values: object) -> None:
    # A user changes one list at a time; when several change, `_draw` has set them.
    if len(ctx.triggered) != 1:
        raise PreventUpdate
    block = bytes.fromhex(ctx.triggered_id["members"]).decode()
    data, series = choices.data(), ctx.triggered[0]["value"] or []
    if set(series) != set(block_members(data.table, choices.spec).get(block, ())):
        choices.save(spec=with_members(data, choices.spec, block, series))


@on_change(Input({"dissolve": ALL}, "n_clicks"))
def _remove(choices: Choices, _clicks: object) -> None:
    block = bytes.fromhex(clicked()["dissolve"]).decode()
    spec = with_members(choices.data(), choices.spec, block, ())
    if block not in choices.data().blocks:
        spec = spec.changed(
            blocks={name: one for name, one in spec.blocks.items() if name != block}
        )
    choices.save(spec=spec)


@on_change(
    Input("model-block-new", "n_clicks"),
    Input("model-block-name", "n_submit"),
    State("model-block-name", "value"),
)
def _create(choices: Choices, _clicks: object, _submits: object, text: str | None) -> None:
    name = " ".join((text or "").split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError("Give the block a name of up to {most} letters.", most=_LONGEST_NAME)
    taken = (*_blocks(choices.data(), choices.spec), *NOT_BLOCKS, TARGET)
    if name.casefold() in {one.casefold() for one in (*taken, *map(theme.block_name, taken))}:
        raise InputError("The name '{name}' is taken. Choose another.", name=name)
    choices.save(spec=choices.spec.with_block(name, series=()))
    set_props("model-block-name", {"value": ""})


@on_click("model-block-reset")
def _reset(choices: Choices) -> None:
    blocks = {
        name: one.model_copy(update={"series": None})
        for name, one in choices.spec.blocks.items()
        if name in choices.data().blocks
    }
    choices.save(spec=choices.spec.changed(blocks=blocks))
