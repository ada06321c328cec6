"""Creating blocks and moving series between them, in the specification alone."""

import dash_mantine_components as dmc
from dash import ALL, State, html, set_props

from nowcast_core.contribution_keys import NOT_BLOCKS
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET
from nowcast_core.explain.what_if import with_members
from nowcast_core.messages import InputError
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.model.controls import block_label
from nowcast_ui.dashboard.shell.actions import Trigger, edited, on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _, series_name

_LONGEST_NAME = 40


def tab() -> list[ui.Node]:
    about = _(
        "Pick a series in a block's list to move it there; remove it to leave it out. This changes "
        "only your specification, not the series table that everyone shares."
    )
    new = ui.toolbar(
        ui.name_input("model-block-name", _("Name of a new block"), size="xs", w=240),
        dmc.Button(_("Create the block"), id="model-block-new", size="xs"),
    )
    reset = ui.small_button(_("Back to the series table's blocks"), "model-block-reset")
    body = ui.stack(ui.loading("model-grouping"), new)
    return [ui.card(_("Blocks and their series"), body, subtitle=about, actions=reset)]


def series_options(data: Dataset, spec: Specification) -> list[ui.Props]:
    """The indicators for a list to pick from, under the names of their present blocks."""
    members, target = block_members(data.table, spec), data.target(spec.target)
    groups = [(theme.block_name(block), names) for block, names in members.items()]
    placed = {target.series, *(name for names in members.values() for name in names)}
    groups.append((_("Left out"), tuple(name for name in data.names if name not in placed)))
    return [
        {"group": group, "items": ui.options_of({n: series_name(data.info(n).name) for n in names})}
        for group, names in groups
    ]


def _blocks(data: Dataset, spec: Specification) -> dict[str, tuple[str, ...]]:
    """With those that are empty, which series can still join."""
    members = block_members(data.table, spec)
    created = [block for block, one in spec.blocks.items() if one.series is not None]
    return {block: members.get(block, ()) for block in (*data.blocks, *created, *members)}


@on_change("model-grouping", Trigger("model-grouping-open"))
def _draw(choices: Choices) -> ui.Children:
    data, spec = choices.data(), choices.spec
    blocks, options = _blocks(data, spec), series_options(data, spec)
    colours, rows = theme.block_colours(blocks), []
    look: ui.Props = {"data": options, "placeholder": _("Add a series"), "hidePickedOptions": True}
    for block, members in blocks.items():
        name = theme.block_name(block)
        chosen = ui.several({"members": block}, {}, members, **look, **ui.labelled(name))
        remove = ui.small_button(_("Remove"), {"dissolve": block}, name)
        removable = members or block not in data.blocks
        rows += [block_label(block, colours), chosen, remove if removable else html.Span()]
    left_out = ", ".join(one["label"] for one in options[-1]["items"]) or "–"
    rows += [html.Span(_("Left out")), ui.muted(left_out)]
    return html.Div(rows, className="model-members")


@on_change(Trigger({"members": ALL}, "value"))
def _move(choices: Choices) -> None:
    data, spec, (id, series) = choices.data(), choices.spec, edited()
    if id and set(series) != set(block_members(data.table, spec).get(id["members"], ())):
        choices.save(spec=with_members(data, spec, id["members"], series))


@on_click({"dissolve": ALL})
def _remove(choices: Choices, button: dict[str, str]) -> None:
    data, block = choices.data(), button["dissolve"]
    blocks = dict(with_members(data, choices.spec, block, ()).blocks)
    if block not in data.blocks:
        del blocks[block]
    choices.specify(blocks=blocks)


@on_click("model-block-new", State("model-block-name", "value"), enter="model-block-name")
def _create(choices: Choices, text: str | None) -> None:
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
    choices.specify(blocks=blocks)
