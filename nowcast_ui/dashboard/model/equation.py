"""The Model page's tabs for the block model's equation and loadings."""

from dash import html

from nowcast_core.explain.block_report import BlockReport, block_report
from nowcast_core.models.favar import scree
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model.equation import (
    CRITERIA,
    criteria_table,
    equation_table,
    loadings_chart,
    loadings_table,
    shares_table,
)
from nowcast_ui.exhibits.model.var_table import scree_chart
from nowcast_ui.language.i18n import _, number
from nowcast_ui.language.units import series_names


def equation_tab() -> list[ui.Node]:
    return [ui.loading("model-equation"), html.Div(actions.excel_button("model-excel"))]


def loadings_tab() -> list[ui.Node]:
    return [ui.loading("model-loadings")]


def _report(choices: Choices) -> tuple[BlockReport, dict[str, str]]:
    data = choices.data()
    return block_report(data, choices.spec), series_names(data.table)


@actions.on_change("model-equation", actions.Trigger("model-equation-open"))
def _equation(choices: Choices) -> ui.Children:
    report, _names = _report(choices)
    figures = [
        ui.stat(_(label), number(getattr(report, name), 3), _(help))
        for name, (label, help) in CRITERIA.items()
    ]
    span = {"first": report.sample[0], "last": report.sample[1], "count": report.periods}
    sample = _("Estimated on {first} to {last} (periods: {count})", **span)
    return ui.columns(
        ui.table_card(equation_table(report), subtitle=sample),
        html.Div(
            [ui.stats(*figures), ui.table_card(shares_table(report))], className="stack narrow"
        ),
        widths=(1.1, 1),
    )


@actions.on_change("model-loadings", actions.Trigger("model-loadings-open"))
def _loadings(choices: Choices) -> ui.Children:
    report, names = _report(choices)
    spec, colours = choices.spec, theme.block_colours(report.blocks)
    cards = []
    for block, detail in report.blocks.items():
        chart = loadings_chart(report, block, spec.block(block).use, names, colours[block])
        figures = ui.table(loadings_table(report, block, names))
        every = html.Details([html.Summary(_("All factors")), figures])
        cards.append(ui.chart_card(chart, height=60 + 24 * len(detail.loadings), below=every))
    if spec.model == "favar":
        eigenvalues = scree(choices.data(), spec)
        cards.insert(0, ui.chart_card(scree_chart(eigenvalues, spec.var.factors), height=240))
    about = _(
        "A loading tells how closely a series moves with the factor: near 1 with it, near −1 "
        "against it. The charts show the factor that each block gives to the equation."
    )
    return [ui.muted(about), html.Div(cards, className="model-pairs")]


@actions.on_click("model-excel")
def _excel(choices: Choices) -> None:
    report, names = _report(choices)
    sheets = {
        _("Equation"): [equation_table(report), criteria_table(report), shares_table(report)],
        _("Loadings"): [loadings_table(report, block, names) for block in report.blocks],
    }
    actions.download_excel(sheets, [choices.name()], "block-model")
