"""Which sectors? The parts' bars come first, and their accuracy once it is tested."""

from dash import Input, Output, callback, dcc, html
from dash.development.base_component import Component

from nowcast_core.parts.split import nowcast_parts
from nowcast_core.progress import Progress
from nowcast_ui.dashboard.components import answer, chart_card, columns, loading, notes, table_card
from nowcast_ui.dashboard.parts.editor import editor
from nowcast_ui.dashboard.shell.actions import download_excel, draws
from nowcast_ui.dashboard.shell.jobs import background, wait_for
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.parts import charts
from nowcast_ui.language.i18n import _
from nowcast_ui.language.units import Measure

VIEW, PARTS = "contributions-view", "parts"
"""The page's switch, and its value for this view."""
_READY = "parts-ready"


def view() -> list[Component]:
    return [
        loading("parts-answer"),
        loading("parts-chart", []),
        html.Div(id="parts-editor"),
        loading("parts-tables", []),
        dcc.Store(id=_READY),
    ]


@callback(Output("parts-editor", "children"), Input(CHOICES, "data"), Input(VIEW, "value"))
def _editor(stored: Stored, shown: str) -> Component | None:
    return editor(Choices.of(stored)) if shown == PARTS else None


@draws(
    Output("parts-answer", "children"),
    Output("parts-chart", "children"),
    Output("parts-tables", "children"),
    Input(VIEW, "value"),
    ready=_READY,
)
def _draw(choices: Choices, shown: str) -> tuple[object, ...]:
    if shown != PARTS:
        return None, None, None
    data, spec = choices.data(), choices.spec
    measure = Measure.chosen(data, spec)
    if not spec.parts.of:
        how = _(
            "They may be sectors, kinds of expenditure or groups of prices. Load their series on "
            "the Data page; they need no block."
        )
        invitation = _("Name the parts of {name} to see what each adds.", name=measure.name)
        return answer(invitation, how), None, None
    parts = wait_for(
        _("Forecasting each part"),
        lambda _progress: nowcast_parts(data, spec, accuracy=False),
        ("parts", choices.key()),
        _READY,
        wait=1,
    )

    def tested(progress: Progress) -> Component:
        return table_card(charts.accuracy_table(nowcast_parts(data, spec, progress=progress)))

    now, figures = charts.headline_table(parts, measure), charts.figures_table(parts, measure)
    bars = chart_card(charts.chart(parts, measure), height="var(--main-chart)", ticks=6)
    return (
        answer(charts.finding(parts, measure), charts.method(parts, measure)),
        [notes(parts.warnings), columns(bars, table_card(now), widths=(3, 2))],
        [
            table_card(figures),
            background(_("Testing each part"), tested, ("parts tested", choices.key())),
        ],
    )


def slide(choices: Choices) -> Slide:
    data, spec = choices.data(), choices.spec
    return charts.slide(nowcast_parts(data, spec, accuracy=False), Measure.chosen(data, spec))


def export(choices: Choices) -> None:
    data, spec = choices.data(), choices.spec
    sheets = charts.sheets(nowcast_parts(data, spec), Measure.chosen(data, spec))
    download_excel(sheets, [choices.name()], "parts")
