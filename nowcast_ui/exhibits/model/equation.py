"""The block model's equation, variance shares and loadings."""

from collections.abc import Mapping

from nowcast_core.contribution_keys import CONSTANT
from nowcast_core.explain.block_report import BlockReport
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Table, ranking
from nowcast_ui.language.i18n import N_, _, share

CRITERIA = {
    "akaike": (N_("Akaike"), N_("Fit less a penalty for each coefficient. Lower is better.")),
    "schwarz": (N_("Schwarz"), N_("As Akaike, with a harder penalty. Lower is better.")),
    "adjusted_r2": (
        N_("Adjusted R²"),
        N_("The share of the target's variance that is explained, allowing for the coefficients."),
    ),
}
_STARS = ((0.01, "***"), (0.05, "**"), (0.1, "*"), (2, ""))


def equation_table(report: BlockReport) -> Table:
    help = {
        _("Coefficient"): _("The move in the target when the term rises by one."),
        _("Standard error"): _("How uncertain the coefficient is."),
        _("p-value"): _("The chance of so large a coefficient if the term had no effect."),
    }
    rows = [
        [
            _("Constant (trend)") if row.term == CONSTANT else theme.block_name(row.term),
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


def criteria_table(report: BlockReport) -> Table:
    rows = [[_(label), getattr(report, name)] for name, (label, _help) in CRITERIA.items()]
    return Table(columns=["", ""], rows=[*rows, [_("Periods"), report.periods]], digits=3)


def shares_table(report: BlockReport) -> Table:
    most = max(len(detail.shares) for detail in report.blocks.values())
    rows = [
        [
            theme.block_name(block),
            len(detail.loadings),
            *map(share, detail.shares),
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
    bars = Bars(name=_("Loading"), values=loadings, colour=colour, legend=False)
    unit = _("Loadings on factor {number}", number=use)
    return ranking(loadings.index.map(names), bars, title=theme.block_name(block), unit=unit)


def loadings_table(report: BlockReport, block: str, names: Mapping[str, str]) -> Table:
    loadings = report.blocks[block].loadings
    named = loadings.rename(index=names, columns=lambda n: _("Factor {number}", number=n))
    return Table.of(named, _("Indicator"), title=theme.block_name(block))
