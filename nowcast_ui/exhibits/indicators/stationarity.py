"""The unit-root tests as tables."""

from nowcast_core.data.periods import period_label
from nowcast_core.indicators.stationarity import Stationarity
from nowcast_core.messages import Message, msg
from nowcast_core.unitroot.panel_tests import (
    INDEPENDENCE,
    LABELS,
    NO_TRENDS,
    PanelResult,
    PanelTest,
)
from nowcast_core.unitroot.series_tests import KINDS, UnitRootTest
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Table
from nowcast_ui.language.i18n import _, ngettext, number, period, sentences, series_name, tr


def finding(tests: Stationarity) -> str:
    return ngettext(
        "{count} series of {total} has a unit root, by the tests below.",
        "{count} series of {total} have a unit root, by the tests below.",
        sum(one.kind == "difference" for one in tests.samples.values()),
        total=len(tests.samples),
    )


def series_table(tests: Stationarity, numbers: bool = False) -> Table:
    """With `numbers`, as a workbook wants them, the statistics carry no stars."""

    def cell(test: UnitRootTest) -> str | float:
        if numbers:
            return test.statistic
        # The statistic of an exactly predictable series has no bound.
        shown = number(max(-99.0, min(99.0, test.statistic)), 2)
        return shown + ("*" if test.rejects else "\u2007")

    explained = {
        _("ADF, constant"): _(
            "Dickey-Fuller test against a stable mean. Rejects below about −2.9."
        ),
        _("ADF, trend"): _("Dickey-Fuller test against a linear trend. Rejects below about −3.4."),
        _("Zivot-Andrews"): _("Test against a trend with one break. Rejects below −5.08."),
        _("Break"): _("The month in which a break in the trend is likeliest."),
        _("ADF, differences"): _("Dickey-Fuller test of the monthly changes."),
    }
    remark = _(
        "† A rejection is set aside, as it vanishes without the spikes, such as those of 2020. Up "
        "to the last 15 years, seasonally adjusted; amounts in logarithms."
    )
    rows = []
    for sample in tests.samples.values():
        found = sample.classification
        rows.append(
            [
                series_name(sample.info.name),
                tr(KINDS[sample.kind]) + " †" * (sample.kind != found.kind),
                *map(cell, (found.constant, found.trend, found.broken_trend)),
                period(period_label(sample.first + found.break_at)),
                cell(found.differences),
            ]
        )
    return Table(
        title=_("Each series"),
        columns=[_("Indicator"), _("Class"), *explained],
        rows=rows,
        help=explained,
        note=remark if numbers else sentences(_("* The unit root is rejected at 5%."), remark),
    )


def _with_p_value(test: PanelTest) -> str:
    below = "<" * (test.p_value < 0.001)
    return f"{number(test.statistic, 2)} ({below}{number(max(test.p_value, 0.001), 3)})"


def panel_table(tests: Stationarity) -> Table:
    found = {name: one for name, one in tests.blocks.items() if isinstance(one, PanelResult)}
    names = [name for name in LABELS if any(name in one.tests for one in found.values())]
    explained = _(
        "The statistic, and its p-value in brackets. Under 0.05, the block's series do not all "
        "have a unit root."
    )
    same = _("Without trends, Breitung's test is that of Breitung and Meyer.")
    rows = []
    for block, one in found.items():
        months, series = one.span.shape
        cells = map(_with_p_value, one.tests.values())
        rows.append([theme.block_name(block), series, months, *cells])
    return Table(
        title=_("Each block as a panel"),
        columns=[_("Block"), _("Number of series"), _("Months"), *(tr(LABELS[n]) for n in names)],
        rows=rows,
        help={tr(LABELS[name]): explained for name in names},
        note=sentences(INDEPENDENCE, same if "gls" in names else NO_TRENDS),
    )


def remarks(tests: Stationarity, labels: dict[str, str]) -> list[Message]:
    """Why a block or a series is not tested, or not in full."""
    reasons = [(labels[name], reason) for name, reason in tests.failures.items()]
    for block, one in tests.blocks.items():
        own = one.notes if isinstance(one, PanelResult) else (one,)
        reasons += [(theme.block_name(block), reason) for reason in own]
    return [msg("{name}: {reason}", name=name, reason=reason) for name, reason in reasons]
