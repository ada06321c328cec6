"""Where staff name the target's parts and their weights, which are kept in the specification."""

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html
from dash.development.base_component import Component

from nowcast_core.messages import InputError
from nowcast_core.specification import PartsSpec
from nowcast_ui.dashboard.components import card, optional, segmented, several, stack, toolbar
from nowcast_ui.dashboard.components.fields import number_input, number_of
from nowcast_ui.dashboard.shell.actions import on_change, on_click
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.language.i18n import N_, _, series_name
from nowcast_ui.language.units import series_names

_OF, _SOURCE = "parts-of", "parts-source"
_SECTORS = ("pib_agropecuaria", "pib_industria", "pib_servicos")
_EXPENDITURE = {
    "consumo_familias": 64.0,
    "consumo_governo": 19.0,
    "fbcf": 17.0,
    "exportacoes_cn": 18.0,
    "importacoes_cn": -18.0,
}
"""Round shares of Brazil's GDP at current prices in 2024. Estimates would understate trade."""
_EXAMPLES = {
    N_("By sector"): ("pib", PartsSpec(of=_SECTORS)),
    N_("By expenditure"): ("pib", PartsSpec(of=tuple(_EXPENDITURE), weights=_EXPENDITURE)),
    N_("By group of prices"): ("ipca", PartsSpec(of=("ipca_livres", "ipca_monitorados"))),
}
"""The Brazil demo's: a target and its parts."""


def editor(choices: Choices) -> Component:
    data, named = choices.whole(), choices.spec.parts
    target = data.target(choices.spec.target)
    alike = [row for row in data.table if row.frequency == target.frequency and row != target]
    sources = {"estimated": _("Estimated"), "given": _("Given"), "nominal": _("Nominal values")}
    source = "given" if named.weights else "nominal" if named.nominal else "estimated"
    examples = [
        dmc.Button(_(title), id={"parts-example": title}, variant="light", size="xs")
        for title, (whole, parts) in _EXAMPLES.items()
        if whole == target.series and set(parts.of) <= set(data.names)
    ]
    known = [name for name in named.of if name in data.names]
    label = _("The series that make up {name}", name=target.name)
    chooser = several(_OF, series_names(alike), known, label=label)
    weights = dmc.InputWrapper(
        html.Div(segmented(_SOURCE, _("Weights"), sources, source)), label=_("Weights")
    )
    controls = [
        chooser,
        toolbar(weights, dmc.Button(_("Apply"), id="parts-apply")),
        html.Div(id="parts-fields", className="toolbar"),
    ]
    return card(_("Name the parts"), stack(*controls), actions=examples)


@callback(
    Output("parts-fields", "children"),
    Input(_OF, "value"),
    Input(_SOURCE, "value"),
    State({"parts-field": ALL, "source": ALL}, "value"),
    State(CHOICES, "data"),
)
def _fields(names: list[str], source: str, _values: list[str], stored: Stored) -> list[Component]:
    """What has been typed so far is kept when a part is added or dropped."""
    choices, typed = Choices.of(stored), _typed(source)
    data, named = choices.whole(), choices.spec.parts
    amounts = series_names(row for row in data.table if row.form in ("level", "ytd"))

    def field(name: str) -> Component:
        id, label = {"parts-field": name, "source": source}, series_name(data.info(name).name)
        if source == "given":
            value = number_of(typed[name]) if name in typed else named.weights.get(name)
            return number_input(value, id=id, label=f"{label}, %", debounce=False, miw=150)
        label = _("{name}, at current prices", name=label)
        return optional(id, amounts, typed.get(name, named.nominal.get(name)), label=label, miw=240)

    whole = [data.target(choices.spec.target).series] if source == "nominal" else []
    return [] if source == "estimated" else [field(name) for name in (*names, *whole)]


def _typed(source: str) -> dict[str, str]:
    """The filled fields by series, from the callback's state."""
    fields = next(one for one in ctx.states_list if isinstance(one, list))
    return {
        one["id"]["parts-field"]: one["value"]
        for one in fields
        if one["id"]["source"] == source and one.get("value")
    }


@on_click(
    "parts-apply",
    State(_OF, "value"),
    State(_SOURCE, "value"),
    State({"parts-field": ALL, "source": ALL}, "value"),
)
def _apply(choices: Choices, names: list[str], source: str, _values: list[str]) -> None:
    given = {k: number_of(v) if source == "given" else v for k, v in _typed(source).items()}
    for name in names:
        if source != "estimated" and given.get(name) is None:
            label = choices.whole().info(name).name
            raise InputError(
                "Fill in the field for {name}, or have the weights estimated.", name=label
            )
    parts = {"of": names} | ({"weights" if source == "given" else source: given} if given else {})
    choices.save(spec=choices.spec.changed(parts=parts))


@on_change(Input({"parts-example": ALL}, "n_clicks"))
def _example(choices: Choices, clicks: list[int | None]) -> None:
    if any(clicks):
        _whole, parts = _EXAMPLES[ctx.triggered_id["parts-example"]]
        choices.save(spec=choices.spec.changed(parts=parts))
