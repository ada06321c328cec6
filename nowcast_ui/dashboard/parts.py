"""Contributions by part: the parts' bars come first, and their accuracy once it is tested.

Staff name the target's parts and their weights, which are kept in the specification.
"""

import dash_mantine_components as dmc
from dash import ALL, Input, State, dcc, html

from nowcast_core.messages import InputError
from nowcast_core.parts.split import nowcast_parts
from nowcast_core.progress import Progress
from nowcast_core.specification import PartsSpec
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, number_of
from nowcast_ui.dashboard.shell.actions import draws, fields, follows, on_click
from nowcast_ui.dashboard.shell.jobs import background, wait_for
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing.slide import Slide, Workbook
from nowcast_ui.exhibits.parts import charts
from nowcast_ui.language.i18n import N_, _, series_name
from nowcast_ui.language.units import series_names

VIEW, PARTS = "contributions-view", "parts"
"""The page's switch, and its value for this view."""
_READY = "parts-ready"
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
_FIELDS = State({"parts-field": ALL, "source": ALL}, "value")


def view() -> list[ui.Component]:
    return [
        ui.loading("parts-answer"),
        ui.loading("parts-chart", []),
        html.Div(id="parts-editor"),
        ui.loading("parts-tables", []),
        dcc.Store(id=_READY),
    ]


@draws(
    "parts-answer",
    "parts-chart",
    "parts-tables",
    Input(VIEW, "value"),
    ready=_READY,
)
def _draw(choices: Choices, shown: str) -> tuple[object, ...]:
    if shown != PARTS:
        return None, None, None
    data, spec, measure = choices.data(), choices.spec, choices.measure()
    if not spec.parts.of:
        how = _(
            "They may be sectors, kinds of expenditure or groups of prices. Load their series on "
            "the Data page; they need no block."
        )
        invitation = _("Name the parts of {name} to see what each adds.", name=measure.name)
        return ui.answer(invitation, how), None, None
    parts = wait_for(
        _("Forecasting each part"),
        lambda _progress: nowcast_parts(data, spec, accuracy=False),
        ("parts", choices.key()),
        _READY,
        wait=1,
    )

    def tested(progress: Progress) -> ui.Component:
        return ui.table_card(charts.accuracy_table(nowcast_parts(data, spec, progress=progress)))

    now, figures = charts.headline_table(parts, measure), charts.figures_table(parts, measure)
    bars = ui.chart_card(charts.chart(parts, measure), height="var(--main-chart)", ticks=6)
    return (
        ui.answer(charts.finding(parts, measure), charts.method(parts, measure)),
        [ui.notes(parts.warnings), ui.columns(bars, ui.table_card(now), widths=(3, 2))],
        [
            ui.table_card(figures),
            background(_("Testing each part"), tested, ("parts tested", choices.key())),
        ],
    )


def slide(choices: Choices) -> Slide:
    parts = nowcast_parts(choices.data(), choices.spec, accuracy=False)
    return charts.slide(parts, choices.measure())


def sheets(choices: Choices) -> Workbook:
    return charts.sheets(nowcast_parts(choices.data(), choices.spec), choices.measure())


@draws("parts-editor", Input(VIEW, "value"))
def _editor(choices: Choices, shown: str) -> ui.Component | None:
    if shown != PARTS:
        return None
    data, named, target = choices.whole(), choices.spec.parts, choices.target()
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
    chooser = ui.several(_OF, series_names(alike), known, label=label)
    weights = dmc.InputWrapper(
        html.Div(ui.segmented(_SOURCE, _("Weights"), sources, source)), label=_("Weights")
    )
    apply = ui.toolbar(weights, dmc.Button(_("Apply"), id="parts-apply"))
    controls = ui.stack(chooser, apply, html.Div(id="parts-fields", className="toolbar"))
    return ui.card(_("Name the parts"), controls, actions=examples)


@follows("parts-fields", Input(_OF, "value"), Input(_SOURCE, "value"), _FIELDS)
def _fields(choices: Choices, names: list[str], source: str, _values: object) -> list[ui.Component]:
    """What has been typed so far is kept when a part is added or dropped."""
    data, named, typed = choices.whole(), choices.spec.parts, _typed(source)
    amounts = series_names(row for row in data.table if row.form in ("level", "ytd"))

    def field(name: str) -> ui.Component:
        id, label = {"parts-field": name, "source": source}, series_name(data.info(name).name)
        if source == "given":
            value = number_of(typed[name]) if name in typed else named.weights.get(name)
            return number_input(value, id=id, label=f"{label}, %", debounce=False, miw=150)
        label = _("{name}, at current prices", name=label)
        return ui.optional(
            id, amounts, typed.get(name, named.nominal.get(name)), label=label, miw=240
        )

    whole = [choices.target().series] if source == "nominal" else []
    return [] if source == "estimated" else [field(name) for name in (*names, *whole)]


def _typed(source: str) -> dict[str, str]:
    """The filled fields, by series."""
    given = fields("parts-field")
    return {id["parts-field"]: value for id, value in given if value and id["source"] == source}


@on_click("parts-apply", State(_OF, "value"), State(_SOURCE, "value"), _FIELDS)
def _apply(choices: Choices, names: list[str], source: str, _values: object) -> None:
    given = {k: number_of(v) if source == "given" else v for k, v in _typed(source).items()}
    for name in names:
        if source != "estimated" and given.get(name) is None:
            label = choices.whole().info(name).name
            raise InputError(
                "Fill in the field for {name}, or have the weights estimated.", name=label
            )
    parts = {"of": names} | ({"weights" if source == "given" else source: given} if given else {})
    choices.specify(parts=parts)


@on_click({"parts-example": ALL})
def _example(choices: Choices, button: dict[str, str]) -> None:
    _whole, parts = _EXAMPLES[button["parts-example"]]
    choices.specify(parts=parts)
