"""The block model's equation, variance shares and loadings."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from nowcast_core.explain.block_report import BlockReport, block_report
from nowcast_core.forecast import CONSTANT
from nowcast_core.models.favar import scree
from nowcast_ui.dashboard.components import card, chart_card, columns, loading, stat, stats, table
from nowcast_ui.dashboard.model.var_comparison import scree_chart
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Table
from nowcast_ui.exports.excel import workbook
from nowcast_ui.language.i18n import N_, _, number, percent, series_name

CRITERIA = {
    "akaike": (N_("Akaike"), N_("Fit less a penalty for each coefficient. Lower is better.")),
    "schwarz": (N_("Schwarz"), N_("As Akaike, with a harder penalty. Lower is better.")),
    "adjusted_r2": (
        N_("Adjusted R²"),
        N_("The share of the target's variance that is explained, allowing for the coefficients."),
    ),
}
_STARS = ((0.01, "***"), (0.05, "**"), (0.1, "*"), (2, ""))


def equation_tab() -> list[Any]:
    excel = dmc.Button(_("Download as Excel"), id="model-excel", variant="default", size="xs")
    return [loading("model-equation"), html.Div(excel)]


def loadings_tab() -> list[Any]:
    return [loading("model-loadings")]


def equation_table(report: BlockReport) -> Table:
    help = {
        _("Coefficient"): _("The move in the target when the term rises by one."),
        _("Standard error"): _("How uncertain the coefficient is."),
        _("p-value"): _("The chance of so large a coefficient if the term had no effect."),
    }
    rows = [
        [
            _("Constant (inertia)") if row.term == CONSTANT else theme.block_name(row.term),
            row.factor or None,
            None if row.term == CONSTANT else row.lag,
            row.coefficient,
            row.standard_error,
            row.p_value,
            next((stars for limit, stars in _STARS if row.p_value < limit), ""),
        ]
        for row in report.equation.itertuples()
    ]
    explained = (
        _("The equation explains growth on a year earlier.")
        if report.basis == "yoy"
        else _("The equation explains growth on the previous period, which is then chained.")
    )
    return Table(
        title=_("The block model's equation"),
        columns=[_("Term"), _("Factor"), _("Lag"), *help, ""],
        rows=rows,
        digits=3,
        help=help,
        note=f"{explained} {_('Significant at: * 10%, ** 5%, *** 1%.')}",
    )


def _criteria(report: BlockReport) -> Table:
    rows = [[_(label), getattr(report, name)] for name, (label, _help) in CRITERIA.items()]
    return Table(columns=["", ""], rows=[*rows, [_("Periods"), report.periods]], digits=3)


def shares_table(report: BlockReport) -> Table:
    most = max(len(detail.shares) for detail in report.blocks.values())
    rows = [
        [
            theme.block_name(block),
            len(detail.loadings),
            *(percent(100 * share, 0) for share in detail.shares),
            *[""] * (most - len(detail.shares)),
        ]
        for block, detail in report.blocks.items()
    ]
    return Table(
        title=_("Variance explained by the first factors"),
        columns=[_("Block"), _("Series count"), *map(str, range(1, most + 1))],
        rows=rows,
        note=_("Each column is the share of the block's variance that so many factors hold."),
    )


def loadings_chart(
    report: BlockReport, block: str, use: int, names: Mapping[str, str], colour: str
) -> Chart:
    loadings = report.blocks[block].loadings[use].sort_values(ascending=False)
    return Chart(
        title=theme.block_name(block),
        unit=_("Loadings on factor {number}", number=use),
        x=loadings.index.map(names),
        x_kind="category",
        horizontal=True,
        layers=[Bars(name=_("Loading"), values=loadings, colour=colour, legend=False)],
        digits=2,
    )


def loadings_table(report: BlockReport, block: str, names: Mapping[str, str]) -> Table:
    loadings = report.blocks[block].loadings
    return Table(
        title=theme.block_name(block),
        columns=[_("Indicator"), *(_("Factor {number}", number=n) for n in loadings.columns)],
        rows=loadings.rename(index=names).itertuples(),
        digits=2,
    )


def _report(stored: Any) -> tuple[BlockReport, dict[str, str]]:
    choices = Choices.of(stored)
    data = choices.data()
    return block_report(data, choices.spec), {
        row.series: series_name(row.name) for row in data.table
    }


@callback(
    Output("model-equation", "children"),
    Input("model-equation-open", "data"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
@guarded
def _equation(_open: Any, stored: Any) -> Any:
    report, _names = _report(stored)
    equation, shares = equation_table(report), shares_table(report)
    first, last = report.sample
    figures = [
        stat(_(label), number(getattr(report, name), 3), _(help))
        for name, (label, help) in CRITERIA.items()
    ]
    sample = _(
        "Estimated on {first} to {last} (periods: {count})",
        first=first,
        last=last,
        count=report.periods,
    )
    return columns(
        card(equation.title, table(equation), subtitle=sample),
        html.Div([stats(*figures), card(shares.title, table(shares))], className="stack narrow"),
        widths=(1.1, 1),
    )


@callback(
    Output("model-loadings", "children"),
    Input("model-loadings-open", "data"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
@guarded
def _loadings(_open: Any, stored: Any) -> Any:
    report, names = _report(stored)
    spec, colours = Choices.of(stored).spec, theme.block_colours(report.blocks)
    cards = []
    for block, detail in report.blocks.items():
        chart = loadings_chart(report, block, spec.block(block).use, names, colours[block])
        every = html.Details(
            [html.Summary(_("All factors")), table(loadings_table(report, block, names))]
        )
        cards.append(chart_card(chart, height=60 + 24 * len(detail.loadings), below=every))
    if spec.model == "favar":
        eigenvalues = scree(Choices.of(stored).data(), spec)
        cards.insert(0, chart_card(scree_chart(eigenvalues, spec.var.factors), height=240))
    about = _(
        "A loading tells how closely a series moves with the factor: near 1 with it, near −1 "
        "against it. The charts show the factor that each block gives to the equation."
    )
    return [html.P(about, className="muted"), html.Div(cards, className="model-pairs")]


@callback(
    Output("model-download", "data"),
    Input("model-excel", "n_clicks"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
def _excel(_clicks: int, stored: Any) -> Any:
    report, names = _report(stored)
    sheets = {
        _("Equation"): [equation_table(report), _criteria(report), shares_table(report)],
        _("Loadings"): [loadings_table(report, block, names) for block in report.blocks],
    }
    return dcc.send_bytes(workbook(sheets, about=[Choices.of(stored).name()]), "block-model.xlsx")
